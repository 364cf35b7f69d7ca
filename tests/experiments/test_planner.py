import contextlib
import subprocess
import sys

import httpx
import pytest
from playwright.sync_api import expect

import slotopt
from tests.builders import read_table
from tests.experiments.browsing import choose_file, drag


@contextlib.contextmanager
def planner(folder):
    command = [sys.executable, "-m", "slotopt", "serve", "--port", "0"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().split()[4]
            with httpx.Client(base_url=address, trust_env=False, timeout=120) as client:
                yield address, client
        finally:
            process.kill()


def test_from_upload_to_download_and_through_a_kill(page, tmp_path):
    with planner(tmp_path) as (address, _):
        page.goto(address)
        expect(page.locator("#cost")).to_have_text("58,344.09")
        page.click("#show-load")
        expect(page.locator("#load")).to_be_visible()
        choose_file(page, "orders", "Order;Artikel\n1;<b>x</b>\n1;milk\n2;<b>x</b>\n3;nuts\n4;<b>x</b>\n")
        choose_file(page, "layout", "aisles = 2\nbays = 3\n")
        choose_file(page, "items", "sku,zone\nmilk,cold\n")
        choose_file(page, "slots", "slot,zone\nA02-01-1L,cold\n")
        expect(page.locator("#columns summary")).to_have_count(3)
        page.click("#open")
        expect(page.locator("#load-message")).to_contain_text("orders.csv: no 'sku' column")
        page.select_option("[name='orders.sku']", "Artikel")
        page.click("#open")
        expect(page.locator("#cost")).to_have_text("6.25")
        expect(page.locator("#understood")).to_contain_text("sku = Artikel")

        page.fill("#search", "<b>")
        expect(page.locator("#facts")).to_contain_text("3 picks, from A01-01-1L")
        expect(page.locator("#companions")).to_have_text("milk (1 order)")
        assert page.locator("b").count() == 0
        drag(page, "A01-01-1L", "A01-03-1L")
        expect(page.locator("#delta")).to_have_text("+2.000")
        drag(page, "A02-01-1L", "A01-02-1L")
        expect(page.locator("#message")).to_contain_text("zone: milk needs cold")
        page.fill("#search", "nuts")
        for key in ("Enter", "Enter", "ArrowUp", "Enter"):
            page.keyboard.press(key)
        expect(page.locator("#cost")).to_have_text("8.75")
        page.keyboard.press("p")
        expect(page.locator("#where")).to_have_text("A01-02-1R: nuts, pinned")
        for slot in ("A01-01-1L", "A01-01-1R"):
            page.fill("#search", slot)
            page.click("#block")
            expect(page.locator("#where")).to_contain_text("blocked")

        page.fill("#copy-name", "Tidy")
        page.keyboard.press("Enter")
        expect(page.locator("#scenarios tr")).to_have_count(2)
        page.fill("#seconds", "600")
        page.fill("#max-moves", "1")
        page.click("#optimise")
        expect(page.locator("#job")).to_contain_text("cost 7.75")
        page.click("#stop")
        expect(page.locator("#job")).to_contain_text("Stopped, keeping the best so far: 1 face")

        other = page.context.new_page()
        other.goto(page.url)
        expect(other.locator("#cost")).to_have_text("7.75")
        page.click("#undo")
        expect(page.locator("#cost")).to_have_text("8.75")
        other.click("#undo")
        expect(other.locator("#message")).to_contain_text("Another tab changed")

    with planner(tmp_path) as (address, _):
        page.goto(address + "#02-tidy")
        expect(page.locator("#cost")).to_have_text("8.75")
        page.click("#redo")
        expect(page.locator("#cost")).to_have_text("7.75")
        for label in ("Assignment", "Move list", "Workbook", "Report"):
            with page.expect_download() as download:
                page.click(f"#downloads >> text={label}")
            download.value.save_as(
                tmp_path / download.value.suggested_filename.removeprefix("orders - Tidy - ")
            )
    placed = {row["sku"]: row["slot"] for row in read_table(tmp_path / "assignment.csv")}
    assert placed == {"<b>x</b>": "A01-02-1L", "nuts": "A01-02-1R", "milk": "A02-01-1L"}
    assert len(read_table(tmp_path / "moves.csv")) == 2
    (folder,) = tmp_path.glob("slotopt-planner/*/02-tidy")
    problem = slotopt.load_problem(folder)
    assert problem.cost(slotopt.read_plan(problem, folder)) == 7.75


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with planner(tmp_path_factory.mktemp("planner")) as (_, client):
        yield client


@pytest.mark.parametrize(
    "headers",
    [{"Host": "other.example"}, {"Origin": "http://other.example"}, {"Sec-Fetch-Site": "cross-site"}],
)
def test_other_hosts_and_sites_are_refused(client, headers):
    assert client.get("/api/project").status_code == 200
    assert client.get("/api/project", headers=headers).status_code == 403
    assert client.post("/api/open", json={"tickets": {}}, headers=headers).status_code == 403


def test_a_request_names_no_path_and_has_a_size_limit(client, example):
    project = client.get("/api/project").json()
    place = {"project": project["id"], "scenario": project["first"]}
    assert (
        "reads no path"
        in client.post("/api/open", json={"tickets": {}, "settings": {"orders": str(example)}}).text
    )
    assert client.post("/api/open", json={"tickets": {"orders": str(example)}}).status_code == 400
    search = {"revision": 1, "seconds": 1, "strategy": f"{example.parent}/any.py:X"}
    assert "Unknown strategy" in client.post("/api/optimise", json=place | search).text
    assert client.get("/download/planner.json", params=place).status_code == 404
    assert (
        client.post("/api/edit", json=place | {"revision": 1, "action": "move", "slots": [0, 52]}).status_code
        == 400
    )
    assert client.post("/api/edit", content="{}", headers={"Content-Type": "text/plain"}).status_code == 403
    assert client.post("/api/copy", json=place | {"name": "x" * 200_000}).status_code == 413
