"""What a strategy is: its parameters, what it needs, and ``run``."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import PrivateAttr, model_serializer, model_validator

from slotopt.framework.aim import Aim
from slotopt.framework.operator_choice import OperatorChoice
from slotopt.framework.search import Search
from slotopt.problems.common.errors import InputError
from slotopt.problems.model.sizes import litres_of_units
from slotopt.problems.parts.parameters import Parameter, Parameterised
from slotopt.problems.parts.parameters import param as param
from slotopt.problems.problem import Problem

_AIM = "aim_"  # goes before the name of a setting of the aim, where a strategy has taken that name
Need = Literal["throughputs", "similarities", "sizes", "orders", "quadratic"]


class Strategy(Parameterised, ABC):
    """The base of every way to find a plan. Declare parameters with ``param``, and write ``run``::

        class Sampling(Strategy):
            batch: int = param(10, "Plans drawn in each iteration.", low=1, high=100)

            def run(self, search):
                while search.running:
                    for _ in range(self.batch):
                        search.offer(search.random_plan())
                    search.count()

    The parameters are the constructor's keyword arguments, and the command line and ``tune`` find them
    by themselves. The first paragraph of a subclass's docstring is its summary in ``slotopt strategies``.

    A search also takes the settings of the run's aim, ``half_life``, ``shrinkage`` and ``model``. If it
    declares a parameter of its own by such a name, the aim's is ``aim_model`` and so on.

    Attributes:
        needs: What a problem must have for this strategy: any of throughputs, similarities, sizes,
            orders and quadratic. ``check`` refuses a problem that lacks one.
        is_search: Whether the run aims the strategy at later orders, and tidies its moves afterwards.
            A fixed rule, such as ABC, sets it to False.
    """

    needs: ClassVar[tuple[Need, ...]] = ()
    is_search: ClassVar[bool] = True
    #: Whether ``run`` calls ``tidy_moves`` itself, in order to judge the tidied plan.
    tidies_its_own_moves: ClassVar[bool] = False

    _undeclared_aim: dict[str, Any] = PrivateAttr(default_factory=dict)  # as it was given

    @model_validator(mode="wrap")
    @classmethod
    def _take_the_aim(cls, values: Any, build: Callable[[Any], Self]) -> Self:
        if not isinstance(values, dict):
            return build(values)
        names = [parameter.name for parameter in undeclared_aim(cls) if parameter.name in values]
        strategy = build({name: value for name, value in values.items() if name not in names})
        if names:
            aim = _aim_with({name: values[name] for name in names})
            strategy._undeclared_aim = {name: getattr(aim, name.removeprefix(_AIM)) for name in names}
        return strategy

    @model_serializer(mode="wrap")
    def _with_the_aim(self, dump: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        return dump(self) | self._undeclared_aim

    @abstractmethod
    def run(self, search: Search) -> None:
        """Offer plans to ``search`` for as long as it is running.

        Nothing is returned: the best plan that was offered becomes the result.
        """

    def check(self, problem: Problem) -> None:
        """Raise InputError, with the reason, if this strategy cannot take ``problem``.

        ``solve`` calls this before ``run``. Extend it for conditions that ``needs`` cannot state.
        """
        has_demand = problem.qap is None
        has_sizes = not np.isnan(litres_of_units(problem.items)).all()
        available = {
            "throughputs": (has_demand, "orders, or throughputs in --items"),
            "similarities": (has_demand, "orders, or --similarity"),
            "sizes": (has_sizes, "a 'volume' column in --items, or case dimensions"),
            "orders": (problem.orders is not None, "--orders"),
            "quadratic": (not problem.walks_tours, "--objective liu, or a QAPLIB file"),
        }
        for need in self.needs:
            present, source = available[need]
            if not present:
                what = "a quadratic cost" if need == "quadratic" else need
                raise InputError(
                    f"The {type(self).__name__.lower()} strategy needs {what}, which "
                    f"{problem.name} does not have. Give {source}, or choose another strategy."
                )


class AimingStrategy(Aim, Strategy):
    """A search that lists the settings of the aim among its own parameters, as the built-in ones do."""


def undeclared_aim(strategy: type[Strategy]) -> list[Parameter]:
    """Return the settings of the aim that a strategy takes although it does not declare them."""
    if not strategy.is_search or issubclass(strategy, AimingStrategy):
        return []
    parameters = []
    for parameter in Aim.parameters():
        is_taken = parameter.name in strategy.model_fields
        parameters.append(replace(parameter, name=_AIM + parameter.name) if is_taken else parameter)
    return parameters


def aim_of(strategy: Strategy) -> Aim:
    """Return the aim that a search was given. What it was not given is at the default."""
    if isinstance(strategy, AimingStrategy):
        return Aim(half_life=strategy.half_life, shrinkage=strategy.shrinkage, model=strategy.model)
    return _aim_with(strategy._undeclared_aim)


def _aim_with(values: dict[str, Any]) -> Aim:
    return Aim(**{name.removeprefix(_AIM): value for name, value in values.items()})


def stated_values(strategy: Strategy) -> dict[str, Any]:
    """Return the parameters that a strategy was given, as JSON holds them. Operators stay loaded."""
    stated = strategy.model_dump(mode="json", include=strategy.model_fields_set)
    for name, value in strategy:
        if name in stated and isinstance(value, OperatorChoice):
            stated[name] = value
    return stated
