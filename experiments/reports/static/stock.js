// The SKUs by their item numbers. Those that get no slot come after the problem's own.
import { EMPTY, heatColour } from "./colours.js";

export const NO_ITEM = -1;

export class Stock {
  constructor({ skus, picks, descriptions = [], off_floor: offFloor = [] }) {
    this.firstOffFloor = skus.length;
    this.offFloor = offFloor;
    this.skus = skus.concat(offFloor.map((each) => each.sku));
    this.picks = picks.concat(offFloor.map((each) => (each.picks ?? 0) / (each.slots.length || 1)));
    this.descriptions = skus
      .map((_, item) => descriptions[item] ?? "")
      .concat(offFloor.map((each) => each.description));
    // The top of the scale leaves out the busiest 1%, which would make all others look alike.
    const sorted = Float64Array.from(picks).sort();
    this.topOfScale = sorted[Math.ceil(0.99 * picks.length) - 1] || sorted.at(-1);
  }

  // Today's layout, with the SKUs that are to leave the floor.
  withLeaving(contents) {
    const all = [...contents];
    this.offFloor.forEach(({ slots }, k) => slots.forEach((slot) => (all[slot] = this.firstOffFloor + k)));
    return all;
  }

  sku(item) {
    return this.skus[item] ?? "";
  }

  name(item) {
    if (item === NO_ITEM) return "empty";
    return this.descriptions[item] ? `${this.skus[item]} (${this.descriptions[item]})` : this.skus[item];
  }

  // A note for a slot that has the item `now`, such as "was empty". It is empty if that is the item `before`.
  was(before, now) {
    return before === now ? "" : `was ${this.sku(before) || "empty"}`;
  }

  colour(item) {
    return item === NO_ITEM ? EMPTY : heatColour(this.picks[item], this.topOfScale);
  }
}

export function slotsOf(contents, item) {
  const slots = [];
  for (let slot = contents.indexOf(item); slot >= 0; slot = contents.indexOf(item, slot + 1))
    slots.push(slot);
  return slots;
}
