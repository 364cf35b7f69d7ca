"""What the browser tests of both pages share."""

from playwright.sync_api import expect

from tests.builders import lines, slot_names, write_inputs

LAYOUT = {"aisles": 3, "bays": 4, "levels": 2}
SKUS = ["tea", "milk", "nuts", "Crème", "rice", "salt"]


def small_site(folder, **changes):
    """Six SKUs at the far end of a small floor, as the flags of their files."""
    inputs = {
        "orders": lines(*[["tea", "milk"]] * 5, ["tea"], ["nuts", "rice", "salt"], ["Crème"]),
        "layout": LAYOUT,
        "items": [{"sku": "tea", "description": "Green leaves"}, {"sku": "rice", "description": "Green bag"}],
        "current": [
            {"slot": slot, "sku": sku} for slot, sku in zip(slot_names(**LAYOUT)[::-1], SKUS, strict=False)
        ],
    }
    folder.mkdir(exist_ok=True)
    return write_inputs(folder, **inputs | changes)


def centre(page, name, floor_map="board"):
    """Where on the screen a slot is."""
    script = f"""name => {{
        const [x, y] = {floor_map}.centre({floor_map}.floor.names.indexOf(name));
        const frame = {floor_map}.canvas.getBoundingClientRect();
        return [frame.x + x, frame.y + y];
    }}"""
    return tuple(page.evaluate(script, name))


def drag(page, source, target):
    """From a slot to a slot, or to a point."""
    page.mouse.move(*centre(page, source))
    page.mouse.down()
    page.mouse.move(*(centre(page, target) if isinstance(target, str) else target), steps=3)
    page.mouse.up()


def touch(page, *fingers):
    """Each finger goes from one point to another."""
    session = page.context.new_cdp_session(page)
    for kind, share in (("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)):
        points = [
            {"id": number, "x": x + share * (end_x - x), "y": y + share * (end_y - y)}
            for number, ((x, y), (end_x, end_y)) in enumerate(fingers)
        ]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def colour_at(page, name, floor_map="board"):
    """What is painted near a slot's top left corner, where no text or arrow is."""
    script = f"""name => {{
        const map = {floor_map};
        map.paint();
        const [x, y] = map.rectangle(map.floor.names.indexOf(name));
        const density = map.canvas.width / map.canvas.clientWidth;
        const copy = new OffscreenCanvas(1, 1).getContext("2d");
        copy.drawImage(map.canvas, -Math.round((x + 4) * density), -Math.round((y + 4) * density));
        return [...copy.getImageData(0, 0, 1, 1).data].slice(0, 3);
    }}"""
    return "#{:02x}{:02x}{:02x}".format(*page.evaluate(script, name))


def choose_file(page, name, text, file_name=None):
    file = {"name": file_name or f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.set_input_files(f"[name={name}]", file)


def save_copy(page, name):
    page.fill("#copy-name", name)
    page.keyboard.press("Enter")
    expect(page.locator("#scenario-title")).to_have_text(name)


def open_scenario(page, name):
    page.click(f"#scenarios >> text={name}")
    expect(page.locator("#scenario-title")).to_have_text(name)


def move(page, sku, target):
    page.fill("#search", sku)
    page.fill("#target", target)
    page.click("#move")
    expect(page.locator("#where")).to_contain_text(f"{target}: {sku}")


def revisions(page, workspace):
    """By scenario, once the page has sent all that it was going to."""
    page.evaluate("import('/static/session.js').then(({ act }) => act(() => {}))")
    return {scenario.name: scenario.revision for scenario in workspace.project.scenarios.values()}


def placed(workspace, name="Main"):
    """The slot of each SKU."""
    project = workspace.project
    (scenario,) = (each for each in project.scenarios.values() if each.name == name)
    return {sku: slot for slot, sku in project.problem.by_name(scenario.board.contents).items()}
