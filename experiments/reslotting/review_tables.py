"""A periodic review in words, rows and files."""

from pathlib import Path

from slotopt.experiments.planning.wording import Values, unfair_test
from slotopt.problems.common.errors import counted
from slotopt.problems.io.tables.updating import updating
from slotopt.problems.io.tables.writing import write_json, write_records


def _labels(review: Values) -> dict[str, str]:
    return {"never": "Never", "full": "Fully", "limited": f"At most {review['max_moves']:,} moves"}


def tables(review: Values) -> list[tuple[str, list[str], list[list[str]]]]:
    labels, count = _labels(review), len(review["periods"])
    periods = [
        [p["first_day"], f"{p['orders']:,}", f"{p['drift_percent']:.0f}%"]
        + [f"{p['drift_since_start_percent']:.0f}%"]
        + [f"{p[name]['mean_tour']:,.1f}{'*' if p[name]['paid'] else ' '}" for name in labels]
        for p in review["periods"]
    ]
    reaching = any(total["reaching_hours"] for total in review["policies"].values())
    hours = ["walking", "reaching", "moving"] if reaching else ["walking", "moving"]
    totals = []
    for name, total in review["policies"].items():
        moves = total["moves"] + total["reserve_moves"]
        row = [labels[name], f"{moves:,}", *(f"{total[f'{part}_hours']:,.0f}" for part in hours)]
        row.append(f"{total['net_hours']:z,.0f} h ({total['net_percent']:z.1f}%)")
        totals.append([*row, f"{total['paid']} of {count}" if moves else ""])
    basis = "in-sample" if review["hindsight"] else "on orders that no plan had seen"
    return [
        (
            f"Metres a tour, {basis} (* the moves paid within the period)",
            ["Period from", "Orders", "Drift", "Since the start", *labels.values()],
            periods,
        ),
        (
            "In all" if review["finished"] else "So far",
            ["Re-slotting", "Moves", *(f"Hours {part}" for part in hours), "Net saving", "Paid"],
            totals,
        ),
    ]


def advice(review: Values) -> str:
    """Which policy did best, and on what assumptions. An unfinished review advises nothing."""
    if not review["finished"]:
        done = f"{len(review['periods']):,} of {counted(review['periods_planned'], 'period')}"
        return f"The review was interrupted after {done}, so it gives no advice. Run it again."
    policies, unplaced = review["policies"], sum(period["unplaced_lines"] for period in review["periods"])
    best = max(policies, key=lambda name: policies[name]["net_hours"])
    left_out = f"It leaves out {counted(unplaced, 'line')} of SKUs that some policy had no slot for."
    sentences = [
        f"Best net of moving, every {review['period_days']} days: {_labels(review)[best].lower()}.",
        f"This assumes {review['walking_speed']:g} m/s and {review['move_minutes']:g} minutes a move.",
        "Drift is the share of picks that went to other SKUs than before.",
        left_out if unplaced else None,
        unfair_test(review["hindsight"]),
    ]
    return " ".join(filter(None, sentences))


def write_review(review: Values, folder: Path) -> None:
    from slotopt.experiments.reports import charts
    from slotopt.experiments.reports.pages import write_page

    labels, periods = _labels(review), review["periods"]
    rows = []
    for period in periods:
        shared = {key: value for key, value in period.items() if key not in labels}
        newer = {"unplaced_lines": shared.pop("unplaced_lines")}  # the released columns keep their places
        rows += [shared | {"policy": name} | period[name] | newer for name in labels]
    numbers = range(1, len(periods) + 1)
    walked = {label: (numbers, [p[name]["mean_tour"] for p in periods]) for name, label in labels.items()}
    drift = {
        label: (numbers, [p[key] for p in periods])
        for label, key in (
            ("Since the period before", "drift_percent"),
            ("Since the start", "drift_since_start_percent"),
        )
    }
    with updating(folder) as update:
        write_records(update.draft("review.csv"), rows)
        write_json(update.draft("review.json"), review)
        write_page(
            update.draft("review.html"),
            "study.html",
            title=f"Periodic review of {review['problem']}",
            lead=advice(review),
            tables=tables(review)[::-1],
            charts=[
                ("Walking", charts.lines(walked, "Period", "Metres a tour")),
                ("How demand drifted", charts.lines(drift, "Period", "Share of picks (%)")),
            ],
        )
