import pytest

from slotopt import Strategy
from slotopt.framework import contract
from slotopt.framework.registry import BUILT_IN
from tests.builders import THRESHOLD

for _name in BUILT_IN:
    globals()[f"Test{_name.title()}"] = type(
        f"Test{_name.title()}", (contract.StrategyContract,), {"strategy": _name}
    )


class TestTheWorkedExample(contract.StrategyContract):
    strategy = THRESHOLD


class Lawless(Strategy):
    def run(self, search):
        search.deliver(search.rng.permutation(search.problem.size))


class Boastful(Strategy):
    def run(self, search):
        search.offer(search.start(), -1.0)


class Meddling(Strategy):
    def run(self, search):
        search.problem.throughput.sort()


@pytest.mark.parametrize(
    ("strategy", "test", "message"),
    [
        (Lawless, "test_keeps_faces_zones_pins_and_distances", "breaks a rule"),
        (Boastful, "test_offers_true_costs", "true cost"),
        (Boastful, "test_one_two_and_three_items", "true cost"),
        (Lawless, "test_keeps_a_limit_on_moves", "max_moves"),
        (Meddling, "test_offers_true_costs", "as it found it"),
    ],
)
def test_the_suite_fails_a_faulty_strategy(strategy, test, message):
    with pytest.raises((AssertionError, ValueError), match=message):
        getattr(type("Suite", (contract.StrategyContract,), {"strategy": strategy})(), test)()
