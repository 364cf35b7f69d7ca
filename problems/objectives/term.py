"""What a cost term is, and which terms a problem has."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal, Self, get_args

from slotopt.problems.common.arrays import Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.jit.user_kernels import compile_now
from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.general import Function
from slotopt.problems.parts.finding import built_in
from slotopt.problems.parts.part import Part
from slotopt.problems.warehouse import Warehouse

Unit = Literal["metres", "seconds", "penalty"]


class Term(Part):
    """One part of what a plan costs. Subclass it, and write ``cost`` or ``build``.

    State the cost for one tour, since it is added to the metres of a tour. Take demand from
    ``problem.picks_a_tour``: a search that aims at later orders puts its forecast there.
    """

    kind = "term"
    #: Metres and seconds are work, which savings and payback count. A penalty only steers the search.
    unit: ClassVar[Unit] = "penalty"
    #: Whether this is part of the main cost, for which plans are judged tour by tour.
    is_picking: ClassVar[bool] = False

    def cost(self, problem: Warehouse, plan: Plan) -> float:
        """Return the term's cost on this problem for ``plan``, an array with the slot of each unit.

        It must be finite, and must not depend on which of an item's faces is in which of its slots.
        """
        raise self.error("has neither a cost nor a build method. Write one.")

    def build(self, problem: Warehouse) -> Cost:
        """Return the term's cost on this problem, in the shape that says what it is.

        That is a ``Linear``, ``Table``, ``Quadratic``, ``Compiled`` or ``Function``. By default it is a
        ``Function`` that calls ``cost``. A run builds a term several times, on different demand.
        """
        return Function(partial(self.cost, problem))

    @classmethod
    def can_be_named(cls) -> bool:
        """The picking terms follow from ``--objective`` and ``--level-seconds`` alone."""
        return not cls.is_picking

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """For a built-in term: the one that a problem's settings ask for, if they do."""
        return None


@dataclass(frozen=True, eq=False)
class Line:
    """One line of an objective's sum."""

    name: str
    cost: Cost
    factor: float = 1.0  # from the term's unit to metres


def terms_of(problem: Warehouse) -> tuple[Term, ...]:
    """The built-in terms that a problem implies, and then those that ``--term`` names."""
    implied = [term.implied_by(problem) for term in built_in("term") if issubclass(term, Term)]
    stated = [choice.part for choice in problem.settings.term]
    terms = tuple(term for term in [*implied, *stated] if isinstance(term, Term))
    for name, count in Counter(term.name for term in terms).items():
        if count > 1:
            raise InputError(
                f"Two cost terms are named {name!r}. Leave one out, or give its class another name."
            )
    return terms


def line_of(term: Term, problem: Warehouse) -> Line:
    """Build a term's cost on a problem, and check it before any kernel trusts it."""
    if term.unit not in get_args(Unit):
        raise term.error(f"has the unit {term.unit!r}. Choose from: {', '.join(get_args(Unit))}.")
    cost: object = term.guarded(term.build, problem)
    if not isinstance(cost, Cost):
        raise term.error("must return from build() a Linear, Table, Quadratic, Compiled or Function.")
    if complaint := cost.wrong_shape(problem.size):
        raise term.error(f"has a wrong array: {complaint}")
    if isinstance(cost, Function):
        cost = cost.of_part(term)
    elif not term.is_built_in():
        term.guarded(compile_now, *term.guarded(cost.tracker))
    factor = problem.settings.walking_speed if term.unit == "seconds" else 1.0
    return Line(term.name, cost, factor)
