"""What a strategy is: its parameters, what it needs, and ``run``."""

from abc import ABC, abstractmethod
from typing import ClassVar, Literal

import numpy as np

from slotopt.framework.search import Search
from slotopt.problems.common.errors import InputError
from slotopt.problems.model.sizes import litres_of_units
from slotopt.problems.parts.parameters import Parameterised
from slotopt.problems.parts.parameters import param as param
from slotopt.problems.problem import Problem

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

    Attributes:
        needs: What a problem must have for this strategy: any of throughputs, similarities, sizes,
            orders and quadratic. ``check`` refuses a problem that lacks one.
    """

    needs: ClassVar[tuple[Need, ...]] = ()
    #: Whether the search goes by swaps from today's layout, and so can be kept from tangling its moves.
    keeps_moves_untangled: ClassVar[bool] = False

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
