// The racks of one aisle from the front: a column for each bay, and a row for each level.
import { inkOn } from "./colours.js";
import { element } from "./dom.js";
import { metres } from "./floor.js";

// `look(slot)` returns a slot's `colour`, `text`, `note` and `title`. A click calls `choose(slot)`.
export class RackFace {
  constructor(panel, floor, look, choose) {
    Object.assign(this, { floor, look, choose, aisle: -1, buttons: new Map() });
    this.isKnown = floor.aisles.length > 0 && (floor.aisles[0].x !== null || floor.bay !== null);
    panel.hidden = !this.isKnown;
    this.choice = panel.querySelector("select");
    this.racks = panel.querySelector(".racks");
    this.choice.replaceChildren(...floor.aisles.map(({ label }, aisle) => new Option(label, aisle)));
    this.choice.onchange = () => this.showAisle(Number(this.choice.value));
  }

  // Goes to the aisle of the `chosen` slot, if that is another slot than before.
  update(chosen) {
    if (!this.isKnown) return;
    const isNew = chosen >= 0 && chosen !== this.chosen;
    this.chosen = chosen;
    this.showAisle(isNew ? this.floor.aisle[chosen] : Math.max(this.aisle, 0));
    if (isNew) this.racks.scrollLeft = this.buttons.get(chosen).offsetLeft - this.racks.clientWidth / 2;
  }

  showAisle(aisle) {
    if (aisle !== this.aisle) this.build(aisle);
    const reachedByTab = this.buttons.has(this.chosen) ? this.chosen : this.buttons.keys().next().value;
    for (const [slot, button] of this.buttons) {
      const { colour, text, note, title } = this.look(slot);
      button.replaceChildren(text, element("small", {}, note));
      Object.assign(button, {
        title,
        ariaLabel: title,
        ariaPressed: slot === this.chosen,
        tabIndex: slot === reachedByTab ? 0 : -1,
      });
      Object.assign(button.style, { background: colour, color: inkOn(colour) });
    }
  }

  build(aisle) {
    const { floor } = this;
    this.choice.value = this.aisle = aisle;
    this.buttons.clear();
    const slots = floor.aisle.flatMap((own, slot) => (own === aisle ? [slot] : []));
    const middle = floor.aisles[aisle].x;
    const isLeft = (slot) => floor.x[slot] < middle;
    const sides =
      middle === null
        ? { Rack: slots }
        : { Left: slots.filter(isLeft), Right: slots.filter((slot) => !isLeft(slot)) };
    const place = (slot) => (middle === null ? floor.bay[slot] : floor.y[slot]);
    const places = [...new Set(slots.map(place))].sort((a, b) => a - b);
    const bodies = Object.entries(sides)
      .filter(([, own]) => own.length)
      .map(([side, own]) => {
        const columns = places.map((each) => own.filter((slot) => place(slot) === each));
        return this.rack(side, columns);
      });
    this.racks.replaceChildren(element("table", {}, ...bodies));
  }

  rack(side, columns) {
    const { floor } = this;
    const bayOf = (slot) =>
      floor.bay ? `Bay ${floor.bay[slot]}` : `${metres(floor.y[slot] + floor.height / 2)} m`;
    const bays = columns.map((slots) => element("th", { scope: "col" }, slots.length ? bayOf(slots[0]) : ""));
    const levels = [...new Set(columns.flat().map((slot) => floor.level[slot]))].sort((a, b) => b - a);
    const rows = levels.map((level) => {
      const cells = columns.map((slots) =>
        slots.filter((slot) => floor.level[slot] === level).map((slot) => this.button(slot)),
      );
      return element(
        "tr",
        {},
        element("th", { scope: "row" }, `Level ${level}`),
        ...cells.map((buttons) => element("td", {}, ...buttons)),
      );
    });
    return element("tbody", {}, element("tr", {}, element("th", { scope: "row" }, side), ...bays), ...rows);
  }

  button(slot) {
    this.buttons.set(slot, element("button", { type: "button", onclick: () => this.choose(slot) }));
    return this.buttons.get(slot);
  }
}
