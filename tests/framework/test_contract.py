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


@pytest.mark.parametrize(
    ("strategy", "test", "message"),
    [
        (Lawless, "test_keeps_faces_zones_pins_and_distances", "breaks a rule"),
        (Boastful, "test_offers_true_costs", "true cost"),
    ],
)
def test_the_suite_fails_a_faulty_strategy(strategy, test, message):
    with pytest.raises((AssertionError, ValueError), match=message):
        getattr(type("Suite", (contract.StrategyContract,), {"strategy": strategy})(), test)()
