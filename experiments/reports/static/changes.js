// What differs between two layouts, and how a map shows it.
import { BLUE, EMPTY, INK, ORANGE, QUIET, swatch } from "./colours.js";
import { counted } from "./dom.js";
import { arrowhead } from "./floor-map.js";
import { NO_ITEM } from "./stock.js";

const MOST_ARROWS = 40; // more would hide the floor, so then only the chosen slot has its arrows
const LEAST_SIZE = 5; // pixels, so that a change shows on a large floor too

export class Changes {
  constructor(before, after, stock) {
    Object.assign(this, { before, after, stock });
    this.slots = after.flatMap((item, slot) => (item === before[slot] ? [] : [slot]));
    this.moves = this.findMoves();
  }

  // Pairs of slots: the one that a face leaves, and the one that it takes.
  findMoves() {
    const left = new Map();
    for (const slot of this.slots)
      left.set(this.before[slot], [...(left.get(this.before[slot]) ?? []), slot]);
    left.delete(NO_ITEM);
    const pairs = this.slots.map((slot) => [left.get(this.after[slot])?.shift(), slot]);
    return pairs.filter(([source]) => source !== undefined);
  }

  colour(slot) {
    const [old, now] = [this.before[slot], this.after[slot]];
    if (old === now) return now === NO_ITEM ? EMPTY : QUIET;
    const picks = (item) => this.stock.picks[item] ?? -1;
    return picks(now) >= picks(old) ? BLUE : ORANGE;
  }

  legend() {
    if (!this.slots.length) return ["No slot differs."];
    const count = `${counted(this.slots.length, "slot differs", "slots differ")}:`;
    return [count, swatch(BLUE, "busier, or as busy"), swatch(ORANGE, "quieter")];
  }

  draw(pen, map, chosen) {
    const isShown = (slot) => map.floor.cells.has(slot);
    for (const slot of this.slots.filter(isShown)) {
      const [left, top, width, height] = map.rectangle(slot);
      const [wider, higher] = [Math.max(LEAST_SIZE - width, 0), Math.max(LEAST_SIZE - height, 0)];
      pen.fillStyle = this.colour(slot);
      if (wider || higher) pen.fillRect(left - wider / 2, top - higher / 2, width + wider, height + higher);
    }
    for (const move of this.moves) {
      const isChosen = move.includes(chosen);
      if (!isChosen && (this.moves.length > MOST_ARROWS || !move.some(isShown))) continue;
      const [from, to] = move.map((slot) => map.centre(slot));
      const colour = isChosen ? INK : `${INK}66`;
      Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: isChosen ? 2 : 1 });
      pen.stroke(new Path2D(`M${from}L${to}`));
      arrowhead(pen, from, to, isChosen ? 11 : 8);
    }
  }
}
