import pytest

import slotopt
from slotopt.experiments.benchmarks.paper import table_5
from slotopt.problems.objectives.picking import tour_metres
from tests.builders import lines, random_warehouse, warehouse

ONLY_WALKING = {"setup_seconds": 0, "line_seconds": 0, "drop_seconds": 0, "replications": 1}


def means(problem, **settings):
    (result,) = slotopt.simulate(problem, {"plan": problem.start()}, **settings)["results"]
    return {name: figure["mean"] for name, figure in result.items() if name != "assignment"}


@pytest.mark.parametrize("routing", ["s-shape", "return", "midpoint", "largest-gap", "optimal", "sequence"])
@pytest.mark.parametrize("crew", [{}, {"pickers": 3, "aisle_capacity": 1}])
def test_pickers_walk_the_routings_metres(routing, crew):
    problem = warehouse(
        orders=lines("AHKP", "BCQ", "DEFGO", "IJLMN"),
        layout={"aisles": 3, "bays": 1, "blocks": 3},
        routing=routing,
        walking_speed=2,
    )
    figures, metres = means(problem, **ONLY_WALKING, **crew), tour_metres(problem, problem.start()).mean()
    assert figures["metres_per_tour"] == pytest.approx(metres)
    assert (figures["minutes_per_order"] - figures["blocking_minutes"]) * 60 * 2 == pytest.approx(metres)


def test_times_add_up_by_line_unit_and_level():
    layout = {"aisles": 1, "bays": 1}
    problem = warehouse(orders="order,sku,qty\n1,A,3\n2,B,1\n", layout=layout, level_seconds="4", cart_size=2)
    figures = means(problem, variability=0, setup_seconds=30, line_seconds=8, unit_seconds=2, drop_seconds=15)
    assert figures["minutes_per_order"] * 60 * 2 == pytest.approx(30 + 3 + 2 * (8 + 4) + 4 * 2 + 15)


def test_a_narrow_aisle_holds_one_picker():
    problem = warehouse(orders=lines("A", "B"), layout={"aisles": 1, "bays": 1})
    crew = ONLY_WALKING | {"pickers": 2, "line_seconds": 57, "variability": 0}
    assert means(problem, **crew, aisle_capacity=1)["blocking_minutes"] == pytest.approx(1 / 2)
    assert means(problem, **crew)["blocking_minutes"] == 0


@pytest.mark.parametrize(("pickers", "variability", "wait"), [(1, 1, 1.5), (1, 0, 0.75), (2, 1, 0.5625)])
def test_queueing_theory(pickers, variability, wait):
    """M/M/1, M/D/1 and M/M/2, with a minute's service at 60% load."""
    problem = warehouse(orders=lines(*"A" * 12_000), layout={"aisles": 1, "bays": 1}, walking_speed=1e9)
    work = ONLY_WALKING | {"line_seconds": 60, "replications": 6, "variability": variability}
    figures = means(problem, **work, pickers=pickers, arrivals_an_hour=36 * pickers)
    assert figures["waiting_minutes"] == pytest.approx(wait, rel=0.08)
    assert figures["utilisation"] == pytest.approx(0.6, rel=0.02)


def test_equal_plans_get_equal_random_numbers():
    problem = random_warehouse(0)
    study = slotopt.simulate(
        problem, dict.fromkeys("ab", problem.start()), demand="generated", order_count=50, pickers=2
    )
    first, second = study["results"]
    assert first["minutes_per_order"]["low"] < first["minutes_per_order"]["high"]
    assert second["minutes_saved"] == {"mean": 0, "low": 0, "high": 0}


def test_table_5_has_the_papers_pattern():
    (old, new), (old_listed, new_listed) = (
        [float(row[k].split()[0]) for k in ("random_layout", "lius_layout")] for row in table_5(3, 0)
    )
    assert new < new_listed < old < old_listed
