"""No work in the planner seems lost, and the dialog that loads data can be got through."""

import json
import re
import shutil

import pytest
from playwright.sync_api import expect

import slotopt
from slotopt.experiments.planner import form
from slotopt.experiments.planner.workspace import Workspace, workspace_for
from slotopt.problems.model.settings import ProblemSettings
from tests.experiments.browsing import choose_file, move, open_scenario, placed, save_copy, small_site

FLOOR = "aisles = 2\nbays = 3\n"


def names(page):
    return page.locator("#scenarios td:first-child button")


def test_scenarios_are_renamed_deleted_and_brought_back(page, serve, tmp_path):
    flags = small_site(tmp_path)
    serve(**flags)
    expect(page.locator("#delete")).to_be_disabled()
    for name in ("Second", "Third"):
        save_copy(page, name)
    move(page, "tea", "A01-01-1L")
    page.fill("#copy-name", "Main")
    page.click("#rename")
    expect(page.locator("#message")).to_contain_text("There is a scenario named 'Main'")
    page.fill("#copy-name", "<b>Best")
    page.click("#rename")
    expect(names(page)).to_have_text(["Main", "Second", "<b>Best"])
    page.dblclick("#delete", delay=150)
    expect(page.locator("#message")).to_contain_text("deleted")

    workspace = serve(**flags)
    expect(names(page)).to_have_text(["Main", "Second"])
    page.click("summary >> text=Deleted")
    page.click("text=Bring it back")
    expect(page.locator("#scenario-title")).to_have_text("<b>Best")
    assert placed(workspace, "<b>Best")["tea"] == "A01-01-1L"


def test_serving_a_result_again_reopens_the_last_scenario(page, serve, tmp_path):
    slotopt.write_results(slotopt.run(slotopt.load_problem(**small_site(tmp_path)), "abc"), tmp_path / "plan")
    serve(tmp_path / "plan")
    move(page, "tea", "A02-01-1L")
    save_copy(page, "Later")
    for source in (tmp_path / "plan", tmp_path / "planner"):
        workspace = serve(source)
        expect(names(page)).to_have_text(["Main", "Later"])
        expect(page.locator("#scenario-title")).to_have_text("Later")
    main = workspace.project.scenario("01-main").folder
    assert {workspace_for(str(each)) for each in (main, main.parent, tmp_path / "planner")} == {
        tmp_path / "planner"
    }
    assert workspace_for(str(tmp_path / "plan")).name == "slotopt-planner"
    assert Workspace(tmp_path / "planner", str(main), {}).project.first == "01-main"


def test_earlier_data_is_listed_and_survives_renamed_and_changed_files(page, serve, tmp_path):
    flags = small_site(tmp_path)
    serve(**flags)
    save_copy(page, "Spring")
    move(page, "tea", "A01-01-1L")
    flags["orders"] = flags["orders"].rename(tmp_path / "renamed.csv")
    serve(**flags)
    expect(page.locator("#scenario-title")).to_have_text("Spring")

    serve()
    page.click("#show-data-sets")
    expect(page.locator("#data-set-list section", has_text="renamed.csv")).to_contain_text("Spring")
    page.click("#data-set-list >> text=Spring")
    expect(page.locator("h1").first).to_have_text("renamed Spring")

    with flags["orders"].open("a", encoding="utf-8") as orders:
        orders.write("99,soap\n")
    workspace = serve(**flags)
    expect(names(page)).to_have_text(["Main"])
    page.click("#show-data-sets")
    page.click("#data-set-list >> text=Spring")
    expect(page.locator("#data-sets-message")).to_contain_text("renamed.csv has changed since")
    page.locator("#data-set-list li", has_text="Spring").get_by_text("copy into").click()
    expect(page.locator("#message")).to_contain_text(
        "6 of its 6 faces. The nearest free slots went to 1 further"
    )
    assert placed(workspace, "Spring")["tea"] == "A01-01-1L"


def test_the_planner_starts_with_the_data_last_opened_or_without_it(tmp_path, caplog):
    flags = small_site(tmp_path)
    data_set = Workspace(tmp_path / "planner", None, flags).project.id
    Workspace(tmp_path / "planner", None, {}).reopen(data_set)
    assert Workspace(tmp_path / "planner", None, {}).project.id == data_set
    Workspace(tmp_path / "planner", None, {}).project.write_files()
    renamed = flags["orders"].rename(tmp_path / "week-1.csv")
    assert Workspace(tmp_path / "planner", None, {}).project.id == data_set
    renamed.unlink()
    for source in (None, str(tmp_path / "planner")):
        assert Workspace(tmp_path / "planner", source, {}).project.problem.name == "liu2004"
    assert "week-1.csv" in caplog.text


def test_data_of_the_first_release_opens_from_the_list_even_with_a_limit_on_moves(tmp_path):
    project = Workspace(tmp_path / "planner", None, small_site(tmp_path) | {"max_moves": 4}).project
    project.write_files()
    (project.folder / "problem.toml").unlink()  # which that release did not write
    workspace = Workspace(tmp_path / "planner", None, {})
    workspace.reopen(project.id)
    assert (workspace.project.id, workspace.project.stated.max_moves) == (project.id, 4)


def test_a_new_scenario_under_a_removed_ones_key_gets_files_of_its_own(tmp_path):
    project = Workspace(tmp_path, None, {}).project
    for _ in range(2):
        key = project.add("Try", project.today)
        project.write_files()
        assert (project.folder / key / "assignment.csv").exists()
        project.delete(key)
        shutil.rmtree(project.folder / f"{key}.deleted")


def test_a_damaged_scenario_does_not_stop_the_rest(page, serve, tmp_path):
    flags = small_site(tmp_path)
    project = serve(**flags).project
    save_copy(page, "Hurt")
    move(page, "tea", "A01-01-1L")
    project.write_files()
    (project.folder / "02-hurt/planner.json").write_text('{"name": "Hu', "utf-8")
    workspace = serve(**flags)
    expect(page.locator("#damaged")).to_contain_text("02-hurt cannot be opened")
    open_scenario(page, "Main")
    page.click("text=Copy its last layout")
    expect(page.locator("#scenario-title")).to_have_text("02-hurt")
    assert placed(workspace, "02-hurt")["tea"] == "A01-01-1L"
    page.click("#damaged >> text=Delete")
    expect(page.locator("#damaged")).to_be_empty()


@pytest.mark.parametrize(
    "damage",
    [
        {"contents": [0, 1]},
        {"contents": [0] * 48},
        {"contents": [99] * 48},
        {"contents": "text"},
        {"pinned": [48]},
        {"blocked": None},
        {"name": None},
        {"revision": "1"},
        {"undo": [{"slots": [99], "items": [0], "pinned": [], "blocked": []}]},
        {"redo": [{}]},
        {"format": 99},
    ],
)
def test_each_kind_of_damage_is_noticed_and_the_file_is_left_alone(tmp_path, damage):
    flags = small_site(tmp_path)
    path = Workspace(tmp_path / "planner", None, flags).project.folder / "01-main/planner.json"
    text = json.dumps(json.loads(path.read_text("utf-8")) | damage)
    path.write_text(text, "utf-8")
    project = Workspace(tmp_path / "planner", None, flags).project
    assert (list(project.damaged), project.first, path.read_text("utf-8")) == (["01-main"], "02-main", text)


def test_the_dialog_drops_files_forgets_the_last_warehouse_and_can_start_from_it(page, serve):
    workspace = serve()
    page.click("#show-load")
    choose_file(page, "orders", "order,sku\n1,a\n1,b\n2,a\n")
    choose_file(page, "layout", FLOOR)
    choose_file(page, "items", "sku,slots\na,2\n")
    choose_file(page, "current", "slot,sku\nZ9,a\n")
    page.click("#given-current >> text=Remove")
    page.click("text=Settings: carts")
    page.fill("[name=cart_size]", "many")
    page.click("#open")
    expect(page.locator("#load-message")).to_contain_text("“Orders a cart” is 'many'")
    page.fill("[name=cart_size]", "2")
    page.click("#open")
    expect(page.locator("#title")).to_have_text("orders")
    assert (workspace.project.problem.units.filled, workspace.project.stated.cart_size) == (3, 2)

    page.click("#show-load")
    page.click("#like-open")
    expect(page.locator("#given-items")).to_contain_text("items.csv")
    page.fill("[name=cart_size]", "3")
    page.fill("#data-name", "Larger carts")
    page.click("#open")
    expect(page.locator("#title")).to_have_text("Larger carts")
    assert (workspace.project.problem.units.filled, workspace.project.stated.cart_size) == (3, 3)

    page.click("#show-load")
    choose_file(page, "orders", "order,sku\n1,a\n", "next.csv")
    choose_file(page, "layout", FLOOR)
    assert "--" not in page.locator("#load").text_content()
    page.click("#open")
    expect(page.locator("#title")).to_have_text("next")
    assert (workspace.project.stated.items, workspace.project.stated.cart_size) == (None, 1)


def test_titled_files_with_unknown_headers_are_loaded_together(page, serve):
    top = "Pick report,Warehouse 1,,\nPrinted,2025-04-01,,\n\nZlecenie,Towar,Rozmiar,Ilosc\n"
    rows = [
        "1000,P01,S,1\n1000,P01,M,2\n1000,P07,L,1\n1001,P05,S,1\n",
        "1001,P05,S,1\n1002,P01,S,1\n1002,P07,L,1\n",
    ]
    files = [
        {"name": f"{k}.csv", "mimeType": "text/csv", "buffer": (top + each).encode()}
        for k, each in enumerate(rows)
    ]
    serve()
    page.click("#show-load")
    page.set_input_files("[name=orders]", files)
    choose_file(page, "layout", FLOOR)
    expect(page.locator("#columns")).to_contain_text("sku: choose, likely Towar+Rozmiar")
    page.select_option("[name='orders.order']", "Zlecenie")
    page.select_option("[name='orders.sku']", "Towar+Rozmiar")
    page.click("#open")
    expect(page.locator("#understood")).to_contain_text("3 orders, 6 lines, 4 items")
    expect(page.locator("#understood")).to_contain_text("'Ilosc' ('1', '2') looks like one")
    assert "--" not in page.locator("#understood").text_content()


def test_the_header_is_chosen_among_title_rows_that_look_like_it(page, serve):
    serve()
    page.click("#show-load")
    choose_file(
        page, "orders", "Raport;Magazyn\nFirma;Polnoc\nZlecenie;Towar\nZ-a;herbata\nZ-a;mleko\nZ-b;herbata\n"
    )
    choose_file(page, "layout", FLOOR)
    page.select_option("[name='orders header']", label="Zlecenie | Towar")
    page.select_option("[name='orders.order']", "Zlecenie")
    page.select_option("[name='orders.sku']", "Towar")
    page.click("#open")
    expect(page.locator("#understood")).to_contain_text("2 orders, 3 lines, 2 items")


def test_the_form_has_every_setting_and_no_flag():
    fields = form.fields()
    assert {field["name"] for field in fields} == ProblemSettings.model_fields.keys() - {"column", "previous"}
    assert [field["name"] for field in fields if re.search("--|FILE", field["label"] + field["hint"])] == []


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give --current, or --choose-skus.", "Give “Today's layout”, or “Choose SKUs”."),
        ("Name it with --column sku=Nr.", "Name it with “sku” under Columns set to Nr."),
        ('Add --column "items.sku=Item no"', "Add “sku” under Columns of Items set to Item no"),
        ("The SKU '--wage' or A--fill is odd.", "The SKU '--wage' or A--fill is odd."),
        ("Start it as: slotopt serve --term a.py", "Start it as: slotopt serve --term a.py"),
    ],
)
def test_flags_become_the_forms_words(message, shown):
    assert form.without_flags(message) == shown


def test_a_problems_own_folder_can_hold_its_scenarios(tmp_path):
    slotopt.write_example(tmp_path, skus=20, orders=50)
    for _ in range(2):
        assert len(Workspace(tmp_path, str(tmp_path), {"wage": 25}).project.problem.items) == 20
