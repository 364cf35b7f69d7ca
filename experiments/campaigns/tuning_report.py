"""The files and the words that a campaign ends with."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import optuna

from slotopt.experiments.campaigns.folder import provenance
from slotopt.experiments.campaigns.records import TuningSummary
from slotopt.experiments.campaigns.resuming import resuming_remarks
from slotopt.experiments.campaigns.space import Space
from slotopt.experiments.campaigns.study_store import mean_gap
from slotopt.experiments.campaigns.tasks import Entrant
from slotopt.experiments.folders.problem_file import path_from
from slotopt.experiments.planning.labels import TitledTable
from slotopt.problems.io.tables.writing import write_json, write_toml
from slotopt.problems.parts.user_code import split_file_spec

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
    in_file = split_file_spec(best.spec)
    spec = f"{path_from(path.parent, in_file[0])}:{in_file[1]}" if in_file else best.spec
    write_toml(path, {"strategy": spec, "params": {k: v for k, v in best.values.items() if v is not None}})


def verdict(summary: TuningSummary) -> str:
    """Return what the last test says of the best setting, or that the campaign is not finished."""
    if not summary["finished"]:
        return "The campaign is not finished. The same command goes on with it."
    label, test = list(summary["tests"].items())[-1]
    sentence = f"On {_TESTS[label].lower()}, the best setting is {test['verdict']}."
    return " ".join([sentence, *resuming_remarks(summary)])


def _number(value: object, form: str = "{:.4g}") -> str:
    if value is None:
        return ""
    return form.format(value) if isinstance(value, float) else str(value)


def tables(summary: TuningSummary) -> list[TitledTable]:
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
    shown = [TitledTable(title, ["Parameter", "Best", "Default", "Importance"], settings)]
    tests = []
    for label, test in summary["tests"].items():
        gaps = [_number(gap, "{:.3f}%") for gap in (test["tuned_gap"], test["default_gap"])]
        tests.append([_TESTS[label], str(test["pairs"]), *gaps, f"{test['p']:.3g}", f"{test['effect']:+.2f}"])
    if tests:
        header = ["Test", "Pairs", "Its gap", "The defaults' gap", "Wilcoxon p", "Effect"]
        shown.append(TitledTable("The best setting against the defaults", header, tests))
    return shown


def write_campaign(
    folder: Path, summary: TuningSummary, trials: Sequence[optuna.trial.FrozenTrial], space: Space
) -> None:
    """Write summary.json and report.html to a campaign's folder, with charts of its finished trials."""
    from slotopt.experiments.reports import charts
    from slotopt.experiments.reports.pages import write_page

    write_json(folder / "summary.json", summary)
    drawn: list[tuple[str, str | list[str]]] = []
    if complete := [trial for trial in trials if trial.state.name == "COMPLETE"]:
        numbers = [t.number for t in complete]
        gaps = np.array([t.value for t in complete])
        history = {"Complete trials": (numbers, gaps), "Best so far": (numbers, np.minimum.accumulate(gaps))}
        drawn.append(("The trials", charts.lines(history, "Trial", "Mean gap (%)")))
        if summary["importances"]:
            drawn.append(
                ("Parameter importances", charts.bars(summary["importances"], "Share", form="{:.0%}"))
            )
        slices = []
        for p in space.parameters:
            scored = [
                (t.params[p.name], mean_gap(t, summary["experiment"]["pruner"]))
                for t in trials
                if p.name in t.params
            ]
            points = [(str(x) if p.choices else x, y) for x, y in scored if y is not None]
            if points:
                x, y = zip(*points, strict=True)
                slices.append(charts.scatter(x, y, p.name, "Mean gap (%)", p.log and not p.choices))
        drawn.append(("Each parameter, pruned trials too", slices))
    write_page(
        folder / "report.html",
        "study.html",
        title=f"Tuning {Path(summary['strategy']).name}",
        lead=verdict(summary),
        tables=tables(summary),
        charts=drawn,
        notes=[
            "Gaps are to the best known cost, or else to the defaults' mean.",
            "With a holdout, they are in the cost of the held-out orders.",
            *(
                f"{_TESTS[k]}: {', '.join(t['problems'])}, seeds {t['seeds']}."
                for k, t in summary["tests"].items()
            ),
            *provenance(summary),
        ],
    )
