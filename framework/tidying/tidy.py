"""The steps that turn a search's best plan into one that is worth carrying out."""

from slotopt.framework.search import Search
from slotopt.framework.tidying.idle_moves import keep_what_need_not_move
from slotopt.framework.tidying.unpaid_moves import take_back_what_does_not_pay
from slotopt.problems.jit.clock import off_the_clock


def tidy_moves(search: Search) -> None:
    """Deliver the best plan without the moves that gain nothing, or that cost more than they save."""
    with off_the_clock():  # this is the first step of making the move list, and no budget can shorten it
        if search.problem.today is not None:
            keep_what_need_not_move(search)
        if search.problem.pays_for_moves:
            take_back_what_does_not_pay(search)
