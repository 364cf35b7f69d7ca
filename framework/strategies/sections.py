"""How ``auto`` searches a floor of aisles: faces choose their sections, and annealing does the rest."""

from slotopt.framework.search import Search
from slotopt.framework.strategies.anneal import Anneal
from slotopt.operators.sections.market import Market, suits
from slotopt.problems.common.arrays import Plan
from slotopt.problems.preparation.ranked import best_ranked_plan

# The sections' share of the budget. Annealing adds little where the depth in an aisle hardly matters.
_SHARE, _SHARE_IF_WALKED_THROUGH = 0.5, 0.85
_MOST_SWEEPS = 5_000
_SWEEPS_FOR_BOTH = 150
TURNS_A_SECOND = 500_000  # roughly
_RENEWALS = 8
_SWEEPS_BETWEEN_RENEWALS = 2  # at least, since a renewal takes about as long as a sweep
_MOST_TURNS_AT_ONE_HEAT = 8_192
_MOST_THREADS = 4  # each makes a plan of its own, and more would only take memory


def search_tours(search: Search, share: float = 1.0, until: float = 1.0) -> str:
    """Spend a ``share`` of the budget on a search that is steered by a surrogate. Returns the method's name.

    ``until`` is where annealing ends its schedule, if it works alone.
    """
    if not suits(search.objective):
        Anneal().cool(search.stage(share), until)
        return "anneal"
    is_walked_through = search.problem.router.walks_through_aisles and search.problem.floor.is_one_block
    market_share = _SHARE_IF_WALKED_THROUGH if is_walked_through else _SHARE
    if not _can_afford_annealing(search):
        market_share = 1.0
    choose_sections(search, share * market_share, _MOST_SWEEPS)
    if market_share == 1 or not search.running or search.renew is None:
        return "sections"
    search.steer_by(search.renew(search.best), search.best, search.renew)
    rest = search.stage(share * (1 - market_share) / (1 - share * market_share))
    Anneal(hot=0.01, cold=0.005).run(rest)  # any warmer, and it would undo the sections
    return "sections, then anneal"


def _can_afford_annealing(search: Search) -> bool:
    """On a large floor, a short budget is best spent on sections alone."""
    units = search.problem.units.filled
    return min(search.iterations_left, search.seconds_left * TURNS_A_SECOND) >= _SWEEPS_FOR_BOTH * units


def choose_sections(search: Search, share: float, most_sweeps: float) -> None:
    """Search by a ``Market`` on each thread, for a ``share`` of the budget or so many sweeps."""
    problem = search.problem
    start = search.start()
    if problem.today is not None:
        start = best_ranked_plan(problem, search.objective.popularity[problem.units.first[:-1]])
    threads = min(search.threads, _MOST_THREADS)
    most_turns = most_sweeps * problem.units.filled * threads
    stage = search.stage(share, iterations=most_turns, threads=threads)
    stage.parallel(lambda thread: _cool(thread, start))


def _cool(search: Search, start: Plan) -> None:
    if not search.running:
        return
    market = Market(search.problem, search.objective, start, search.rng)
    stride = min(market.choosers, _MOST_TURNS_AT_ONE_HEAT)
    origin = search.progress
    renewals, renewed_at = 1, 0
    while search.running:
        progress = (search.progress - origin) / (1 - origin or 1)
        sweeps_since = (search.iterations - renewed_at) / market.choosers
        if search.renew and progress * _RENEWALS >= renewals and sweeps_since >= _SWEEPS_BETWEEN_RENEWALS:
            market.price_by(search.renew(_offered(search, market.plan())))
            renewals, renewed_at = int(progress * _RENEWALS) + 1, search.iterations
        market.cool(progress, stride)
        search.advance(market.run, stride)
    _offered(search, market.plan())


def _offered(search: Search, plan: Plan) -> Plan:
    """The market knows only the rules on single items, so the plan is brought within any others."""
    search.offer(plan if search.objective.rules.are_on_single_items else search.nearest_valid(plan))
    return plan
