"""The files and the words that a campaign ends with."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import optuna

from slotopt.experiments.campaigns.entrants import Entrant
from slotopt.experiments.campaigns.folder import provenance
from slotopt.experiments.campaigns.records import FinalTest, TuningSummary
from slotopt.experiments.campaigns.resuming import resuming_remarks
from slotopt.experiments.campaigns.study_store import mean_gap
from slotopt.experiments.campaigns.wording import listed, p_value
from slotopt.experiments.folders.problem_file import path_from
from slotopt.experiments.reports.paper_table import PaperTable
from slotopt.framework.operator_choice import OperatorChoice
from slotopt.problems.io.tables.writing import write_json, write_toml
from slotopt.problems.parts.user_code import OBJECT, file_spec_of, split_file_spec

_TESTS = {"fresh_seeds": "Fresh seeds", "kept_out": "Problems kept out"}


def importances(trials: Sequence[optuna.trial.FrozenTrial], pruner: str) -> dict[str, float]:
    """Return each parameter's share in the trials' differences, by PED-ANOVA.

    Pruned trials count too, since they are what shows a value to be bad. It is empty with fewer than three
    distinct gaps.
    """
    study = optuna.create_study()
    for trial in trials:
        if (gap := mean_gap(trial, pruner)) is not None:
            study.add_trial(
                optuna.create_trial(params=trial.params, distributions=trial.distributions, value=gap)
            )
    if len({trial.value for trial in study.trials}) < 3:
        return {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=0.3)
        shares = optuna.importance.get_param_importances(study, evaluator=evaluator)
    return {name: float(share) for name, share in shares.items() if np.isfinite(share)}


def write_best(path: Path, best: Entrant) -> None:
    """Write the winning setting to a TOML file that ``--config`` takes."""

    def from_here(file: Path) -> str:
        return path_from(path.parent, file)

    spec = (file_spec_of(best.kind) if best.spec.startswith(OBJECT) else None) or best.spec
    if in_file := split_file_spec(spec):
        spec = f"{from_here(in_file[0])}:{in_file[1]}"
    params = {
        name: value.with_files(from_here) if isinstance(value, OperatorChoice) else value
        for name, value in best.values.items()
        if value is not None
    }
    write_toml(path, {"strategy": spec, "params": params})


def verdict(summary: TuningSummary) -> str:
    """Return what the last test says of the best setting, or that the campaign is not finished."""
    if not summary["finished"]:
        return "The campaign is not finished. The same command goes on with it."
    label, test = list(summary["tests"].items())[-1]
    sentence = f"On {_TESTS[label].lower()}, the best setting is {test['verdict']}."
    return " ".join([sentence, *resuming_remarks(summary)])


def final_warnings(summary: TuningSummary) -> list[str]:
    """Return what a reader must know before trusting the verdict."""
    warned = [test["warnings"] for test in summary["tests"].values() if test["warnings"]]
    return warned[-1] if warned else []  # each test would say much the same


def runs_spared(summary: TuningSummary) -> str:
    """Return a sentence on how many runs the trials made, and how many pruning spared."""
    made = summary["trial_runs"]["made"]
    spared = summary["trial_runs"]["spared"]
    if not spared:
        return f"Runs made by the trials: {made:,}. Pruning spared none."
    return f"The trials made {made:,} of {made + spared:,} runs. Pruning spared the other {spared:,}."


def _number(value: object, form: str = "{:.4g}") -> str:
    if value is None:
        return ""
    return form.format(value) if isinstance(value, float) else str(value)


def _test_row(label: str, test: FinalTest) -> list[str]:
    gaps = [_number(gap, "{:z.3f}%") for gap in (test["tuned_gap"], test["default_gap"])]
    counts = f"{test['wins']}/{test['ties']}/{test['losses']}"
    if test["pairs"] < 2:
        return [label, *gaps, counts, "no test", ""]
    return [label, *gaps, counts, p_value(test["p"]), f"{test['effect']:+.2f}"]


def tables(summary: TuningSummary) -> list[PaperTable]:
    """Return the tables of the best setting's parameters and of its tests.

    Without a winner there are none.
    """
    if not summary["best"]:
        return []
    counts = summary["trials"]
    defaults = summary["experiment"]["strategy"]["params"]
    title = (
        f"Trial {summary['best']['number']} is the best of {counts['COMPLETE']} complete, "
        f"{counts['PRUNED']} pruned and {counts['FAIL']} failed"
    )
    settings = [
        [name, _number(value), _number(defaults[name]), _number(summary["importances"].get(name), "{:.0%}")]
        for name, value in summary["best"]["params"].items()
    ]
    shown = [PaperTable("best", title, ["Parameter", "Best", "Default", "Importance"], settings)]
    if tests := summary["tests"]:
        header = ["Test", "Its gap", "The defaults' gap", "Won/tied/lost", "Wilcoxon p", "Effect"]
        rows = [_test_row(_TESTS[label], test) for label, test in tests.items()]
        notes = []
        if copied := [problem for test in tests.values() for problem in test["copied_problems"]]:
            notes.append(f"On {listed(copied)}, each side gives one result on every seed. That is one pair.")
        shown.append(PaperTable("tests", "The best setting against the defaults", header, rows, notes=notes))
    return shown


def write_campaign(folder: Path, summary: TuningSummary, trials: Sequence[optuna.trial.FrozenTrial]) -> None:
    """Write summary.json, figures/ and report.html to a campaign's folder, given its finished trials."""
    # matplotlib is slow to import, so only a campaign with a folder waits for it.
    from slotopt.experiments.campaigns.page_section import Section
    from slotopt.experiments.campaigns.tuning_figures import tuning_figures
    from slotopt.experiments.reports.pages import write_page
    from slotopt.experiments.reports.paper_figure import write_figures

    write_json(folder / "summary.json", summary)
    figures = write_figures(folder / "figures", tuning_figures(summary, trials))
    sections = [
        Section("The best setting", tables=tables(summary)),
        Section("The trials", figures=list(figures.values())),
    ]
    write_page(
        folder / "report.html",
        "experiment.html",
        title=f"Tuning {Path(summary['strategy']).name}",
        verdict=[verdict(summary)],
        warnings=final_warnings(summary),
        sections=sections if summary["best"] else [],
        notes=[
            "Gaps are to the best known cost, or else to the defaults' mean.",
            "With a holdout, they are in the cost of the held-out orders.",
            runs_spared(summary),
            *(
                f"{_TESTS[k]}: {', '.join(t['problems'])}, seeds {t['seeds']}."
                for k, t in summary["tests"].items()
            ),
            *provenance(summary),
        ],
    )
