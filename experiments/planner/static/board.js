// The floor map that a planner works on, by pointer or keyboard.
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Board extends FloorMap {
  // `on` has choose(slot), edit(action, ...slots) and say(text).
  constructor(canvas, project, on) {
    super(canvas, project.floor, (slot) => this.describe(slot));
    Object.assign(this, { project, on, view: null, chosen: -1, lifted: -1, over: -1 });
    const most = topOfScale(project.picks);
    this.colour = (slot) => (this.item(slot) < 0 ? EMPTY : heatColour(project.picks[this.item(slot)], most));
    this.label = (slot) => project.skus[this.item(slot)] ?? "";
    this.overlay = (pen) => this.drawMarks(pen);
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    canvas.addEventListener("pointerup", (event) => this.drop(this.slotAt(event)));
    canvas.addEventListener("pointercancel", () => this.drop(-1));
    canvas.addEventListener("keydown", (event) => this.key(event));
  }

  item(slot) {
    return this.view?.contents[slot] ?? -1;
  }

  marked(kind) {
    return [...this.project[kind], ...(this.view?.[kind] ?? [])];
  }

  describe(slot) {
    const marks = ["pinned", "blocked"].filter((kind) => this.marked(kind).includes(slot));
    return [`${this.floor.names[slot]}: ${this.project.skus[this.item(slot)] ?? "empty"}`, ...marks].join(", ");
  }

  press(event) {
    const slot = this.slotAt(event);
    if (slot < 0 || event.button) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.lifted = this.item(slot) < 0 ? -1 : slot;
    this.on.choose(slot);
  }

  drag(event) {
    const slot = event.buttons && this.lifted >= 0 ? this.slotAt(event) : -1;
    if (slot === this.over) return;
    this.over = slot;
    this.draw();
  }

  drop(slot) {
    const source = this.lifted;
    this.lifted = this.over = -1;
    if (source >= 0 && slot >= 0 && slot !== source) this.on.edit("move", source, slot);
    else this.draw();
  }

  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (key in DIRECTIONS) this.on.choose(this.neighbour(...DIRECTIONS[key]));
    else if (this.chosen < 0) return;
    else if (key === "Escape") this.drop(-1);
    else if (key === "p" || key === "b") this.on.edit(key === "p" ? "pin" : "block", this.chosen);
    else if (key !== "Enter" && key !== " ") return;
    else if (this.lifted >= 0) this.drop(this.chosen);
    else if (this.item(this.chosen) >= 0) {
      this.lifted = this.chosen;
      this.on.say(`Lifted ${this.describe(this.chosen)}. Choose a slot and press Enter.`);
    }
    event.preventDefault();
  }

  // The nearest slot in a direction, preferring those straight ahead.
  neighbour(right, down) {
    if (!this.cells.has(this.chosen)) return this.cells.keys().next().value;
    const [x, y] = this.rectangle(this.chosen);
    let [best, least] = [this.chosen, Infinity];
    for (const slot of this.cells.keys()) {
      const [left, top] = this.rectangle(slot);
      const ahead = (left - x) * right + (top - y) * down;
      const score = ahead + 20 * Math.abs((left - x) * down + (top - y) * right);
      if (ahead > 1e-6 && score < least) [best, least] = [slot, score];
    }
    return best;
  }

  drawMarks(pen) {
    for (const kind of ["pinned", "blocked"]) {
      for (const slot of this.marked(kind).filter((each) => this.cells.has(each))) {
        const [x, y, width, height] = this.rectangle(slot);
        const shape = new Path2D(kind === "blocked" ? `M${x} ${y}l${width} ${height}m0 ${-height}l${-width} ${height}` : "");
        const radius = Math.min(4, width / 2.5, height / 2.5);
        if (kind === "pinned") shape.arc(x + width - radius - 1, y + radius + 1, radius, 0, 2 * Math.PI);
        Object.assign(pen, { strokeStyle: "#000", fillStyle: "#fff", lineWidth: 1.2 }).fill(shape);
        pen.stroke(shape);
      }
    }
    this.ring(pen, this.lifted, "#0072b2");
    this.ring(pen, this.over >= 0 ? this.over : this.chosen, "#000");
  }
}
