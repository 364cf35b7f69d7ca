import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotopt import Swaps, load_problem, read_plan
from slotopt.operators.proposals import build_proposals
from slotopt.problems.demand.forecast import forecast_shares
from slotopt.problems.io.readers.qaplib import problem_of_matrices
from slotopt.problems.surrogate.surrogate import Surrogate
from tests.builders import lines, random_warehouse, read_table, skewed_orders, warehouse

SEEDS = st.integers(0, 10**6)
SOFT = {
    "family_weight": 0.5,
    "fragile_weight": 3,
    "balance_weight": 7,
    "move_cost": 2,
    "level_seconds": (0, 4),
}


def check_deltas(problem, objective, seed):
    rng, plan = np.random.default_rng(seed), problem.start()
    swaps = Swaps(objective.state(plan), build_proposals(objective, plan, problem.floor.along_path), rng)
    applied = 0
    for u, v in rng.integers(problem.size, size=(60, 2)):
        if np.isfinite(delta := swaps.delta(u, v)):
            before = objective.cost(swaps.plan)
            swaps.apply(u, v)
            assert delta == pytest.approx(objective.cost(swaps.plan) - before, abs=1e-7)
            assert not problem.breaches(swaps.plan)
            applied += 1
    assert applied


@given(
    SEEDS,
    st.sampled_from(["liu", "route"]),
    st.sampled_from(["s-shape", "optimal", "sequence"]),
    st.booleans(),
)
def test_a_delta_is_the_difference_of_two_costs(seed, objective, routing, soft):
    problem = random_warehouse(seed, objective=objective, routing=routing, **(SOFT if soft else {}))
    check_deltas(problem, problem.objective, seed)


@given(SEEDS, st.sampled_from(["sketch", "pairs", "tours"]))
def test_a_surrogates_deltas_are_exact_for_its_own_cost(seed, model):
    problem = random_warehouse(seed, level_seconds=(0, 4))
    check_deltas(problem, Surrogate(problem, 0.3, 0.2, model).objective(problem.start()), seed)


@given(SEEDS, st.booleans(), st.booleans())
def test_qap_cost_and_deltas_with_asymmetry_and_diagonals(seed, even_flows, even_distances):
    rng = np.random.default_rng(seed)
    a, b = rng.integers(-3, 9, (2, 6, 6))
    a, b = a + a.T * even_flows, b + b.T * even_distances
    problem, plan = problem_of_matrices("q", a, b), rng.permutation(6)
    assert problem.cost(plan) == (a * b[np.ix_(plan, plan)]).sum()
    other = rng.permutation(6)
    assert problem.objective.changes_from(plan)(other) == pytest.approx(
        problem.cost(other) - problem.cost(plan)
    )
    check_deltas(problem, problem.objective, seed)


@given(SEEDS)
def test_equation_3_term_by_term(seed):
    problem = random_warehouse(seed, objective="liu")
    plan, t, item = problem.start(), problem.ratio, problem.units.item
    s = problem.similarity.as_matrix().toarray() + np.eye(len(t))
    faces = range(problem.units.filled)
    pairs = sum(
        t[item[u]] * s[item[u], item[v]] * problem.floor.slot_distances(plan[u], plan[v])
        for u in faces
        for v in faces
    )
    depot = sum(t[item[u]] * problem.floor.depot_distance[plan[u]] for u in faces)
    assert problem.cost(plan) == pytest.approx(pairs / 2 + depot)


@pytest.mark.parametrize(
    ("measure", "value"),
    [("both", (0.5 + 1) / 2), ("either", (0.5 + 1) / 4), ("jaccard", 2 / 4), ("trip", 2 * 2 / (4 + 4))],
)
def test_similarity_measures(measure, value):
    orders = "order,sku,quantity\n1,A,2\n1,B,4\n2,A,3\n2,B,3\n3,A,1\n4,B,1\n"
    problem = warehouse(orders=orders, layout={"aisles": 1, "bays": 1}, measure=measure)
    assert problem.similarity.value.tolist() == pytest.approx([value, value])


def test_orders_are_dealt_in_turn_to_faces_in_slot_order():
    problem = warehouse(
        orders=lines("A", "A", "A"), items=[{"sku": "A", "slots": 2}], layout={"aisles": 1, "bays": 3}
    )
    for plan in ([0, 4, 1, 2, 3, 5], [4, 0, 1, 2, 3, 5]):
        assert problem.objective.cost(np.array(plan)) == pytest.approx((3 + 7 + 3) / 3)


def test_each_soft_rule_has_its_line():
    items = [{"sku": "A", "family": "f", "fragile": 1, "weight": 1}, {"sku": "B", "family": "f", "weight": 9}]
    current = [{"slot": "A01-01-1L", "sku": "A"}, {"slot": "A01-01-1R", "sku": "B"}]
    layout = {"aisles": 2, "bays": 1, "levels": 2}
    problem = warehouse(orders=lines("AB", "A"), items=items, layout=layout, current=current, **SOFT)
    parts = problem.objective.parts(problem.plan_of({"A01-01-1L": "A", "A02-01-2L": "B"}))
    assert parts == pytest.approx(
        {"walking": (12 + 3) / 2, "levels": 4 / 2, "moves": 2 / 2}
        | {"families": 0.5 * 6, "heavy_after_fragile": 3 / 2, "aisle_balance": 7 / 9}
    )


def test_the_forecast_follows_drift_and_places_newcomers():
    orders = lines(*(["steady", "fading" if k < 500 else "rising"] for k in range(700)))
    items = [{"sku": "rising", "family": "f"}, {"sku": "new", "family": "f"}, {"sku": "unknown"}]
    problem = warehouse(orders=orders, items=items, layout={"aisles": 1, "bays": 3})
    share = dict(zip(problem.items.skus, forecast_shares(problem.orders, problem.items, True), strict=True))
    assert share["rising"] > 3 * share["fading"]
    assert share["new"] == share["rising"] > share["unknown"] > 0


def test_every_qaplib_solution_has_its_published_cost(data):
    known = {row["name"]: float(row["best_known"]) for row in read_table(data / "qaplib/best_known.csv")}
    for name, cost in known.items():
        problem = load_problem(data / f"qaplib/{name}.dat")
        assert problem.cost(read_plan(problem, data / f"qaplib/{name}.sln")) == cost, name
    problem = load_problem(data / "qaplib/other-versions/kra32.dat")
    assert problem.cost(read_plan(problem, data / "qaplib/other-versions/kra32.sln")) == 88_700
    assert "88,900" in problem.read_log.warnings[0]
    assert load_problem(data / "qaplib/other-versions/esc8b.dat").size == 8


@given(SEEDS, st.sampled_from([1, 2]))
@settings(max_examples=6)
def test_large_families_cost_what_their_pairs_add_up_to(seed, blocks):
    family = ["large"] * 30 + ["other"] * 20 + ["small"] * 3 + [""] * 3
    items = [{"sku": f"S{k:02d}", "family": name} for k, name in enumerate(family)]
    layout = {"aisles": 4, "bays": 4 // blocks, "blocks": blocks, "levels": 2}
    problem = warehouse(orders=lines(["S00"]), items=items, layout=layout, family_weight=1)
    plan = np.random.default_rng(seed).permutation(problem.size)
    metres = problem.floor.slot_distances(plan[:53, None], plan[:53])
    are_kin = np.equal.outer(family[:53], family[:53])
    to_kin = (metres * are_kin).sum(axis=1) / (are_kin.sum(axis=1) - 1)
    assert problem.objective.parts(plan)["families"] == pytest.approx(to_kin.mean())
    check_deltas(problem, problem.objective, seed)


@given(SEEDS)
@settings(max_examples=6)
def test_the_sketchs_deltas_are_exact_in_several_blocks(seed):
    layout = {"aisles": 3, "bays": 2, "blocks": 3, "depot": [3, 4]}
    problem = warehouse(orders=skewed_orders(40, 20, seed), layout=layout)
    objective = Surrogate(problem, 0.3, 0.2, "sketch").objective(problem.start())
    assert objective.state(problem.start()).cost[0] == pytest.approx(objective.cost(problem.start()))
    check_deltas(problem, objective, seed)
