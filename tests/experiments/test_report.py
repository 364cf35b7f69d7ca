import zipfile

import fastexcel

from tests.builders import lines, read_table, slot_names, write_inputs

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
    assert page.inner_text("#found").startswith("</script>. Today: A02-02-2L. The plan: A0")


def test_the_report_answers_first_and_takes_in_later_studies(cli, example, tmp_path, page):
    result = cli("run", example, "--iterations", 30_000, "--max-moves", 20, "--out", "o", "--json").json
    cli("simulate", "o", "--pickers", 2, "--order-count", 100, "--out", "o")
    cli("tradeoff", example, "--iterations", 20_000, "--out", "o")
    assert cli("report", "o", "--map", "floor.png").code == cli("report", "o", "--map", "floor.svg").code == 0
    assert (tmp_path / "floor.png").read_bytes().startswith(b"\x89PNG")

    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "o/report.html").as_uri())
    assert len(requests) == 1
    answers = page.locator(".card strong").all_inner_texts()
    assert answers[::2] == [
        f"{result['judgement']['savings']['today']['percent']:.1f}%",
        str(result["moves"]),
    ]
    assert {"Simulation", "Saving against moves, on later orders", "The move list"} <= set(
        page.locator("h2").all_inner_texts()
    )
    page.select_option("#level", "2")
    first = read_table(example.with_name("current.csv"))[2]
    left, top, width, height = page.evaluate("maps[0].rectangle(2)")
    page.locator("canvas.heat").first.hover(position={"x": left + width / 2, "y": top + height / 2})
    assert page.locator(".tooltip:visible").inner_text().split("\n")[:2] == [first["slot"], first["sku"]]
