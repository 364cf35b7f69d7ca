import re

import pytest

from slotopt import Budget, load_problem, make_strategy, solve
from tests.builders import ROOT

PROBLEM = load_problem("liu2004")
TABLE_2 = [1, 2, 3, 4, 5, 6, 7, 8, 10, 9, 11, 12, 13, 14, 15, 16, 17]
TABLE_3 = [
    {3, 4}, {3, 4, 5}, {7, 8}, {2, 3, 4, 5}, {13, 14}, {2, 3, 4, 5, 7, 8}, {2, 3, 4, 5, 7, 8, 11},
    {*range(2, 9), 11}, {9, 12}, {13, 14, 15}, {*range(2, 10), 11, 12}, {*range(2, 16)} - {10},
    {*range(2, 18)} - {10, 16}, {*range(2, 18)} - {16}, {*range(1, 18)} - {16}, {*range(1, 18)},
]  # fmt: skip


def cost_of(order):
    skus = [str(item) for item in order for _ in range(4 if item == 9 else 3)]
    return PROBLEM.cost(PROBLEM.plan_of({str(slot): sku for slot, sku in enumerate(skus, 1)}))


def test_ranking_gives_table_2():
    details = solve(PROBLEM, "liu").details
    assert list(map(int, details["ranking"])) == TABLE_2
    assert round(details["ranking_cost"], 2) == 58_344.09


def test_clustering_gives_table_3():
    group = {item: {item} for item in range(1, 18)}
    for (a, b, _), printed in zip(solve(PROBLEM, "liu").details["merges"], TABLE_3, strict=True):
        assert group[int(a)] | group[int(b)] == printed
        group |= dict.fromkeys(printed, printed)


def test_interchanging():
    result = solve(PROBLEM, "liu")
    order = list(dict.fromkeys(map(int, PROBLEM.assignment(result.plan).values())))
    assert order == [1, 2, 3, 4, 5, 6, 7, 8, 11, 9, 12, 13, 14, 10, 15, 17, 16]
    assert round(result.cost, 2) == 57_090.73


def test_exchanging_neighbours_as_table_4_does():
    tries = solve(PROBLEM, make_strategy("liu", {"exchange_neighbours": True})).details["interchanges"][:3]
    assert [(t["candidate"], round(t["cost"] - cost_of(TABLE_2), 2), t["kept"]) for t in tries] == [
        ("3", 192.15, False),
        ("7", 386.85, False),
        ("13", -9.54, True),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_tabu_reaches_the_best_known_plan(seed):
    assert round(cost_of([1, 10, 6, 3, 2, 4, 5, 7, 8, 11, 9, 12, 14, 13, 15, 17, 16]), 2) == 56_387.36
    result = solve(PROBLEM, "tabu", Budget(iterations=100_000, target=56_387.36), seed, threads=1)
    assert (round(result.cost, 2), result.stopped_by) == (56_387.36, "target")


@pytest.mark.parametrize(("column", "exchange"), [(3, False), (4, True)])
def test_the_manuals_table_4_is_the_log_of_the_run(column, exchange):
    section = (ROOT / "docs/paper.md").read_text("utf-8").split("## Table 4")[1].split("## ")[0]
    rows = [line.split("|")[1:-1] for line in section.splitlines() if re.match(r"\| \d", line)]
    assert [int(row[0]) for row in rows] == list(range(16))
    printed = [(int(row[0]), move.strip()) for row in rows for move in row[column].split(";") if move.strip()]
    logged = []
    for tried in solve(PROBLEM, make_strategy("liu", {"exchange_neighbours": exchange})).details[
        "interchanges"
    ]:
        how = "with" if tried["exchange"] else "after"
        move = f"{tried['candidate']} {how} {tried['after']}: {tried['cost']:,.0f}"
        logged.append((tried["level"] - 1, f"**{move}**" if tried["kept"] else move))
    assert printed == logged


def test_explain_says_what_was_tried(cli):
    """Each row's words, carried out on the order of the items, must give that row's cost."""
    shown = cli("run", "--strategy", "liu", "--explain", "--param", "exchange_neighbours=true").out
    rows = re.findall(
        r"(Move|Exchange the neighbours) (\d+) (?:to just after|and) (\d+) +([\d,.]+) +(\w+)", shown
    )
    assert len(rows) == 14
    order = TABLE_2
    for verb, item, other, cost, kept in rows:
        item, other = int(item), int(other)
        if verb != "Move":
            assert order.index(other) == order.index(item) + 1
        tried = [each for each in order if each != item]
        tried.insert(tried.index(other) + 1, item)
        assert f"{cost_of(tried):,.2f}" == cost
        order = tried if kept == "Yes" else order
