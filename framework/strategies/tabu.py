"""The tabu strategy: one long tabu search on each thread."""

from slotopt.framework.search import Search
from slotopt.framework.strategies.tabu_driver import TabuDriver
from slotopt.framework.strategy import AimingStrategy, param
from slotopt.operators.tabu.walks import TabuSearch

_LONGEST_WALK = 1 << 30  # the kernel keeps its bans in 32 bits
_STEPS_A_SLOT = 10  # between two rounds of block moves
_MOST_KICK_DOUBLINGS = 6  # a kick is 1 to 2**6 block moves


class Tabu(AimingStrategy):
    """Robust tabu search (Taillard 1991), with block moves where items have several faces."""

    tenure: float = param(
        8.0, "Longest ban, in multiples of the slots; most are short.", low=0.1, high=30, log=True
    )
    aspiration: float = param(
        5.0, "Force a placement untried for this many slots squared steps.", low=0.5, high=200, log=True
    )
    candidates: int = param(
        200, "Swaps drawn for each step of a large problem.", low=10, high=5_000, log=True, tune=False
    )

    def run(self, search: Search) -> None:
        """Walk from the first plan on each thread, until the budget of ``search`` is spent."""
        path = search.problem.floor.along_path
        tabu = TabuSearch(
            search.objective, search.start(), path, self.tenure, self.aspiration, self.candidates
        )
        search.parallel(lambda thread: _walk(TabuDriver(thread, tabu)))


def _walk(driver: TabuDriver) -> None:
    search = driver.search
    plan = search.start()
    while search.running:
        if driver.has_blocks:
            plan, _ = driver.improve(plan, _STEPS_A_SLOT * search.problem.size)
            driver.shift_blocks(plan)
            # Most kicks are small, and a few amount to a fresh start.
            kicks = int(2 ** search.rng.uniform(0, _MOST_KICK_DOUBLINGS))
            plan, _ = driver.shift_blocks(search.best, kicks)
        else:
            plan, _ = driver.improve(plan, _LONGEST_WALK)
