from slotopt.framework.search import Search
from slotopt.framework.strategies.guided import Guided
from slotopt.framework.strategies.tabu_driver import TabuDriver
from slotopt.framework.strategy import param
from slotopt.operators.tabu.walks import TabuSearch

_LONGEST_WALK = 1 << 30  # the kernel keeps its bans in 32 bits


class Tabu(Guided):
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

    def improve(self, search: Search) -> None:
        path = search.problem.floor.along_path
        tabu = TabuSearch(
            search.objective, search.start(), path, self.tenure, self.aspiration, self.candidates
        )
        search.parallel(lambda lane: _walk(TabuDriver(lane, tabu)))


def _walk(driver: TabuDriver) -> None:
    search = driver.search
    plan = search.start()
    while search.running:
        if driver.has_blocks:
            plan, _ = driver.improve(plan, 10 * search.problem.size)
            driver.shift_blocks(plan)
            kicks = int(2 ** search.rng.uniform(0, 6))  # mostly a nudge, and now and then a fresh start
            plan, _ = driver.shift_blocks(search.best, kicks)
        else:
            plan, _ = driver.improve(plan, _LONGEST_WALK)
