"""A periodic review in words, rows and files."""

from pathlib import Path

from slotopt.experiments.wording import Values
from slotopt.problems.tables.writing import write_json, write_records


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
    totals = [
        [labels[name], f"{t['moves']:,}", f"{t['walking_hours']:,.0f}", f"{t['moving_hours']:,.0f}"]
        + [f"{t['net_hours']:,.0f} h ({t['net_percent']:.1f}%)", f"{t['paid']} of {count}" * bool(t["moves"])]
        for name, t in review["policies"].items()
    ]
    return [
        (
            "Metres a tour, on orders that no plan had seen (* the moves paid within the period)",
            ["Period from", "Orders", "Drift", "Since the start", *labels.values()],
            periods,
        ),
        ("In all", ["Re-slotting", "Moves", "Hours walking", "Hours moving", "Net saving", "Paid"], totals),
    ]


def advice(review: Values) -> str:
    policies = review["policies"]
    best = max(policies, key=lambda name: policies[name]["net_hours"])
    return (
        f"Best net of moving, every {review['period_days']} days: {_labels(review)[best].lower()}. "
        f"This assumes {review['walking_speed']:g} m/s and {review['move_minutes']:g} minutes a move. "
        "Drift is the share of picks that went to other SKUs than before."
    )


def write_review(review: Values, folder: Path) -> None:
    from slotopt.experiments.reports import charts
    from slotopt.experiments.reports.pages import write_page

    labels, periods = _labels(review), review["periods"]
    shared = [{key: value for key, value in p.items() if key not in labels} for p in periods]
    rows = [s | {"policy": n} | p[n] for s, p in zip(shared, periods, strict=True) for n in labels]
    write_records(folder / "review.csv", rows)
    write_json(folder / "review.json", review)
    numbers = range(1, len(periods) + 1)
    walked = {label: (numbers, [p[name]["mean_tour"] for p in periods]) for name, label in labels.items()}
    drift = {
        label: (numbers, [p[key] for p in periods])
        for label, key in (
            ("Since the period before", "drift_percent"),
            ("Since the start", "drift_since_start_percent"),
        )
    }
    write_page(
        folder / "review.html",
        "study.html",
        title=f"Periodic review of {review['problem']}",
        lead=advice(review),
        tables=tables(review)[::-1],
        charts=[
            ("Walking", charts.lines(walked, "Period", "Metres a tour")),
            ("How demand drifted", charts.lines(drift, "Period", "Share of picks (%)")),
        ],
    )
