"""What a strategy is: its parameters, what it needs, and ``run``."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, get_args, get_origin

import numpy as np
from pydantic import Field

from slotopt.problems.errors import InputError
from slotopt.problems.settings import Strict

if TYPE_CHECKING:
    from slotopt.framework.search import Search
    from slotopt.problems.problem import Problem

Need = Literal["throughputs", "similarities", "sizes", "orders", "quadratic"]


def param(
    default: Any,
    help: str = "",
    *,
    low: float | None = None,
    high: float | None = None,
    log: bool = False,
    when: Mapping[str, Sequence[Any]] | None = None,
    tune: bool = True,
) -> Any:
    """Declare a parameter. ``when`` names the values of others under which it matters."""
    extra: dict[str, Any] = {"low": low, "high": high, "log": log, "tune": tune}
    extra["when"] = {name: list(values) for name, values in (when or {}).items()}
    return Field(default, description=help, ge=low, le=high, json_schema_extra=extra)


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    help: str
    kind: Any
    choices: tuple[Any, ...]
    low: float | None
    high: float | None
    log: bool
    when: dict[str, list[Any]]
    tune: bool


class Strategy(Strict, ABC):
    """Subclass this, declare parameters as fields with ``param``, and write ``run``."""

    needs: ClassVar[tuple[Need, ...]] = ()

    @abstractmethod
    def run(self, search: "Search") -> None:
        """Offer plans to ``search`` for as long as it is running."""

    def check(self, problem: "Problem") -> None:
        """Raise InputError, with the reason, for a problem that this strategy cannot take."""
        has_demand = problem.qap is None
        available = {
            "throughputs": (has_demand, "orders, or throughputs in --items"),
            "similarities": (has_demand, "orders, or --similarity"),
            "sizes": (not np.isnan(problem.items.volume).all(), "a 'volume' column in --items"),
            "orders": (problem.orders is not None, "--orders"),
            "quadratic": (problem.objective_name != "route", "--objective liu, or a QAPLIB file"),
        }
        for need in self.needs:
            present, source = available[need]
            if not present:
                what = "a quadratic cost" if need == "quadratic" else need
                raise InputError(
                    f"The {type(self).__name__.lower()} strategy needs {what}, which "
                    f"{problem.name} does not have. Give {source}, or choose another strategy."
                )

    @classmethod
    def parameters(cls) -> list[Parameter]:
        declared = []
        for name, field in cls.model_fields.items():
            extra: Any = field.json_schema_extra or {}
            kind = field.annotation
            choices = get_args(kind) if get_origin(kind) is Literal else ()
            declared.append(
                Parameter(
                    name=name,
                    default=None if field.is_required() else field.default,
                    help=field.description or "",
                    kind=kind,
                    choices=(False, True) if kind is bool else choices,
                    low=extra.get("low"),
                    high=extra.get("high"),
                    log=extra.get("log", False),
                    when=extra.get("when", {}),
                    tune=extra.get("tune", True),
                )
            )
        return declared
