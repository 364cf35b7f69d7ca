"""Optuna's search space, from a strategy's declared parameters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import optuna

from slotopt.experiments.campaigns.records import StoredRange
from slotopt.experiments.campaigns.tasks import Entrant
from slotopt.framework.registry import make_strategy
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.common.validation import Strict, validated
from slotopt.problems.parts.parameters import Parameter


class _Range(Strict):
    low: float | None = None
    high: float | None = None
    log: bool | None = None


def _narrowed(entrant: Entrant, parameter: Parameter, wanted: Any) -> Parameter:
    name = parameter.name

    def checked(value: Any) -> Any:
        return getattr(make_strategy(entrant.spec, entrant.values | {name: value}), name)

    if isinstance(wanted, dict) and "choices" in wanted:
        wanted = wanted["choices"]
    if not isinstance(wanted, dict):
        choices = tuple(map(checked, wanted if isinstance(wanted, list) else [wanted]))
        narrow = replace(parameter, choices=choices, low=None, high=None)
    else:
        stated = validated(_Range, wanted, f"space.{name}").model_dump(exclude_none=True)
        narrow = replace(parameter, **{k: v if k == "log" else checked(v) for k, v in stated.items()})
    ranged = narrow.low is not None and narrow.high is not None and narrow.low <= narrow.high
    if not narrow.choices and (not ranged or (narrow.log and (narrow.low or 0) <= 0)):
        raise InputError(
            f"space.{name} = {wanted} is empty. Give choices, or low up to high (above 0 with log)."
        )
    return narrow


def _is_tunable(parameter: Parameter) -> bool:
    return parameter.tune and (bool(parameter.choices) or None not in (parameter.low, parameter.high))


def _is_whole(parameter: Parameter) -> bool:
    return parameter.kind in (int, int | None)


class Space:
    """Parameters that the entrant sets stay fixed. Conditional ones are drawn only when they matter."""

    def __init__(
        self, entrant: Entrant, narrowing: Mapping[str, Any], stored: list[StoredRange] | None = None
    ) -> None:
        """A campaign that goes on has the ``stored`` ranges, in place of those declared today."""
        strategy = entrant.strategy()
        declared = {parameter.name: parameter for parameter in strategy.parameters()}
        self._fixed = strategy.model_dump()
        for name in narrowing:
            if name not in declared:
                raise unknown("parameter in [space]:", name, declared)
            if name in entrant.params:
                raise InputError(f"The parameter {name} is both fixed and in [space]. Leave it out of one.")
        tuned = {name: p for name, p in declared.items() if _is_tunable(p)}
        if stored is not None:
            tuned = {
                name: replace(declared[name], choices=tuple(choices), low=low, high=high, log=log)
                for name, choices, low, high, log in stored
                if name in declared
            }
        for name, wanted in narrowing.items():
            tuned[name] = _narrowed(entrant, tuned.get(name, declared[name]), wanted)
        in_turn = declared if stored is None else tuned
        self.parameters = [tuned[name] for name in in_turn if name in tuned and name not in entrant.params]
        self.parameters.sort(key=lambda parameter: _depth(parameter, declared))
        for p in self.parameters:
            if p.log and not p.choices and (p.low or 0) <= 0:
                raise InputError(
                    f"The parameter {p.name} has log=True, so its low must be above 0. Raise it."
                )
        if not self.parameters:
            raise InputError(
                f"The strategy {entrant.label} has nothing to tune. Choose another, or give its "
                "parameters a low and a high."
            )

    @property
    def ranges(self) -> list[StoredRange]:
        """The space as a campaign's folder stores it."""
        return [[p.name, p.choices, p.low, p.high, p.log] for p in self.parameters]

    def defaults(self) -> dict[str, Any]:
        """The defaults, or the nearest values that a narrowed space allows."""
        values = {}
        for p in self.parameters:
            default = self._fixed[p.name]
            if p.choices:
                values[p.name] = default if default in p.choices else p.choices[0]
            else:
                assert p.low is not None and p.high is not None
                nearest = min(max(p.low if default is None else default, p.low), p.high)
                values[p.name] = int(nearest) if _is_whole(p) else float(nearest)
        return values

    def suggest(self, trial: optuna.Trial) -> dict[str, Any]:
        """Draw a trial's parameters, and return them by name. Those whose ``when`` fails are left out."""
        values: dict[str, Any] = {}
        for p in self.parameters:
            if not all((self._fixed | values)[other] in wanted for other, wanted in p.when.items()):
                continue
            if p.choices or p.low is None or p.high is None:
                values[p.name] = trial.suggest_categorical(p.name, p.choices)
            elif _is_whole(p):
                values[p.name] = trial.suggest_int(p.name, int(p.low), int(p.high), log=p.log)
            else:
                values[p.name] = trial.suggest_float(p.name, p.low, p.high, log=p.log)
        return values


def _depth(parameter: Parameter, declared: Mapping[str, Parameter], seen: tuple[str, ...] = ()) -> int:
    for other in parameter.when:
        if other not in declared or other in seen:
            raise InputError(
                f"The parameter {parameter.name} cannot depend on {other!r}. Correct its 'when'."
            )
    return max(
        (1 + _depth(declared[o], declared, (*seen, parameter.name)) for o in parameter.when), default=0
    )
