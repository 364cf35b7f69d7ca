"""Files that Excel or a virus scanner holds. Windows lets no one replace, rename or remove them."""

import asyncio
import errno
import mimetypes
import os
import sys
import threading
import tomllib
from pathlib import Path

import httpx
import pytest

import slotopt
from slotopt.experiments.planner.routes import build_app
from slotopt.experiments.planner.workspace import Workspace
from slotopt.experiments.simulation import study
from slotopt.problems.io.tables import locked
from slotopt.problems.io.tables.locked import LockedError, despite_open_files
from slotopt.problems.io.tables.updating import updating
from slotopt.problems.io.tables.writing import write_atomically
from tests.builders import read_table

QAP, FEW = "generated:grid:8:0", slotopt.Budget(iterations=3)


class Excel:
    """Holds files open. On Windows that is enough, and elsewhere its refusals are imitated."""

    def __init__(self):
        self.files = {}

    def open(self, path):
        self.files[Path(path).absolute()] = Path(path).open("rb")  # noqa: SIM115

    def close(self):
        while self.files:
            self.files.popitem()[1].close()


def refuse(monkeypatch, is_held):
    def guarded(function):
        def call(*paths, **options):
            if any(is_held(Path(path).absolute()) for path in paths):
                raise PermissionError(errno.EACCES, "It is being used by another process")
            return function(*paths, **options)

        return call

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


@pytest.fixture
def excel(monkeypatch):
    program = Excel()
    monkeypatch.setattr(locked, "_PAUSES", (0, 0))
    if sys.platform != "win32":
        refuse(monkeypatch, lambda path: path in program.files)
    yield program
    program.close()


def texts(folder):
    files = (path for path in folder.iterdir() if path.is_file() and "lock" not in path.name)
    return {path.name: path.read_text("utf-8") for path in files}


def test_a_scanner_that_holds_every_file_for_a_moment_is_waited_for(tmp_path, monkeypatch, caplog):
    calls = []

    def is_scanned(path):
        calls.append(path)
        return len(calls) % 4 == 1

    monkeypatch.setattr(locked, "_PAUSES", (0, 0))
    refuse(monkeypatch, is_scanned)
    for text in ("old", "new"):
        with updating(tmp_path) as update:
            write_atomically(update.draft("a.csv"), text)
        with despite_open_files():
            write_atomically(tmp_path / "b.csv", text)
    assert (texts(tmp_path), caplog.messages) == ({"a.csv": "new", "b.csv": "new"}, [])


def test_an_open_file_is_named_and_stays_as_it_was(tmp_path, excel):
    write_atomically(tmp_path / "a.csv", "old")
    excel.open(tmp_path / "a.csv")
    with pytest.raises(LockedError, match=r"a\.csv is open in another program"):
        write_atomically(tmp_path / "a.csv", "new")
    assert texts(tmp_path) == {"a.csv": "old"}


def test_a_folder_in_a_files_place_is_not_taken_for_an_open_file(tmp_path):
    (tmp_path / "a.csv").mkdir()
    with despite_open_files(), pytest.raises(slotopt.InputError, match="cannot write"):
        write_atomically(tmp_path / "a.csv", "new")


def test_the_latest_content_follows_with_any_write_once_the_file_is_closed(tmp_path, excel, caplog):
    with despite_open_files():
        write_atomically(tmp_path / "a.csv", "1")
        excel.open(tmp_path / "a.csv")
        write_atomically(tmp_path / "a.csv", "2")
        write_atomically(tmp_path / "a.csv", "3")
        excel.close()
        write_atomically(tmp_path / "b.csv", "other")
        assert texts(tmp_path) == {"a.csv": "3", "b.csv": "other"}
    assert ["a.csv is open" in message for message in caplog.messages] == [True]


def test_what_stays_open_gets_a_file_beside_it_until_it_is_written(tmp_path, excel):
    def write(text):
        with despite_open_files():
            write_atomically(tmp_path / "a.csv", text)

    write("1")
    excel.open(tmp_path / "a.csv")
    write("2")
    excel.open(tmp_path / "a.new.csv")
    write("3")
    assert texts(tmp_path) == {"a.csv": "1", "a.new.csv": "2", "a.new2.csv": "3"}
    excel.close()
    write("4")
    assert texts(tmp_path) == {"a.csv": "4"}


def test_a_comparison_goes_on_with_its_table_open(tmp_path, excel, caplog):
    def open_the_table(*_):
        if not excel.files:
            (tmp_path / "runs.csv").touch()  # its first writing waits while more runs have ended
            excel.open(tmp_path / "runs.csv")

    compared = slotopt.compare(QAP, ["random"], FEW, 4, out=tmp_path, workers=1, on_progress=open_the_table)
    assert compared["finished"]
    assert len(read_table(tmp_path / "runs.csv")) < len(read_table(tmp_path / "runs.new.csv")) == 4
    told, at_the_end = caplog.messages
    assert ("runs.csv is open" in told, "runs.new.csv" in at_the_end) == (True, True)


def test_a_campaign_catches_up_and_loses_no_run(tmp_path, excel, monkeypatch, caplog):
    def work_in_excel(_, text):
        if text == "1 of 3 trials":
            excel.open(tmp_path / "trials.csv")
        elif text.startswith("the best setting"):
            assert len(read_table(tmp_path / "trials.csv")) == 1
            excel.close()

    is_late = threading.Event()
    is_late.set()
    refuse(monkeypatch, lambda path: is_late.is_set() and path.parent.name == "runs")
    monkeypatch.setattr("slotopt.experiments.campaigns.tuning.write_campaign", lambda *_: is_late.clear())
    tuned = slotopt.tune(
        "liu2004", "abc", FEW, 3, seeds=1, out=tmp_path, workers=1, on_progress=work_in_excel
    )
    assert (tuned["finished"], tuned["tests"]["fresh_seeds"]["pairs"]) == (True, 10)
    assert len(read_table(tmp_path / "trials.csv")) == 3
    assert len(list(tmp_path.glob("runs/*"))) == len(list(tmp_path.glob("runs/*.json"))) >= 11
    assert tomllib.loads((tmp_path / "best.toml").read_text("utf-8"))["strategy"] == "abc"
    assert sum("trials.csv" in message for message in caplog.messages) == 1


def test_a_simulation_and_an_export_lose_nothing(cli, excel, monkeypatch):
    cli("example", "site", "--skus", 20, "--orders", 60)
    cli("run", "site", "--objective", "route", "--strategy", "abc", "--out", "o")
    export = ["export", "o", "--template", "odoo", "--out", "moves.csv"]
    assert cli(*export).code == 0
    excel.open("moves.csv")
    ended = cli(*export)
    assert (ended.code, ended.err.count("moves.csv is open")) == (2, 1)

    simulate = study.simulate

    def open_meanwhile(*arguments, **settings):
        excel.open("o/plan.xlsx")
        return simulate(*arguments, **settings)

    monkeypatch.setattr(study, "simulate", open_meanwhile)
    ended = cli("simulate", "o", "--replications", 1, "--out", "o")
    assert (ended.code, "plan.xlsx is open" in ended.err) == (2, True)
    assert (Path("o/simulation.json").exists(), Path("o-2/simulation.json").exists()) == (False, True)


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path, None, {})


def ask(workspace, url, **options):
    """The planner's answer to a request, which is a POST if it has ``json``. No socket is opened."""
    client = httpx.AsyncClient(
        transport=httpx.ASGITransport(build_app(workspace)), base_url="http://127.0.0.1"
    )
    return asyncio.run(client.request("POST" if "json" in options else "GET", url, **options))


def test_the_planner_takes_edits_and_serves_downloads_with_a_file_open(workspace, excel, caplog):
    project = workspace.project
    place = {"project": project.id, "scenario": project.first}
    file = project.scenario(project.first).folder / "assignment.csv"
    project.write_files()
    before = file.read_bytes()
    excel.open(file)
    for revision in (1, 2):
        edit = {"revision": revision, "action": "move", "slots": [revision, 40]}
        assert ask(workspace, "/api/edit", json=place | edit).status_code == 200
        project.write_files()
    notice = ask(workspace, "/api/scenario", params=place).json()["notice"]
    assert (caplog.messages, "assignment.csv is open" in notice) == ([notice], True)
    download = ask(workspace, "/download/assignment.csv", params=place).content
    assert file.read_bytes() == before != download

    excel.close()
    project.write_files()
    assert file.read_bytes() == download
    assert ask(workspace, "/api/scenario", params=place).json()["notice"] == ""


def test_a_planner_that_stops_with_a_file_open_catches_up_at_its_next_start(workspace, excel, caplog):
    project = workspace.project
    folder = project.scenario(project.first).folder
    project.write_files()
    excel.open(folder / "moves.csv")
    project.edit(project.first, 1, "move", [0, 40])
    project.close()
    assert "lack your last edits" in caplog.messages[-1]
    excel.close()
    Workspace(workspace.folder, None, {}).project.write_files()
    assert len(read_table(folder / "moves.csv")) == 3


def test_the_planners_files_have_their_types_whatever_the_registry_says(workspace, monkeypatch):
    mimetypes.init()
    for ending in (".js", ".css", ".html"):
        monkeypatch.setitem(mimetypes.types_map, ending, "text/plain")
    assert mimetypes.guess_type("planner.js")[0] == "text/plain"
    wanted = {
        "/": "text/html",
        "/static/planner.js": "text/javascript",
        "/shared/floor-map.js": "text/javascript",
        "/static/planner.css": "text/css",
        "/shared/look.css": "text/css",
    }
    assert {url: ask(workspace, url).headers["content-type"].split(";")[0] for url in wanted} == wanted


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("NUL.csv", "_NUL.csv"),
        ("com1", "_com1"),
        ('a:b*?"<>|.csv.', "a_b______.csv"),
        ("cone.csv", "cone.csv"),
    ],
)
def test_an_upload_gets_a_name_that_windows_allows(workspace, name, stored):
    ticket = workspace.uploads.store(name, b"sku\n")
    assert [path.name for path in (workspace.folder / "uploads" / ticket).iterdir()] == [stored]
