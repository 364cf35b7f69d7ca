import html
import json
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import fastexcel
import pytest
import xlsxwriter

from slotopt.experiments.folders.outputs import replaced_by_a_run
from slotopt.experiments.reports import move_wording, run_report
from slotopt.experiments.reports.move_list import MoveList
from slotopt.experiments.reports.moves_sheet import add_moves_sheet

STORED = Path(__file__).parents[1] / "stored/format-1/plan"
LONG_REASON = "Moves to a temporary slot, and leaves it in a later group. " * 3
ROWS = [
    [1, "old", "A1", "RESERVE", 1, 0.0, 0.0, "Discontinued", "=1+1", 1200, 5.0, 1],
    [2, "<b>", "A2", "STAGING", 2, 1.5, 1.5, "Waits", "<b>&C", 0, 2.5, 1],
    [3, "{=2}", "A3", "A2", 2, 1.5, 1.5, LONG_REASON, "", None, 5.0, 1],
    [4, "<b>", "STAGING", "A3", 2, 1.5, 1.5, "Is put away", "<b>&C", 0, 2.5, 1],
    [5, "007", "A4", "A1", 3, 0.25, 1.75, "Nearer", "<r>Tape</r>", 2.5, 5.0, 2],
]


def single_moves(count):
    """Each is a group and a shift of its own."""
    return [[n, "x", "A1", "A2", n, 1.0, n, "Nearer", "", None, 5.0, n] for n in range(1, count + 1)]


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Writes the report of a stored result with other moves, and returns its two pages."""
    monkeypatch.setattr(run_report.charts, "svg", lambda figure: "")  # drawing is slow

    def write(rows, advice=None):
        for name, changes in {"report.json": {"moves": rows}, "result.json": {"advice": advice}}.items():
            stored = json.loads((STORED / name).read_text("utf-8"))
            (tmp_path / name).write_text(json.dumps(stored | changes), "utf-8")
        written = run_report.write_report(tmp_path)
        assert (tmp_path / "moves.html" in written) == bool(rows) == (tmp_path / "moves.html").exists()
        return [path.read_text("utf-8").partition("<main>")[2] for path in written if path.suffix == ".html"]

    return write


def texts(page, tag, name):
    """The text of each such element of this class."""
    found = re.findall(rf'<{tag} class="{name}"[^>]*>(.*?)</{tag}>', page, re.DOTALL)
    return [html.unescape(re.sub("<[^>]*>", "", each)).strip() for each in found]


def sheet_of(path, rows, is_advised=True):
    with xlsxwriter.Workbook(path) as book:
        add_moves_sheet(book, MoveList(rows), is_advised, "m a tour")
    return ElementTree.fromstring(zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml"))


def test_both_pages_have_each_row_and_shift(report):
    summary, printed = report(ROWS)
    for page in (summary, printed):
        assert texts(page, "td", "item") == ["old =1+1", "<b> <b>&C", "{=2}", "<b> <b>&C", "007 <r>Tape</r>"]
        assert texts(page, "td", "from") == ["A1", "A2", "A3", "STAGING", "A4"]
        assert texts(page, "td", "to") == ["RESERVE", "STAGING", "A2", "A3", "A1"]
        assert texts(page, "td", "quantity") == ["1,200", "0", "", "0", "2.5"]
        assert texts(page, "td", "minutes") == ["5", "2.5", "5", "2.5", "5"]
        assert texts(page, "td", "reason") == [row[7].strip() for row in ROWS]
        assert page.count('type="checkbox"') == 5
    assert texts(printed, "p", "totals") == [
        "2 groups (1 to 2), 3 moves in 4 steps, 15 minutes.",
        "Group 3, 1 move, 5 minutes. Start only when all groups up to group 2 are done.",
    ]
    assert re.findall("<h2>(.*)</h2>", printed) == ["Shift 1 of 2", "Shift 2 of 2"]
    assert printed.count(move_wording.WHAT_STAGING_IS) == 2
    assert move_wording.NOT_ADVISED not in printed
    assert texts(summary, "td", "saving") == ["0.000", "1.500", "", "", "0.250"]
    assert "given the groups before it" in summary
    assert 'href="moves.html"' in summary


def test_rows_of_the_first_release_and_advice_against_the_plan(report):
    summary, printed = report([row[:8] for row in ROWS], advice="keep")
    assert re.findall('<th class="(.*?)"', printed) == ["done", "step", "group", "item", "from", "to"]
    assert texts(printed, "td", "reason") == ["Discontinued", "Waits", "Nearer"]
    assert texts(printed, "p", "totals") == ["3 groups (1 to 3), 4 moves in 5 steps."]
    assert texts(printed, "p", "alert")[0].startswith(f"{move_wording.NOT_ADVISED} Advice: keep today's")
    assert "saves on its own" in summary


def test_the_report_ends_with_a_whole_group_and_the_printed_list_has_all(report, monkeypatch):
    monkeypatch.setattr(run_report, "_STEPS_PRINTED", 2)
    summary, printed = report(ROWS)
    assert texts(summary, "td", "step") == ["1", "2", "3", "4"]
    assert "the first 4 of 5 steps" in summary
    assert texts(printed, "td", "step") == ["1", "2", "3", "4", "5"]
    assert [MoveList(ROWS).end_of_group_at(step) for step in (1, 4, 300)] == [1, 4, 5]


def test_no_moves_no_page(report, tmp_path):
    (summary,) = report([])
    assert "The move list</h2>" not in summary
    assert "moves.html" in replaced_by_a_run(tmp_path)


def test_the_sheet_keeps_its_columns_and_adds_the_new_ones(tmp_path):
    sheet = sheet_of(tmp_path / "plan.xlsx", ROWS)
    table = fastexcel.read_excel(tmp_path / "plan.xlsx").load_sheet("Moves").to_polars()
    assert (
        " ".join(table.columns)
        == "step sku from to group saving reason done description quantity minutes shift"
    )
    assert table.row(0) == (1, "old", "A1", "RESERVE", 1, 0, "Discontinued", "", "=1+1", 1200, 5, 1)
    assert table["sku"].to_list() == [row[1] for row in ROWS]
    assert table["description"].to_list() == [row[8] or None for row in ROWS]
    assert table["quantity"].to_list() == [row[9] for row in ROWS]
    assert sheet.find(".//{*}f") is None
    assert [each.get("id") for each in sheet.findall(".//{*}brk")] == ["5"]  # the header and four steps
    assert [row.get("ht") for row in sheet.findall(".//{*}row")[1:]] == ["21", "21", "66", "21", "21"]
    assert move_wording.WHAT_STAGING_IS in sheet.findtext(".//{*}oddFooter")


def test_the_sheet_hides_unknown_columns_and_stays_within_excels_limits(tmp_path):
    sheet = sheet_of(tmp_path / "plan.xlsx", single_moves(1025), is_advised=False)
    assert [column.get("min") for column in sheet.findall(".//{*}col[@hidden]")] == ["9", "10"]
    assert len(sheet.findall(".//{*}brk")) == 1023
    header = sheet.findtext(".//{*}oddHeader")
    assert "Shifts from 1,024 on share pages" in header
    assert move_wording.NOT_ADVISED in header
    assert len(header) <= 255
