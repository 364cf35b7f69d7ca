"""What a constraint is, and which constraints a problem has."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.model.units import BLANK
from slotopt.problems.parts.finding import built_in
from slotopt.problems.parts.part import Part
from slotopt.problems.rules.checks import Rules
from slotopt.problems.rules.shapes import Eligible, PythonCheck, Rule
from slotopt.problems.warehouse import Warehouse


class Breach(NamedTuple):
    """One way in which a layout breaks a rule.

    Attributes:
        words: What the user is told, after the rule's name.
        slots: One slot number or several. Moving what is in them can mend the breach.
        amount: How far the rule is broken, above 0. Give it where mending may take several moves.
    """

    words: str
    slots: ArrayLike = ()
    amount: float = 1.0


class Constraint(Part):
    """A hard rule. Subclass it, and write ``breaches``.

    For speed, add ``eligible``, ``may_swap`` or ``build``. They must say the same as ``breaches``.
    """

    kind = "constraint"

    @abstractmethod
    def breaches(self, problem: Warehouse, contents: Array) -> Iterable[Breach | str]:
        """Each way in which a layout breaks the rule. Every delivered plan is checked by this.

        ``contents`` is the item in each slot, or -1. In today's layout, an item may lack faces.
        """

    def eligible(self, problem: Warehouse) -> Eligible | None:
        """Return which slots each item may take, if the rule is on single items, and otherwise None."""
        return None

    def may_swap(self, problem: Warehouse, plan: Plan, u: int, v: int) -> bool:
        """Whether a plan that keeps the rule still does once units u and v have swapped.

        By default this asks ``breaches`` about the whole layout.
        """
        contents = problem.units.contents_unchecked(plan)
        contents[plan[u]], contents[plan[v]] = contents[plan[v]], contents[plan[u]]
        return next(iter(self.breaches(problem, contents) or ()), None) is None

    def build(self, problem: Warehouse) -> Rule | None:
        """Return what searches must check on this problem beside ``eligible``, or None if that is all.

        Override this to return a ``CompiledCheck``. By default searches call ``may_swap``, in Python.
        """
        if not self.overrides("may_swap", Constraint) and self.eligible(problem) is not None:
            return None
        return PythonCheck(partial(self.may_swap, problem))

    def mend(self, problem: Warehouse, rules: Rules, plan: Plan) -> Plan:
        """Return a plan like this one with fewer breaches, which still keeps the rules on single items.

        A general search then mends what is left, so by default this returns the plan as it is.
        """
        return plan

    def why_no_plan(self, problem: Warehouse, contents: Array, breaches: Sequence[Breach]) -> str:
        """The message for when these breaches of a layout could not be mended."""
        return f"Found no plan that keeps the rule {self.name}: {breaches[0].words}. Relax it, or add slots."

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """For a built-in constraint: the one that a problem's inputs ask for, if they do."""
        return None


def constraints_of(problem: Warehouse) -> tuple[Constraint, ...]:
    """The built-in constraints that a problem implies, and then those that ``--constraint`` names."""
    implied = [rule.implied_by(problem) for rule in built_in("constraint") if issubclass(rule, Constraint)]
    stated = [choice.part for choice in problem.settings.constraint]
    return tuple(rule for rule in [*implied, *stated] if isinstance(rule, Constraint))


def breaches_of(constraint: Constraint, problem: Warehouse, contents: Array) -> list[Breach]:
    """A constraint's breaches, each with its slots as an array."""

    def listed() -> Iterator[Breach]:
        for each in constraint.breaches(problem, contents.copy()) or ():
            breach = Breach(each) if isinstance(each, str) else each
            if not isinstance(breach, Breach) or not isinstance(breach.words, str):
                raise constraint.error(f"must yield Breach(words, slots) from breaches(), and not {each!r}.")
            slots = np.array(breach.slots, np.int64, ndmin=1)
            if not breach.amount > 0 or (len(slots) and not 0 <= slots.min() <= slots.max() < problem.size):
                raise constraint.error(f"must give each breach slot numbers and an amount above 0: {each!r}.")
            yield Breach(breach.words, slots, float(breach.amount))

    return constraint.guarded(list, listed())


def broken_rules(problem: Warehouse, constraints: Iterable[Constraint], contents: Array) -> list[str]:
    """Every breach of these constraints as ``name: words``, given the item in each slot."""
    return [
        f"{constraint.name}: {breach.words}"
        for constraint in constraints
        for breach in breaches_of(constraint, problem, contents)
    ]


def filled_slots(contents: Array) -> tuple[Array, Array]:
    """The slots that hold an item, and those items."""
    slots = np.flatnonzero(contents != BLANK)
    return slots, contents[slots]
