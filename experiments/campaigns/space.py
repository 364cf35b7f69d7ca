"""Optuna's search space, from a strategy's declared parameters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import optuna

from slotopt.experiments.campaigns.entrants import Entrant
from slotopt.experiments.campaigns.records import StoredRange
from slotopt.framework.operator_choice import Operator, OperatorChoice
from slotopt.framework.strategy import undeclared_aim
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.common.validation import Strict, validated
from slotopt.problems.parts.loaded_code import LoadedCode
from slotopt.problems.parts.parameters import Parameter


class _Range(Strict):
    low: float | None = None
    high: float | None = None
    log: bool | None = None


def _narrowed(entrant: Entrant, parameter: Parameter, wanted: Any) -> Parameter:
    name = parameter.name

    def checked(value: Any) -> Any:
        return entrant.with_params({name: value}).strategy().model_dump()[name]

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


def plain(value: Any) -> Any:
    """Return a parameter's value as a study or a file holds it: an operator as its text."""
    return str(value) if isinstance(value, OperatorChoice) else value


def _numbered(operator: Operator, number: int) -> Operator:
    return replace(operator, name=f"{operator.name}#{number}") if operator.is_own else operator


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
        declared = {p.name: p for p in (*strategy.parameters(), *undeclared_aim(type(strategy)))}
        defaults = {name: parameter.default for name, parameter in declared.items()}
        self._fixed = defaults | strategy.model_dump()
        self.operators: dict[str, OperatorChoice] = {}  # the choices with a user's function, by their text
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
            narrow = _narrowed(entrant, tuned.get(name, declared[name]), wanted)
            tuned[name] = replace(narrow, choices=tuple(map(self._for_optuna, narrow.choices)))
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

    def _for_optuna(self, choice: Any) -> Any:
        """A choice as a plain value. Functions of one name, such as two lambdas, get a number."""
        if isinstance(choice, OperatorChoice) and choice.own_functions:
            operators = choice.operators
            number = 1
            while self.operators.setdefault(str(choice), choice).own_functions != choice.own_functions:
                number += 1
                choice = OperatorChoice([_numbered(operator, number) for operator in operators])
        return plain(choice)

    @property
    def operator_hashes(self) -> dict[str, str]:
        """The SHA-256 of the user's code in each of the ``operators``."""
        return {text: LoadedCode(choice.own_functions).sha256 for text, choice in self.operators.items()}

    @property
    def ranges(self) -> list[StoredRange]:
        """The space as a campaign's folder stores it."""
        return [[p.name, p.choices, p.low, p.high, p.log] for p in self.parameters]

    def defaults(self) -> dict[str, Any]:
        """The defaults, or the nearest values that a narrowed space allows."""
        values = {}
        for p in self.parameters:
            default = plain(self._fixed[p.name])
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
