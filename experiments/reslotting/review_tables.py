"""A periodic review in words and rows, for the terminal and its page."""

from slotopt.experiments.planning.labels import TitledTable
from slotopt.experiments.planning.wording import SHORT_BUDGET, unfair_test
from slotopt.experiments.reslotting.records import PolicyName, ReviewRecord
from slotopt.problems.common.errors import counted


def policy_labels(review: ReviewRecord) -> dict[PolicyName, str]:
    """Return the words to show for each of the review's policies."""
    return {
        "never": "Never",
        "full": "Fully",
        "limited": f"At most {review['max_moves']:,} moves",
        "paying": "Moves that pay",
    }


def _periods_table(review: ReviewRecord) -> TitledTable:
    labels = policy_labels(review)
    rows = []
    for period in review["periods"]:
        row = [
            period["first_day"],
            f"{period['orders']:,}",
            f"{period['drift_percent']:.0f}%",
            f"{period['drift_since_start_percent']:.0f}%",
        ]
        for name in labels:
            mark = "*" if period[name]["paid"] else " "
            row.append(f"{period[name]['mean_tour']:,.1f}{mark}")
        rows.append(row)
    basis = "in-sample" if review["hindsight"] else "on orders that no plan had seen"
    title = f"Metres a tour, {basis} (* the moves paid within the period)"
    return TitledTable(title, ["Period from", "Orders", "Drift", "Since the start", *labels.values()], rows)


def _moves_table(review: ReviewRecord) -> TitledTable:
    labels = {name: label for name, label in policy_labels(review).items() if name != "never"}
    rows = []
    for period in review["periods"]:
        moves = (period[name]["moves"] + period[name]["reserve_moves"] for name in labels)
        hours = (period[name]["moving_hours"] for name in labels)
        rows.append([period["first_day"], *map("{:,} ({:,.1f} h)".format, moves, hours)])
    title = "Moves at the start of each period, with those to and from reserve"
    return TitledTable(title, ["Period from", *labels.values()], rows)


def _totals_table(review: ReviewRecord) -> TitledTable:
    labels = policy_labels(review)
    totals = review["policies"]
    hours = {
        "Hours walking": [total["walking_hours"] for total in totals.values()],
        "Hours reaching": [total["reaching_hours"] for total in totals.values()],
        "Hours restocking": [total["restocking_hours"] for total in totals.values()],
        "Other hours": [total["other_hours"] for total in totals.values()],
    }
    shown = {title: column for title, column in hours.items() if any(column)}
    rows = []
    for number, (name, total) in enumerate(totals.items()):
        moves = total["moves"] + total["reserve_moves"]
        row = [labels[name], f"{moves:,}", *(f"{column[number]:,.0f}" for column in shown.values())]
        row.append(f"{total['moving_hours']:,.0f}")
        row.append(f"{total['net_hours']:z,.0f} h ({total['net_percent']:z.1f}%)")
        row.append(f"{total['paid']} of {len(review['periods'])}" if moves else "")
        rows.append(row)
    header = ["Re-slotting", "Moves", *shown, "Hours moving", "Net saving", "Paid"]
    return TitledTable("In all" if review["finished"] else "So far", header, rows)


def tables(review: ReviewRecord) -> list[TitledTable]:
    """Return a review's tables: the metres a tour and the moves in each period, and each policy's totals."""
    return [_periods_table(review), _moves_table(review), _totals_table(review)]


def advice(review: ReviewRecord) -> str:
    """Which policy did best, and on what assumptions. An unfinished review advises nothing."""
    if not review["finished"]:
        done = f"{len(review['periods']):,} of {counted(review['periods_planned'], 'period')}"
        return f"The review was interrupted after {done}, so it gives no advice. Run it again."
    policies = review["policies"]
    unplaced = sum(period["unplaced_lines"] for period in review["periods"])
    best = max(policies, key=lambda name: policies[name]["net_hours"])
    left_out = f"It leaves out {counted(unplaced, 'line')} of SKUs that some policy had no slot for."
    sentences = [
        f"Best net of moving, every {review['period_days']} days: {policy_labels(review)[best].lower()}.",
        SHORT_BUDGET if review["short_budget"] else None,
        f"This assumes {review['walking_speed']:g} m/s and {review['move_minutes']:g} minutes a move.",
        f"A move pays if it is expected to save more than that within {review['horizon_days']:g} days.",
        "Drift is the share of picks that went to other SKUs than before.",
        left_out if unplaced else None,
        unfair_test(review["hindsight"]),
    ]
    return " ".join(filter(None, sentences))
