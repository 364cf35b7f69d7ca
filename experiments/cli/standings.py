"""How a comparison and a tuning campaign look in the terminal."""

from slotopt.experiments.campaigns import comparison_tables, tuning_report
from slotopt.experiments.campaigns.records import ComparisonSummary, TuningSummary
from slotopt.experiments.cli.console import say, show_paper_table

_MOST_TEST_ROWS = 30


def show_comparison(summary: ComparisonSummary, has_report: bool) -> None:
    """Print who won and how sure that is, and then the tables. Long tests by seed are left to a report."""
    lead, *certainty = summary["verdict"]
    say(lead, "bold")
    for sentence in certainty:
        say(sentence)
    for warning in comparison_tables.warnings(summary):
        say(warning, "yellow")
    with_seed_tests = not has_report or len(summary["tests"]) <= _MOST_TEST_ROWS
    for table in comparison_tables.all_tables(summary, with_seed_tests):
        show_paper_table(table)
    say()
    for remark in comparison_tables.remarks(summary):
        say(remark)
    if not with_seed_tests:
        say("The report has each problem's tests.", "dim")


def show_tuning(summary: TuningSummary) -> None:
    """Print whether the best setting beats the defaults, and then the tables."""
    say(tuning_report.verdict(summary), "bold")
    for warning in tuning_report.final_warnings(summary):
        say(warning, "yellow")
    for table in tuning_report.tables(summary):
        show_paper_table(table)
    say()
    say(tuning_report.runs_spared(summary))
