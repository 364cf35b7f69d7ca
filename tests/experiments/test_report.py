import json
import re
import shutil
import zipfile
from pathlib import Path

import fastexcel
import numpy as np
import pytest

import slotopt
from slotopt.experiments.folders.studies import write_simulation
from slotopt.experiments.planning.measure import Measure
from slotopt.experiments.planning.moves import move_groups
from slotopt.experiments.reports.move_list import MoveList
from slotopt.experiments.reports.recommendation import recommend
from slotopt.operators.repair import shuffled
from tests.builders import lines, read_table, slot_names, write_inputs
from tests.experiments.browsing import centre, colour_at, small_site

HOSTILE = ["<b>x</b>", "</script>", "[red]", "=1+1", "{=2}", "$a^$", "<!--"]
LAYOUT = {"aisles": 2, "bays": 2, "levels": 2}


def test_users_text_stays_text_everywhere(cli, tmp_path, page):
    today = [
        {"slot": slot, "sku": sku} for slot, sku in zip(slot_names(**LAYOUT)[::-1], HOSTILE, strict=False)
    ]
    files = write_inputs(
        tmp_path, orders=lines(HOSTILE, HOSTILE[:3], HOSTILE[2:]), layout=LAYOUT, current=today
    )
    flags = [part for name, path in files.items() for part in (f"--{name}", path)]
    shown = cli("run", *flags, "--strategy", "liu", "--explain", "--out", "o").out
    assert all(sku in shown for sku in HOSTILE)
    assert "'=1+1" in {row["sku"] for row in read_table(tmp_path / "o/assignment.csv")}
    assert cli("evaluate", "o", "--json").json["breaches"] == []
    book = fastexcel.read_excel(tmp_path / "o/plan.xlsx")
    assert book.sheet_names == ["Summary", "Assignment", "Moves"]
    assert set(book.load_sheet("Moves").to_polars()["sku"]) == set(HOSTILE)
    assert b"<f" not in zipfile.ZipFile(tmp_path / "o/plan.xlsx").read("xl/worksheets/sheet2.xml")

    page.goto((tmp_path / "o/report.html").as_uri())
    assert page.locator("b").count() == 0
    assert "Liu's clustering" in page.inner_text("main")
    page.fill("#search", "</script>")
    assert page.inner_text("#found").count("</script>") == 1
    assert "Today: A02-02-2L. The plan: A0" in page.inner_text("#found")
    assert page.locator("b").count() == 0


@pytest.fixture(scope="module")
def studied(example, tmp_path_factory):
    """A result with a trade-off, and a simulation of five assignments with long names."""
    folder = tmp_path_factory.mktemp("studied") / "plan"
    problem = slotopt.load_problem(example, max_moves=20)
    outcome = slotopt.run(problem, budget=slotopt.Budget(iterations=30_000))
    slotopt.write_results(outcome, folder)
    front = slotopt.tradeoff(slotopt.load_problem(example), slotopt.Budget(iterations=20_000))
    slotopt.write_tradeoff(front, folder)
    plans = {
        f"results/of/last/week/variant-number-{k}/assignment.csv": plan
        for k, plan in enumerate(front.plans[:5])
    }
    write_simulation(slotopt.simulate(problem, plans, pickers=2, order_count=100), problem, folder)
    return folder


def stored(folder, name="result.json"):
    return json.loads((folder / name).read_text("utf-8"))


def test_the_report_answers_first_and_takes_in_later_studies(cli, example, studied, tmp_path, page):
    result = stored(studied)
    assert (
        cli("report", studied, "--map", "floor.png").code
        == cli("report", studied, "--map", "floor.svg").code
        == 0
    )
    assert (tmp_path / "floor.png").read_bytes().startswith(b"\x89PNG")

    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((studied / "report.html").as_uri())
    assert len(requests) == 1
    saving, _, wages, moves, _ = page.locator(".card strong").all_inner_texts()
    assert saving == f"{result['judgement']['savings']['today']['percent']:.1f}%"
    assert (wages, moves) == (f"{abs(result['payback']['money_a_year']):,.0f}", str(result["moves"]))
    assert page.inner_text("main").count("Advice:") == (2 if page.locator("#move-list .alert").count() else 1)
    assert f"{result['moves']} (this plan)" in page.inner_text(".study table >> nth=0")
    assert "This plan" in page.locator(".study svg").first.text_content()
    assert "Saving (m a tour)" in " ".join(page.inner_text("#move-list").split())
    assert re.search(
        r"Under 'variant-number-\d', the quickest of the others, an order takes .* less",
        page.inner_text(".study >> nth=1"),
    )
    expected = result["measure"]["expected"]
    assert f"{sum(expected['plan'].values()):,.1f}" in page.inner_text("#measure")

    page.select_option("#level", "2")
    first = read_table(example.with_name("current.csv"))[2]
    page.locator("canvas.heat").first.scroll_into_view_if_needed()
    page.mouse.move(*centre(page, first["slot"], "maps[0]"))
    name, held, _ = page.locator(".tooltip:visible").inner_text().split("\n")
    assert (name, held.split()[0]) == (first["slot"], first["sku"])

    moved = read_table(studied / "moves.csv")[0]
    page.fill("#search", moved["sku"].lower())
    assert f"Today: {moved['from']}" in page.inner_text("#found")
    page.fill("#search", "")
    page.select_option("#level", "")
    assert colour_at(page, moved["from"], "changeMap") in ("#0072b2", "#d55e00")


@pytest.mark.parametrize(("width", "media"), [(390, "screen"), (1280, "screen"), (718, "print")])
def test_all_can_be_read_on_a_phone_a_desktop_and_a4(studied, page, width, media):
    page.set_viewport_size({"width": width, "height": 900})
    page.emulate_media(media=media)
    page.goto((studied / "report.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    smallest_text = """Math.min(...[...document.querySelectorAll("svg text")].map(
        (text) => parseFloat(getComputedStyle(text).fontSize) * text.ownerSVGElement.getScreenCTM().a))"""
    assert page.evaluate(smallest_text) >= 10
    most_lines = """Math.max(...[...document.querySelectorAll(".moves .name, td.number")].map((cell) => {
        const range = document.createRange();
        range.selectNodeContents(cell);
        return range.getClientRects().length;
    }))"""
    assert page.evaluate(most_lines) == 1
    if width > 390:
        overhang = (
            "[...document.querySelectorAll('.study .scroll')].map((box) => box.scrollWidth - box.clientWidth)"
        )
        assert page.evaluate(overhang) == [0, 0]


def test_a_long_move_list_is_printed_whole(studied, tmp_path, page):
    rows = [[n, "x", "A1", "A2", n, 1.0, n, "Nearer", "", None, 5.0] for n in range(1, 351)]
    shutil.copy(studied / "result.json", tmp_path)
    (tmp_path / "report.json").write_text(
        json.dumps(stored(studied, "report.json") | {"moves": rows}), "utf-8"
    )
    slotopt.write_report(tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    steps = page.locator("tr.move:visible")
    assert steps.count() == 300
    page.emulate_media(media="print")
    assert steps.count() == 350
    page.emulate_media(media="screen")
    page.click("#all-steps")
    assert steps.count() == 350


@pytest.mark.parametrize("objective", ["route", "hours"])
def test_a_worse_plans_figure_lies_within_its_interval(example, tmp_path, page, objective):
    problem = slotopt.load_problem(example, objective=objective)
    ranked = slotopt.load_problem(
        example, objective=objective, current=problem.assignment(slotopt.solve(problem, "abc").plan)
    )
    slotopt.write_results(slotopt.run(ranked, "random"), tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    assert re.match("More walking|Hours lost", page.inner_text(".card"))
    figure, interval, *_ = page.locator(".card strong").all_inner_texts()
    low, high = map(float, interval.rstrip("%").split(" to "))
    assert 0 < low <= float(figure.rstrip("%")) <= high
    assert page.inner_text("#recommendation").startswith(("Advice: keep", "Advice: no gain"))


def test_a_carts_tour_is_no_order_and_the_latest_orders_can_be_followed(tmp_path, page):
    problem = slotopt.load_problem(**small_site(tmp_path), cart_size=3)
    outcome = slotopt.run(problem, "abc")
    slotopt.write_results(outcome, tmp_path / "o")
    page.goto((tmp_path / "o/report.html").as_uri())
    page.fill("#order", "8")
    right = slotopt.pick_list(problem, outcome.result.plan, "8")
    assert (
        page.inner_text("#tours figcaption >> nth=1")
        == f"The plan. A cart of 2 orders (7, 8): {right['metres']:.0f} m, 4 stops"
    )
    stops = page.locator(".stops").last.locator("li").all_inner_texts()
    assert [stop.split(":")[0] for stop in stops] == [pick["slot"] for pick in right["picks"]]
    page.fill("#order", "80")
    assert "There is no order 80 here" in page.inner_text("#no-order")


def test_a_report_of_the_first_release_still_draws(tmp_path, page):
    for name in ("result.json", "report.json"):
        shutil.copy(Path(__file__).parents[1] / "stored/format-1/plan" / name, tmp_path)
    slotopt.write_report(tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    data = stored(tmp_path, "report.json")
    page.fill("#search", data["skus"][0])
    assert data["floor"]["names"][data["layouts"][1].index(0)] in page.inner_text("#found")
    assert colour_at(page, data["moves"][0][2], "changeMap") in ("#0072b2", "#d55e00")


def point(moves, gain):
    return {"moves": moves, "net_money": gain, "saving_low": 1.0}


@pytest.mark.parametrize(
    ("best", "words"),
    [
        (None, "carry out the plan"),
        (point(21, 900), "carry out the plan"),  # much the same plan
        (point(80, 105), "carry out the plan"),  # much the same gain
        (point(80, 900) | {"saving_low": -1.0}, "carry out the plan"),
        (point(80, 900), "work from tradeoff/moves-80.csv"),
    ],
)
def test_there_is_one_recommendation_and_it_takes_in_the_tradeoff(studied, best, words):
    money = {
        "wage": 20.0,
        "walking_speed": 1.0,
        "move_minutes": 5.0,
        "days": 90,
        "horizon_days": 90,
        "before": 1000,
        "plan": 850,
        "moving": 50,
    }
    result = stored(studied) | {"moves": 20, "money": money, "advice": "reslot"}
    result["payback"] |= {"tours": 10, "days": 30}
    front = best and stored(studied, "tradeoff.json") | {"best": best}
    advice = recommend(result, MoveList([]), front)
    assert (words in advice.text, advice.is_for_the_plan) == (True, words.startswith("carry"))
    if front:  # a trade-off on other assumptions says nothing about this plan
        assert recommend(result, MoveList([]), front | {"move_minutes": 30.0}).is_for_the_plan
    result["payback"]["days"] = 400
    assert "only if its saving will last" in recommend(result, MoveList([]), None).text


def test_a_result_of_the_first_release_is_not_advised_against_its_own_tradeoff(studied):
    result = stored(studied) | {"moves": 6, "advice": "reslot"}
    del result["money"]
    result["payback"] |= {"tours": 9_000, "days": 900, "moving_money": 10.0, "money_a_year": 4.0}
    front = stored(studied, "tradeoff.json") | {"best": point(0, 0)}
    assert recommend(result, MoveList([]), front).text.startswith("Advice: keep today's layout")
    assert "only if its saving will last" in recommend(result, MoveList([]), None).text


def test_the_money_is_the_hours_at_the_wage(tmp_path):
    # Each of 10 days has one tour, of 9 m today and 3 m under the plan.
    orders = [{"order": day, "sku": "tea", "date": f"2025-03-{day + 10}"} for day in range(10)]
    problem = slotopt.load_problem(
        orders=orders,
        layout={"aisles": 1, "bays": 4},
        current={"A01-04-1L": "tea"},
        wage=36,
        walking_speed=0.5,
    )
    money = slotopt.run(problem, "abc").as_dict()["money"]
    a_year = 365.25 * 36 / 0.5 / 3600
    assert [money[key] for key in ("before", "plan", "moving")] == pytest.approx([9 * a_year, 3 * a_year, 3])


@pytest.mark.parametrize("settings", [{}, {"objective": "hours", "faces_together": False}, {"cart_size": 3}])
def test_the_move_list_adds_up_to_what_the_search_lowered(example, settings):
    outcome = slotopt.run(
        slotopt.load_problem(example, **settings), "anneal", slotopt.Budget(iterations=20_000)
    )
    result, objective = outcome.as_dict(), outcome.measure.objective
    before, after = (sum(result["measure"]["expected"][name].values()) for name in ("before", "plan"))
    temporary = result["moves_temporary"] * objective.move_price
    # A face keeps its share of its item's lines as it moves, where a plan deals them in slot order.
    assert outcome.moves[-1].saving_so_far == pytest.approx(before - after - temporary, rel=0.03)
    assert objective.cost(outcome.result.plan) == pytest.approx(result["details"]["measured"], rel=0.01)


def test_the_list_keeps_that_measure_while_skus_come_from_reserve(example):
    """They are dead stock here, so it makes next to no difference where they go."""
    plain = slotopt.load_problem(example)
    items = read_table(example.with_name("items.csv"))
    problem = slotopt.load_problem(example, items=items + [{"sku": f"idle{k}"} for k in range(6)])
    plan = shuffled(problem.rules, problem.start(), np.random.default_rng(0))
    measure = Measure(problem)
    groups = move_groups(problem, plan, measure)
    before, after = (sum(costs.values()) for costs in measure.record(plan)["expected"].values())
    assert len(problem.items) == len(plain.items) + 6
    assert groups[-1].saving_so_far == pytest.approx(before - after, abs=0.005 * before)


@pytest.mark.parametrize("today", [{"A01-01-1L": "idle"}, {"A01-01-1L": "tea", "A01-01-1R": "milk"}])
def test_a_layout_for_today_that_is_no_plan_does_not_stop_the_result(today):
    """The first has no ordered SKU, and the second two SKUs that need the one cold slot."""
    problem = slotopt.load_problem(
        orders=lines(*[["tea"], ["tea", "milk"]] * 300),
        layout={"aisles": 1, "bays": 1},
        items=[{"sku": sku, "zone": "cold"} for sku in ("tea", "milk")],
        slots=[{"slot": "A01-01-1L", "zone": "cold"}],
        current=today,
        objective="hours",
        choose_skus=True,
    )
    expected = slotopt.run(problem, "abc").as_dict()["measure"]["expected"]
    assert expected["plan"]["walking"] == pytest.approx(expected["before"]["walking"])
