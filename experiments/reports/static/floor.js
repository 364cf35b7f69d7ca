// Where each slot is drawn, in the floor's own metres. Its y runs from the front to the rear.
import { number } from "./dom.js";

export const NO_SLOT = -1;
export const ALL_LEVELS = "";

export class Floor {
  constructor(data) {
    Object.assign(this, { aisles: [], bay: null }, data);
    this.levels = [...new Set(this.level)].sort((a, b) => a - b);
    this.bounds = this.findBounds();
    this.rows = this.to_scale ? this.findRows() : [];
    this.showLevel(ALL_LEVELS);
  }

  // All slots, the cross aisles and the depot.
  findBounds() {
    const bounds = { left: Infinity, right: -Infinity, front: Infinity, rear: -Infinity };
    const include = (x, y) => {
      bounds.left = Math.min(bounds.left, x);
      bounds.right = Math.max(bounds.right, x);
      bounds.front = Math.min(bounds.front, y);
      bounds.rear = Math.max(bounds.rear, y);
    };
    this.x.forEach((x, slot) => {
      include(x, this.y[slot]);
      include(x + this.width, this.y[slot] + this.height);
    });
    for (const y of this.cross_aisles) include(bounds.left, y);
    for (const { x } of this.aisles) if (x !== null) include(x, bounds.front);
    if (this.depot) include(...this.depot);
    return { ...bounds, width: bounds.right - bounds.left, depth: bounds.rear - bounds.front };
  }

  // A label for each row of slots: its bay, or its metres where aisles number their bays differently.
  findRows() {
    const bays = new Map();
    this.y.forEach((y, slot) => bays.set(y, (bays.get(y) ?? new Set()).add(this.bay?.[slot])));
    this.rowsAreBays = this.bay !== null && [...bays.values()].every((numbers) => numbers.size <= 2);
    const rows = [...bays].map(([y, numbers]) => {
      const middle = y + this.height / 2 / FILL;
      const label = this.rowsAreBays ? [...numbers].sort((a, b) => a - b).join("/") : metres(middle);
      return { y: middle, label };
    });
    return rows.sort((a, b) => a.y - b.y);
  }

  // `cells` has the left edge and the width of each slot that is shown. Those of one bay lie side by side.
  showLevel(level) {
    const bays = new Map();
    this.level.forEach((own, slot) => {
      if (level !== ALL_LEVELS && own !== Number(level)) return;
      const key = `${this.x[slot]} ${this.y[slot]}`;
      if (!bays.has(key)) bays.set(key, []);
      bays.get(key).push(slot);
    });
    this.cells = new Map();
    for (const slots of bays.values()) {
      const width = this.width / slots.length;
      slots.sort((a, b) => this.level[a] - this.level[b]);
      slots.forEach((slot, k) => this.cells.set(slot, [this.x[slot] + k * width, width]));
    }
  }

  // A slot on a level that is not shown has its whole bay.
  cell(slot) {
    return this.cells.get(slot) ?? [this.x[slot], this.width];
  }

  centre(slot) {
    const [left, width] = this.cell(slot);
    return [left + width / 2, this.y[slot] + this.height / 2];
  }

  slotAt(x, y) {
    for (const [slot, [left, width]] of this.cells) {
      const isInRow = y >= this.y[slot] && y <= this.y[slot] + this.height / FILL;
      if (isInRow && x >= left && x <= left + width) return slot;
    }
    return NO_SLOT;
  }

  // The nearest slot in a direction, preferring those straight ahead.
  neighbour(from, right, up) {
    const [x, y] = this.centre(from);
    let [best, least] = [from, Infinity];
    for (const slot of this.cells.keys()) {
      const [otherX, otherY] = this.centre(slot);
      const ahead = (otherX - x) * right + (otherY - y) * up;
      const aside = Math.abs((otherX - x) * up + (otherY - y) * right);
      if (ahead > 1e-6 && ahead + 20 * aside < least) [best, least] = [slot, ahead + 20 * aside];
    }
    return best;
  }

  // The slot with this name, in any letter case.
  slotNamed(text) {
    const exact = this.names.indexOf(text.trim());
    const wanted = text.trim().toLowerCase();
    return exact >= 0 ? exact : this.names.findIndex((name) => name.toLowerCase() === wanted);
  }
}

// The share of its row that a slot covers, as in floor_plan.py.
const FILL = 0.94;

export function metres(value) {
  return number(value, Math.abs(value - Math.round(value)) < 0.05 ? 0 : 1);
}
