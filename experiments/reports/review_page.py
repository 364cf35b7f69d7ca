"""review.html: a periodic review's tables and charts."""

from pathlib import Path

from slotopt.experiments.reports import charts
from slotopt.experiments.reports.pages import write_page
from slotopt.experiments.reslotting import review_tables
from slotopt.experiments.reslotting.records import ReviewRecord


def write_review_page(path: Path, review: ReviewRecord) -> None:
    """Write the page for what ``review`` returned to ``path``."""
    periods = review["periods"]
    numbers = range(1, len(periods) + 1)
    walked = {}
    for name, label in review_tables.policy_labels(review).items():
        walked[label] = (numbers, [period[name]["mean_tour"] for period in periods])
    drift = {
        "Since the last period": (numbers, [period["drift_percent"] for period in periods]),
        "Since the start": (numbers, [period["drift_since_start_percent"] for period in periods]),
    }
    *by_period, totals = review_tables.tables(review)
    write_page(
        path,
        "study.html",
        title=f"Periodic review of {review['problem']}",
        lead=review_tables.advice(review),
        tables=[totals, *by_period],
        charts=[
            ("Walking", charts.lines(walked, "Period", "Metres a tour")),
            ("How demand drifted", charts.lines(drift, "Period", "Share of picks (%)")),
        ],
    )
