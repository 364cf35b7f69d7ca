import csv
import zipfile
from pathlib import Path

import fastexcel
import pytest

from slotopt.experiments.exports.exporting import export
from tests.builders import ROOT, read_table

SHIPPED = [system + kind for system in ("odoo", "erpnext", "dynamics365") for kind in ("", "-bins")]
UNTRIED = "has not been tried on a running system"
# Group 1 swaps a face with reserve, 2 is a cycle, and 3 and 4 move one face twice, by way of slot T.
MOVES = """\
step,sku,from,to,group,saving,saving_so_far,reason,description,quantity,minutes,shift
1,old,A,RESERVE,1,0.0,0.0,Needed,,7,5.0,1
2,new,RESERVE,A,1,0.0,0.0,Needed,,,5.0,1
3,00123,B,STAGING,2,2.5,2.5,Nearer,"Bolt, 5""\",12.0,2.5,1
4,'=1+1,C,B,2,2.5,2.5,Nearer,Größe {sku},1.5,5.0,1
5,00123,STAGING,C,2,2.5,2.5,Nearer,"Bolt, 5""\",12.0,2.5,1
6,123,D,T,3,-1.0,1.5,Makes room,,0,5.0,2
7,123,T,E,4,3.0,4.5,Nearer,,0,5.0,3
"""
PLAIN = '[columns]\nItem = "{sku}"\nFrom = "{from}"\nTo = "{to}"\n'


@pytest.fixture(autouse=True)
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = Path("plan")
    folder.mkdir()
    (folder / "moves.csv").write_text(MOVES, encoding="utf-8")
    (folder / "before.csv").write_text("slot,sku\nA,old\nB,00123\nC,'=1+1\nD,123\nF,''stays\n")
    (folder / "assignment.csv").write_text("slot,sku\nA,new\nB,'=1+1\nC,00123\nE,123\nF,''stays\n")
    (folder / "result.json").write_text('{"format": 1}')
    (folder / "run.toml").write_text('current = "../current.csv"')
    Path("current.csv").write_text("slot,sku\n")
    return folder


def exported(template, separator=",", **options):
    """The rows below the header, and the warnings as one text."""
    Path("mine.toml").write_text(template, encoding="utf-8")
    written = export("plan", "mine.toml", "out.csv", **options)
    with written.file.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file, delimiter=separator)
    assert (header, len(rows)) == (written.columns, written.rows)
    return rows, " ".join(written.warnings)


def all_files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_moves_keep_their_order_and_get_the_sites_locations():
    values = {"prefix": "WH/", "suffix": " - X", "staging": "Cart", "reserve": "Bulk"}
    rows, warnings = exported("guard_formulas = false\n" + PLAIN, values=values)
    assert rows[:5] == [
        ["old", "WH/A - X", "Bulk"],
        ["new", "Bulk", "WH/A - X"],
        ["00123", "WH/B - X", "Cart"],
        ["=1+1", "WH/C - X", "WH/B - X"],
        ["00123", "Cart", "WH/C - X"],
    ]
    assert not warnings


def test_only_the_legs_through_staging_are_merged():
    rows, warnings = exported(f'merge_staging = true\n{PLAIN}N = "{{line}}/{{step}}"\nM = "{{minutes}}"')
    assert rows[2:] == [
        ["'=1+1", "C", "B", "3/4", "5"],
        ["00123", "B", "C", "4/5", "5"],
        ["123", "D", "T", "5/6", "5"],
        ["123", "T", "E", "6/7", "5"],
    ]
    assert "STAGING" not in warnings


def test_a_leg_without_its_twin_is_kept(plan):
    (plan / "moves.csv").write_text("step,sku,from,to,group\n1,x,A,STAGING,1\n2,x,STAGING,B,2\n")
    rows, warnings = exported("merge_staging = true\n" + PLAIN)
    assert rows == [["x", "A", "STAGING"], ["x", "STAGING", "B"]]
    assert "--set staging=" in warnings


def test_text_is_put_in_once_and_never_evaluated():
    template = 'separator = ";"\n[values]\nsite = 7\n[columns]\nA = "{{{description}}} {site}"\nB = "{site}"'
    rows, _ = exported(template, ";", values={"site": "{sku};"})
    assert rows[2:4] == [['{Bolt, 5"} {sku};', "{sku};"], ["{Größe {sku}} {sku};", "{sku};"]]


def test_quantities_may_be_negated_and_their_gaps_are_named():
    rows, warnings = exported('[columns]\nQty = "-{quantity}"\nGain = "{saving}"')
    assert [row[0] for row in rows] == ["-7", "", "-12", "-1.5", "-12", "0", "0"]
    assert rows[5][1] == "-1"
    assert "under 'Qty' is blank for moves from reserve, in 1 row (3)" in warnings
    assert "is 0 in 2 rows (7, 8)" in warnings
    assert "apostrophe" not in warnings


def test_a_formula_is_guarded_in_csv_with_a_warning():
    rows, warnings = exported('rows = "bins"\n[columns]\nItem = "{sku}"')
    assert rows == [["new"], ["'=1+1"], ["00123"], ["123"], ["'stays"]]
    assert "1 cell got a leading apostrophe" in warnings


def test_a_workbook_has_exact_text_and_real_numbers():
    export("plan", "erpnext", "out.XLSX")
    sheet = fastexcel.read_excel("out.XLSX").load_sheet(0).to_polars()
    assert sheet["Item Code (Items)"].to_list() == ["old", "new", "=1+1", "00123", "123", "123"]
    assert sheet["Qty (Items)"].to_list() == [7, None, 1.5, 12, 0, 0]
    with zipfile.ZipFile("out.XLSX") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def test_one_shift_of_moves():
    assert exported(PLAIN + 'N = "{line}"', shift=2)[0] == [["123", "D", "T", "1"]]


@pytest.mark.parametrize(
    ("rows", "shift", "expected"),
    [
        ("changed-bins", None, {"A new old", "B =1+1 00123", "C 00123 =1+1", "E 123 "}),
        ("changed-bins", 1, {"A new old", "B =1+1 00123", "C 00123 =1+1"}),
        ("changed-bins", 2, {"T 123 "}),
        ("bins", 2, {"A new new", "B =1+1 =1+1", "C 00123 00123", "T 123 ", "F 'stays 'stays"}),
    ],
)
def test_bins(rows, shift, expected):
    found, _ = exported(f'rows = "{rows}"\n[columns]\nBin = "{{slot}} {{sku}} {{previous_sku}}"', shift=shift)
    assert sorted(cell for (cell,) in found) == sorted(expected)


def test_all_bins_need_no_layout_of_today(plan, cli):
    (plan / "moves.csv").unlink()
    (plan / "before.csv").unlink()
    assert export(plan, "odoo-bins", "out.csv").rows == 5
    assert "no move list" in cli("export", plan, "--template", "odoo", "--out", "out.csv").err
    Path("mine.toml").write_text('rows = "changed-bins"\n[columns]\nBin = "{slot}"')
    assert "no before.csv" in cli("export", plan, "--template", "mine.toml", "--out", "out.csv").err


def test_no_moves_give_a_header(plan):
    (plan / "moves.csv").write_text(MOVES.splitlines()[0] + "\n")
    assert exported(PLAIN) == ([], "The result has no moves, so the file has only its header.")


def test_an_edited_plan_is_noticed(plan):
    (plan / "result.json").write_text('{"format": 1, "plan_sha256": "0"}')
    assert "assignment.csv has changed since the run" in exported(PLAIN)[1]


@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_templates_work_alone_and_say_that_they_are_untried(cli, name):
    ended = cli("export", "plan", "--template", name, "--out", "out.csv")
    assert ended.code == 0
    assert UNTRIED in ended.out
    assert "--set" in ended.err
    assert len(read_table("out.csv")) == (5 if name.endswith("bins") else 6)

    assert cli("export", "--template", name, "--copy", "mine.toml").code == 0
    assert f"# Written from public sources. It {UNTRIED}" in Path("mine.toml").read_text()
    assert (
        UNTRIED in cli("export", "plan", "--template", "mine.toml", "--out", "b.csv", "--json").json["note"]
    )
    assert Path("b.csv").read_bytes() == Path("out.csv").read_bytes()


def test_placeholders_are_named_until_they_are_set(cli):
    command = ("export", "plan", "--template", "erpnext", "--out", "out.csv", "--json")
    warnings = " ".join(cli(*command).json["warnings"])
    assert "placeholder under 'Company'. Give --set company=" in warnings
    assert "RESERVE stands in for a location in 2 rows (2, 3)" in warnings
    assert read_table("out.csv")[0]["Company"] == "<company>"

    summary = cli(*command, "--set", "company=A=B", "--set", "suffix= - AB", "--set", "reserve=Bulk").json
    assert (summary["file"], summary["rows"]) == ("out.csv", 6)
    assert "--set" not in " ".join(summary["warnings"])
    assert read_table("out.csv")[0] == {
        "Series": "MAT-STE-.YYYY.-",
        "Stock Entry Type": "Material Transfer",
        "Company": "A=B",
        "Remarks": "Re-slotting group 1, step 1",
        "Item Code (Items)": "old",
        "Qty (Items)": "7",
        "Source Warehouse (Items)": "A - AB",
        "Target Warehouse (Items)": "Bulk",
    }


def test_a_folder_of_the_first_release(cli):
    with zipfile.ZipFile(ROOT / "tests/stored/0.1.0/files.zip") as archive:
        archive.extractall("old", [name for name in archive.namelist() if name.startswith("plan/")])
    written = export("old/plan", "dynamics365", "out.csv")
    before = {row["slot"]: row["sku"] for row in read_table("old/plan/before.csv")}
    after = {row["slot"]: row["sku"] for row in read_table("old/plan/assignment.csv")}
    rows = read_table("out.csv")
    assert len(rows) == sum(before.get(slot) != sku for slot, sku in after.items())
    for row in rows:
        assert before[row["SourceWarehouseLocationId"]] == row["ItemNumber"]
        assert after[row["DestinationWarehouseLocationId"]] == row["ItemNumber"]
        assert row["InventoryQuantity"] == ""
    assert f"'InventoryQuantity' is blank in {len(rows)} rows" in " ".join(written.warnings)
    assert "--shift-minutes" in cli("export", "old/plan", "--template=odoo", "--out=o.csv", "--shift=1").err


def assert_refused(cli, arguments, message):
    files = all_files()
    ended = cli("export", *arguments.split())
    assert (ended.code, ended.out) == (2, "")
    assert message in ended.err
    assert all_files() == files


@pytest.mark.parametrize(
    ("template", "message"),
    [
        ('[columns]\nA = "{skus}"', "mine.toml, column 'A': Unknown field 'skus'. Did you mean 'sku'?"),
        ('[columns]\nA = "{sku.__class__}"', "Unknown field 'sku.__class__'"),
        ('[columns]\nA = "{sku!r:>9}"', "Unknown field"),
        ('[columns]\nA = "{slot}"', "rows = \"moves\" has no field 'slot'"),
        ('[columns]\nA = "{sku"', "lone brace"),
        ("[columns]\nA = {sku}", "mine.toml: not valid TOML"),
        ('[columns]\nitems.qty = "{quantity}"', "name that has a dot"),
        ("[columns]\nA = 1.10", "Put quotes around it"),
        ("[columns]", "[columns] is empty"),
        ('rows = "bins"', "'columns' is missing"),
        ('row = "bins"\n' + PLAIN, "Did you mean 'rows'?"),
        ('separator = "ab"\n' + PLAIN, "separator = 'ab'"),
        (PLAIN + 'separator = ";"', "Move it above"),
        ('[values]\nsku = "x"\n' + PLAIN, "is the name of a field"),
    ],
)
def test_bad_templates(cli, template, message):
    Path("mine.toml").write_text(template)
    assert_refused(cli, "plan --template mine.toml --out out.csv", message)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plan --template odo --out o.csv", "Did you mean 'odoo'?"),
        ("plan --template gone.toml --out o.csv", "gone.toml: there is no such file"),
        ("gone --template odoo --out o.csv", "gone: there is no such folder"),
        (". --template odoo --out o.csv", "has no result.json"),
        ("plan --template odoo", "--out is missing"),
        ("plan --template erpnext --out o.csv --set compny=A", "Did you mean 'company'?"),
        ("plan --template erpnext --out o.csv --set company", "KEY=VALUE"),
        ("plan --template erpnext --out o.csv --set company=Caf\udce9", "not UTF-8"),
        ("plan --template odoo --out o.csv --shift 4", "no shift 4. Give --shift 1 to 3"),
        ("plan --template odoo --out plan/../plan/moves.csv", "a result's own files"),
        ("plan --template odoo --out plan/plan.xlsx", "a result's own files"),
        ("plan --template odoo --out current.csv", "an input of the run"),
        ("plan --template mine.toml --out mine.toml", "is the template"),
        ("plan --template odoo --out plan", "is not a file"),
        ("plan --template odoo --out o.xls", "cannot write .xls files"),
        ("plan --template odoo --out current.csv/o.csv", "cannot write"),
        (f"plan --template odoo --out {'o' * 300}.csv", "cannot write"),
        ("--template odoo --copy mine.toml", "exists already"),
        ("plan --template odoo --copy new.toml", "only copies"),
    ],
    ids=lambda text: ascii(text[:50]),
)
def test_bad_commands(cli, arguments, message):
    Path("mine.toml").write_text(PLAIN)
    assert_refused(cli, arguments, message)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",7,5.0", ",7 pcs,5.0", "row 2: quantity '7 pcs' is not a number"),
        ("1,old,A", "1,old,", "row 2: from is blank"),
        ("step,sku", "step,item", "there is no column 'sku'"),
    ],
)
def test_damaged_move_lists(cli, plan, old, new, message):
    (plan / "moves.csv").write_text(MOVES.replace(old, new), encoding="utf-8")
    assert_refused(cli, "plan --template odoo --out o.csv", message)
