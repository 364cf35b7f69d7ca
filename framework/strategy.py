"""What a strategy is: its parameters, what it needs, and ``run``."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from slotopt.problems.common.errors import InputError
from slotopt.problems.parts.parameters import Parameterised
from slotopt.problems.parts.parameters import param as param

if TYPE_CHECKING:
    from slotopt.framework.search import Search
    from slotopt.problems.problem import Problem

Need = Literal["throughputs", "similarities", "sizes", "orders", "quadratic"]


class Strategy(Parameterised, ABC):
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
