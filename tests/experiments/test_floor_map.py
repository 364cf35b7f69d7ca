"""The floor map that both pages share, in a browser."""

import pytest
from playwright.sync_api import expect

import slotopt
from tests.builders import lines
from tests.experiments.browsing import (
    centre,
    colour_at,
    move,
    placed,
    revisions,
    save_copy,
    small_site,
    touch,
)

BLUE, ORANGE, QUIET = "#0072b2", "#d55e00", "#d3d9df"
UNSEEN = "[...board.floor.cells.keys()].filter((slot) => !board.shows(board.centre(slot))).length"


@pytest.mark.parametrize("size", [(1280, 720), (390, 800)])
def test_the_first_view_has_the_whole_floor_with_its_labels(page, serve, tmp_path, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    serve(**small_site(tmp_path, layout={"aisles": 4, "bays": 40, "levels": 2, "depot": [0, -6]}))
    assert page.evaluate(UNSEEN) == 0
    assert page.evaluate("board.shows(board.pixel(...board.floor.depot), 10)")
    frame = page.locator("#map").bounding_box()
    assert frame["y"] + frame["height"] <= size[1]
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    for control in ("#shown", "#level", "text=Fit"):
        page.click(control, trial=True)  # nothing covers it
    labels = page.evaluate("board.paint() ?? board.frameLabels")
    assert {"A01", "A04", "1"} <= set(labels)


def test_zoom_and_pan_by_keyboard_and_by_touch(page, serve, tmp_path):
    workspace = serve(**small_site(tmp_path))
    page.focus("#map")
    page.keyboard.type("+++")
    assert page.evaluate(UNSEEN) > 0
    x, y = centre(page, "A02-02-1L")
    page.keyboard.press("Shift+ArrowRight")
    assert centre(page, "A02-02-1L") == pytest.approx((x - 60, y))
    page.keyboard.press("ArrowUp")  # chooses the first slot, and the view follows
    assert page.evaluate("board.shows(board.centre(0))")
    page.keyboard.press("0")
    assert page.evaluate(UNSEEN) == 0

    x, y = centre(page, "A03-04-2R")
    touch(page, ((x - 200, y + 100), (x - 240, y + 100)), ((x - 120, y + 100), (x - 80, y + 100)))
    assert page.evaluate("board.camera.zoom") == pytest.approx(2, abs=0.05)
    page.evaluate("board.bringIntoView(board.floor.names.indexOf('A03-04-2R'))")
    x, y = centre(page, "A03-04-2R")
    touch(page, ((x, y), (x + 30, y)))  # on an item, but one that is not chosen
    assert centre(page, "A03-04-2R") == pytest.approx((x + 30, y), abs=1)
    assert revisions(page, workspace) == {"Main": 1}

    page.click("text=Fit")
    page.touchscreen.tap(*centre(page, "A03-04-2R"))
    expect(page.locator("#where")).to_contain_text("tea")
    touch(page, (centre(page, "A03-04-2R"), centre(page, "A01-01-1L")))
    expect(page.locator("#message")).to_have_text("tea went from A03-04-2R to A01-01-1L.")


def test_what_changed_on_the_map_and_on_the_racks_face(page, serve, tmp_path):
    serve(**small_site(tmp_path))
    move(page, "tea", "A01-02-2L")
    page.fill("#search", "")
    page.select_option("#shown", label="Changes from today")
    expect(page.locator("#legend")).to_contain_text("2 slots differ")
    assert [colour_at(page, slot) for slot in ("A01-02-2L", "A03-04-2R", "A03-04-1L")] == [
        BLUE,
        ORANGE,
        QUIET,
    ]

    page.select_option("#rack select", label="A01")
    left = [row.split() for row in page.locator("#rack tbody").first.locator("tr").all_inner_texts()]
    assert left[0] == ["Left", "Bay", "1", "Bay", "2", "Bay", "3", "Bay", "4"]
    assert left[1:] == [["Level", "2", "tea", "was", "empty"], ["Level", "1"]]
    page.locator("#rack tbody").first.locator("tr").nth(1).locator("button").nth(1).click()
    expect(page.locator("#where")).to_contain_text("A01-02-2L: tea")

    save_copy(page, "Other")
    move(page, "milk", "A02-01-1L")
    page.fill("#search", "")
    page.click("#scenarios >> text=Compare >> visible=true")
    expect(page.locator("#legend")).to_contain_text("Cost")
    assert [colour_at(page, slot) for slot in ("A01-02-2L", "A02-01-1L")] == [QUIET, BLUE]


def test_find_takes_any_part_in_any_case_and_goes_to_the_level(page, serve, tmp_path):
    workspace = serve(**small_site(tmp_path))
    page.select_option("#level", "1")
    page.locator("#search").press_sequentially("GREEN")
    expect(page.locator("#matches li")).to_have_text(
        ["tea (Green leaves), in A03-04-2R", "rice (Green bag), in A03-03-2R"]
    )
    page.click("#matches >> text=tea")
    expect(page.locator("#where")).to_contain_text("A03-04-2R")
    assert page.input_value("#level") == "2"
    page.fill("#search", "creme")
    expect(page.locator("#where")).to_have_text(f"{placed(workspace)['Crème']}: Crème")
    assert page.input_value("#level") == "1"
    page.fill("#search", "a02-03")
    expect(page.locator("#matches li")).to_have_count(4)


@pytest.mark.parametrize("carts", [{}, {"cart_size": 3}, {"cart_size": 2, "batching": "savings"}])
def test_any_orders_tour_is_followed_stop_by_stop(page, serve, tmp_path, carts):
    flags = small_site(tmp_path, orders=lines(["tea"], ["rice"], ["milk", "salt", "nuts"], ["Crème"])) | carts
    serve(**flags)
    page.fill("#order", "3")
    page.click("#follow")
    expect(page.locator("#stops li").first).to_be_visible()
    move(page, "salt", "A01-01-1L")  # the tour follows the edit
    expect(page.locator("#stops li").first).to_contain_text("A01-01-1L: salt")

    problem = slotopt.load_problem(**flags)
    plan = problem.start()
    plan[[problem.items.index["salt"], list(plan).index(0)]] = 0, plan[problem.items.index["salt"]]
    right = slotopt.pick_list(problem, plan, "3")
    stops = [line.split(":")[0] for line in page.locator("#stops li").all_inner_texts()]
    assert stops == [pick["slot"] for pick in right["picks"]]
    who = f"A cart of {len(right['orders'])} orders ({', '.join(right['orders'])})" if carts else "Order 3"
    expect(page.locator("#tour")).to_contain_text(f"{who}: {right['metres']:.0f} m, {len(stops)} stops")
    assert page.evaluate("board.paint() ?? tourView.numbered") == list(range(len(stops)))
    page.dblclick("#next-stop")
    expect(page.locator("#stops [aria-current]")).to_contain_text(stops[1])

    page.fill("#order", "99")
    page.click("#follow")
    expect(page.locator("#tour")).to_contain_text("There is no order '99'")
    expect(page.locator("#stops li")).to_have_count(0)
