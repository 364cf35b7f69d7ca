"""A campaign's figures."""

from collections.abc import Iterator, Sequence

from optuna.distributions import CategoricalDistribution
from optuna.trial import FrozenTrial, TrialState

from slotopt.experiments.campaigns.records import TuningSummary
from slotopt.experiments.campaigns.study_store import mean_gap
from slotopt.experiments.reports.paper_charts import Point, shares, trials_by_choice, trials_by_number
from slotopt.experiments.reports.paper_figure import NamedFigure, drawable
from slotopt.experiments.reports.short_labels import slug

_GAP = "Mean gap (%)"


def _point(trial: FrozenTrial, x: float, y: float) -> Point:
    return Point(x, y, is_pruned=trial.state == TrialState.PRUNED)


def _parameter_figure(name: str, scored: Sequence[tuple[FrozenTrial, float]]) -> NamedFigure:
    own = [(trial, gap) for trial, gap in scored if name in trial.params]
    distribution = own[0][0].distributions[name]
    if isinstance(distribution, CategoricalDistribution):
        choices = list(dict.fromkeys(map(str, distribution.choices)))
        points = [_point(trial, gap, choices.index(str(trial.params[name]))) for trial, gap in own]
        figure = trials_by_choice(points, choices, _GAP, drawable(name))
    else:
        points = [_point(trial, trial.params[name], gap) for trial, gap in own]
        figure = trials_by_number(points, drawable(name), _GAP, log_x=getattr(distribution, "log", False))
    return NamedFigure(f"parameter-{slug(name)}", f"The trials by {name}.", figure)


def tuning_figures(summary: TuningSummary, trials: Sequence[FrozenTrial]) -> Iterator[NamedFigure]:
    """Yield the figures of the trials in order, of the importances, and of each parameter.

    There are none until a trial is complete.
    """
    if summary["best"] is None:
        return
    scored = []
    for trial in sorted(trials, key=lambda trial: trial.number):
        if (gap := mean_gap(trial, summary["experiment"]["pruner"])) is not None:
            scored.append((trial, gap))
    history = [_point(trial, trial.number, gap) for trial, gap in scored]
    caption = "The trials in order. A pruned trial's gap is estimated from the runs that it got."
    yield NamedFigure("trials", caption, trials_by_number(history, "Trial", _GAP, best_so_far=True))
    if summary["importances"]:
        caption = "Each parameter's share in the differences between the trials."
        yield NamedFigure("importances", caption, shares(summary["importances"], "Importance"))
    for name in dict.fromkeys(name for trial, _ in scored for name in trial.params):
        yield _parameter_figure(name, scored)
