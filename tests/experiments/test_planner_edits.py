"""The planner moves only what is meant, says what it did, and shows what a search lowers."""

import csv
import re
from typing import get_type_hints

import numpy as np
import pytest
from playwright.sync_api import expect

import slotopt
from slotopt.experiments.planner.api import Api
from slotopt.experiments.planner.board import Board
from slotopt.experiments.planner.searching import SearchRequest
from slotopt.experiments.planner.workspace import Workspace
from slotopt.experiments.planning.measure import Measure
from tests.builders import lines, slot_names, write_inputs
from tests.experiments.browsing import (
    centre,
    drag,
    move,
    open_scenario,
    placed,
    revisions,
    save_copy,
    small_site,
)


def test_a_lifted_item_stays_behind_and_so_does_one_that_is_hidden_or_not_found(page, serve, tmp_path):
    workspace = serve(**small_site(tmp_path))
    save_copy(page, "Other")
    page.fill("#search", "tea")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(page.locator("#lifted")).to_contain_text("Lifted tea")
    open_scenario(page, "Main")
    expect(page.locator("#lifted")).to_be_empty()
    page.mouse.click(*centre(page, "A01-01-1L"))
    page.keyboard.press("Enter")

    for text in ("no such thing", "green"):
        page.fill("#search", "milk")
        page.fill("#search", text)
        page.focus("#map")
        page.keyboard.press("p")
    page.fill("#search", "milk")
    page.select_option("#level", "1")
    page.focus("#map")
    page.keyboard.press("b")
    assert revisions(page, workspace) == {"Main": 1, "Other": 1}


def test_a_double_click_acts_once_and_a_typed_word_is_no_command(page, serve, tmp_path):
    workspace = serve(**small_site(tmp_path))
    page.fill("#search", "tea")
    page.keyboard.press("Enter")
    page.keyboard.type("bag")
    expect(page.locator("#where")).to_contain_text("rice")
    page.fill("#target", "a01-01-1l")
    page.dblclick("#move")
    expect(page.locator("#where")).to_contain_text("A01-01-1L: rice")
    page.dblclick("#block")
    expect(page.locator("#where")).to_have_text("A01-01-1L: empty, blocked")
    assert revisions(page, workspace) == {"Main": 3}


def test_a_drag_moves_nothing_unless_it_ends_on_a_slot_in_view(page, serve, tmp_path):
    workspace = serve(**small_site(tmp_path))
    page.evaluate("board.camera.lookAt(1, 1, 1.5)")
    hidden = centre(page, "A03-01-1L")
    assert hidden[1] > sum(page.locator("#map").bounding_box()[key] for key in ("y", "height"))
    drag(page, "A03-04-2R", hidden)

    left, top, _, _ = page.evaluate("board.rectangle(board.floor.names.indexOf('A03-04-2R'))")
    frame = page.locator("#map").bounding_box()
    page.mouse.move(frame["x"] + left + 1, frame["y"] + top + 9)  # an unsteady click, across a slot's edge
    page.mouse.down()
    page.mouse.move(frame["x"] + left - 2, frame["y"] + top + 9)
    page.mouse.up()
    assert revisions(page, workspace) == {"Main": 1}
    drag(page, "A03-04-2R", "A03-03-1R")
    assert revisions(page, workspace) == {"Main": 2}


def test_keys_in_a_dialog_stay_there_and_messages_go_when_they_stop_being_true(page, serve, tmp_path):
    workspace = serve(**small_site(tmp_path))
    page.fill("#search", "tea")
    page.click("#block")
    expect(page.locator("#message")).to_contain_text("A03-04-2R is blocked.")
    expect(page.locator("#message")).to_contain_text(f"tea went to {placed(workspace)['tea']}")
    page.click("#show-load")
    expect(page.locator("#load")).to_be_visible()
    page.focus("#close-load")
    page.keyboard.press("Control+z")
    page.click("#close-load")
    assert revisions(page, workspace) == {"Main": 2}

    page.select_option("#strategy", "abc")
    page.click("#optimise")
    expect(page.locator("#job")).to_contain_text("Done: 6 faces moved")
    page.click("#judge")
    expect(page.locator("#verdict")).to_contain_text("less than today in-sample")
    page.click("#restart")
    expect(page.locator("#message")).to_contain_text("Undo takes that back")
    expect(page.locator("#job")).to_be_empty()
    expect(page.locator("#verdict")).to_be_empty()
    expect(page.locator("#moves")).to_have_text("no moves")
    page.keyboard.press("Control+z")
    expect(page.locator("#message")).to_have_text("The last change is undone.")
    expect(page.locator("#moves")).to_contain_text("6 moves, 0.5 hours")


def test_a_search_is_followed_from_any_scenario_and_the_list_keeps_its_clicks(page, serve, tmp_path):
    workspace = serve(**small_site(tmp_path))
    save_copy(page, "Busy")
    page.fill("#seconds", "600")
    page.select_option("#strategy", "anneal")
    page.dblclick("#optimise")
    expect(page.locator("#job")).to_contain_text(re.compile("Searching Busy: .* cost"))
    assert not workspace.project.jobs["02-busy"].stop.is_set()
    expect(page.locator("#message")).to_be_empty()

    page.hover("#scenarios >> text=Main")
    page.mouse.down()
    for _ in range(2):  # the page hears news between press and release
        page.wait_for_event("requestfinished")
    page.mouse.up()
    expect(page.locator("#scenario-title")).to_have_text("Main")
    expect(page.locator("#scenarios tr").last).to_contain_text("Busy searching")
    page.click("#stop")
    expect(page.locator("#running")).to_be_hidden()
    cost = workspace.project.prices["02-busy"].measure
    assert cost < workspace.project.prices["01-main"].measure
    expect(page.locator("#scenarios tr").last.locator("td").nth(1)).to_have_text(f"{cost:.2f}")


def test_a_download_is_named_after_its_scenario_and_is_what_the_tab_shows(page, serve, tmp_path):
    serve(**small_site(tmp_path))
    page.click("text=List to print")
    expect(page.locator("#download-message")).to_contain_text("moves nothing")
    save_copy(page, "Früh/spät")
    other = page.context.new_page()
    other.goto(page.url)
    expect(other.locator("#cost")).not_to_be_empty()
    move(page, "tea", "A01-01-1L")

    other.click("text=Assignment")
    expect(other.locator("#download-message")).to_contain_text(
        "Nothing was downloaded. This scenario has changed"
    )
    expect(other.locator("#moves")).to_contain_text("1 move")
    with other.expect_download() as download:
        other.click("text=Assignment")
    assert download.value.suggested_filename == "orders - Früh_spät - assignment.csv"
    assert "A01-01-1L,tea" in download.value.path().read_text("utf-8")


def test_skus_without_a_pick_face_are_named(page, serve, tmp_path):
    orders = lines(*[["tea", "milk"]] * 3, ["tea", "nuts"], ["tea", "nuts", "rice"])
    current = [{"slot": "A01-01-1L", "sku": "rice"}, {"slot": "A01-01-1R", "sku": "tea"}]
    files = write_inputs(tmp_path, orders=orders, layout={"aisles": 1, "bays": 1}, current=current)
    serve(**files, choose_skus=True)
    page.click("text=2 SKUs with no pick face >> visible=true >> nth=-1")
    expect(page.locator("#off-floor li")).to_have_text(["nuts: 2 picks", "rice: 1 pick, leaves A01-01-1L"])
    page.fill("#search", "nuts")
    expect(page.locator("#matches li")).to_have_text("nuts, with no pick face")


def drifting_orders(count=900):
    """Three SKUs sell at first, and three others take over."""
    rng, rows = np.random.default_rng(0), []
    for order in range(count):
        rising = rng.random() < (0.9 if order > 0.65 * count else 0.02)
        skus = {f"{'new' if rising else 'old'}{rng.integers(3)}", f"steady{rng.integers(2)}"}
        date = np.datetime64("2025-01-01") + order // 5
        rows += [{"order": order, "sku": sku, "date": str(date)} for sku in sorted(skus)]
    return rows


def drifting_site(folder):
    layout = {"aisles": 4, "bays": 1}
    skus = ["steady0", "steady1", "old0", "old1", "old2", "new0", "new1", "new2"]
    current = [{"slot": slot, "sku": sku} for slot, sku in zip(slot_names(**layout), skus, strict=True)]
    return write_inputs(folder, orders=drifting_orders(), layout=layout, current=current)


def test_the_page_the_search_and_the_move_list_have_one_measure(page, serve, tmp_path):
    serve(**drifting_site(tmp_path))
    expect(page.locator("#cost-label")).to_have_text("Metres a tour, on coming demand")
    before = {name: float(page.inner_text(name)) for name in ("#cost", "#past")}
    page.fill("#seconds", "0.3")
    page.select_option("#strategy", "anneal")
    page.click("#optimise")
    expect(page.locator("#job")).to_contain_text("The figure on all past orders rose")
    saved = before["#cost"] - float(page.inner_text("#cost"))
    assert saved > 0 > before["#past"] - float(page.inner_text("#past"))
    with page.expect_download() as download:
        page.click("text=Move list")
    *_, last = csv.DictReader(download.value.path().read_text("utf-8").splitlines())
    assert float(last["saving_so_far"]) == pytest.approx(saved, abs=0.011)
    page.click("#optimise")
    expect(page.locator("#job")).to_have_text("Done: nothing better was found, so the scenario is as it was.")

    page.click("#judge")
    expect(page.locator("#verdict")).to_contain_text(
        "In-sample: walking the latest 180 orders, which the plan knows"
    )
    later = "order,sku,date\n" + "".join(f"{order},new0,2026-01-01\n" for order in range(2000, 2040))
    page.set_input_files(
        "#later-orders", {"name": "later.csv", "mimeType": "text/csv", "buffer": later.encode()}
    )
    page.click("#judge")
    expect(page.locator("#verdict")).to_contain_text("less time than today, on 40 later orders")

    page.click("#no-later-orders")
    page.click("#restart")
    page.check("#hold-back")
    page.click("#optimise")
    expect(page.locator("#job")).to_contain_text("Done")
    page.click("#judge")
    expect(page.locator("#verdict")).to_contain_text("the latest 180 orders, which the search did not see")


def searched(project, **request):
    scenario = project.scenario("01-main")
    project.optimise(
        "01-main", scenario.revision, SearchRequest("anneal", slotopt.Budget(iterations=4_000), **request)
    )
    project.jobs["01-main"].ended.result(120)
    assert project.jobs["01-main"].message.startswith("Done")
    return project.scenario("01-main").board


def test_a_search_that_holds_orders_back_does_not_depend_on_them(tmp_path):
    boards = []
    for name, renamed in (("a", {}), ("b", {"new0": "old0", "new1": "old1", "new2": "old2"})):
        (tmp_path / name).mkdir()
        flags = drifting_site(tmp_path / name)
        rows = [
            row | {"sku": renamed.get(row["sku"], row["sku"])} if row["order"] >= 720 else row
            for row in drifting_orders()
        ]
        flags |= write_inputs(tmp_path / name, orders=rows)
        boards.append(searched(Workspace(tmp_path / name / "planner", None, flags).project, holds_back=True))
    assert boards[0].contents.tolist() == boards[1].contents.tolist()
    assert not boards[0].knows_latest


def test_most_moves_count_from_the_scenario_or_from_today(tmp_path):
    project = Workspace(tmp_path / "planner", None, small_site(tmp_path)).project
    today = project.problem.today

    def moves(board):
        return int(((board.contents != today) & (board.contents >= 0)).sum())

    assert moves(searched(project, max_moves=2)) == 2
    assert moves(searched(project, max_moves=3, counts_from_today=True)) == 3
    assert moves(searched(project, max_moves=3)) > 3
    with pytest.raises(slotopt.InputError, match="moves from today already"):
        searched(project, max_moves=3, counts_from_today=True)


@pytest.mark.parametrize("settings", [{}, {"objective": "hours"}, {"cart_size": 3, "family_weight": 0.1}])
def test_prices_that_follow_edits_are_those_worked_out_afresh(example, tmp_path, settings):
    project = Workspace(tmp_path, str(example), settings).project
    problem, rng = project.problem, np.random.default_rng(0)
    contents = project.today.contents.copy()
    for swaps in (1, 1, 3, 40, 2):
        for a, b in rng.choice(problem.size, (swaps, 2)):
            contents[[a, b]] = contents[[b, a]]
        price, plan = project.pricer.price(Board(contents.copy())), problem.units.plan_of(contents)
        assert price.past == pytest.approx(problem.cost(plan))
        assert price.parts == pytest.approx(Measure(problem).record(plan)["expected"]["plan"])


def test_a_plan_that_knew_the_later_orders_is_not_judged_fairly_on_them(tmp_path):
    flags = drifting_site(tmp_path)
    slotopt.write_results(slotopt.run(slotopt.load_problem(**flags), "abc"), tmp_path / "plan")
    workspace = Workspace(tmp_path / "planner", str(tmp_path / "plan"), {"until": "2025-05-31"})
    api, place = Api(workspace), {"project": workspace.project.id, "scenario": "01-main"}
    asked = get_type_hints(api.judge)["asked"](**place)
    assert "in-sample" in api.judge(asked)["headline"]
    workspace.project.edit("01-main", 1, "restart", [])
    assert "on 145 later orders" in api.judge(asked)["headline"]


def test_under_hours_the_moves_that_any_plan_needs_count_against_it(tmp_path):
    flags = small_site(tmp_path, current=[{"slot": "A01-01-1L", "sku": "tea"}])
    project = Workspace(tmp_path / "planner", None, flags | {"objective": "hours"}).project
    assert project.prices["01-main"].measure - project.pricer.today.measure == pytest.approx(5 * 5 / 60)


def test_today_is_priced_as_it_stands_where_picks_from_reserve_count(tmp_path):
    orders = lines(*[["tea"]] * 30, ["rice"], ["milk"], ["milk"])
    current = [{"slot": "A01-01-1L", "sku": "rice"}, {"slot": "A01-01-1R", "sku": "milk"}]
    files = write_inputs(tmp_path, orders=orders, layout={"aisles": 1, "bays": 1}, current=current)
    project = Workspace(
        tmp_path / "planner", None, files | {"objective": "hours", "choose_skus": True}
    ).project
    judged = project.judge.outcome(project.scenario("01-main")).judgement.hours["layouts"]["today"]
    assert (
        project.pricer.today.parts["reserve_picking"]
        == pytest.approx(judged["reserve_picking"])
        == 30 * 2 / 60
    )
