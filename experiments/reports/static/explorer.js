// Looking round a floor, the same on both pages: the level, Find, the chosen slot and its rack.
// The page has the elements #level, #search, #matches and #rack.
import { INK, ORANGE } from "./colours.js";
import { $, counted, element, link } from "./dom.js";
import { Finder } from "./find.js";
import { ALL_LEVELS, NO_SLOT } from "./floor.js";
import { RackFace } from "./rack-face.js";
import { NO_ITEM, slotsOf } from "./stock.js";

const MATCHES_LISTED = 50;

// `page` has:
//   maps: those that show the floor, the main one first
//   contents(map): the layout on a map
//   look(slot): as rack-face.js needs it
//   chosen(slot), called when another slot is chosen, or none
//   tapped(slot), optional, which returns true if it has dealt with a click
export class Explorer {
  constructor(floor, stock, page) {
    Object.assign(this, { floor, stock, page, chosen: NO_SLOT, matches: [] });
    this.finder = new Finder(floor, stock);
    this.rack = new RackFace($("rack"), floor, page.look, (slot) => page.tapped?.(slot) || this.reveal(slot));
    for (const map of page.maps) {
      map.on.tap = (slot) => page.tapped?.(slot) || this.choose(slot);
      map.on.arrow = (right, up) => this.step(map, right, up);
      map.overlays.push((pen) => this.drawRings(pen, map));
    }
    $("level").replaceChildren(
      new Option("All", ALL_LEVELS),
      ...floor.levels.map((level) => new Option(level)),
    );
    $("level").parentElement.hidden = floor.levels.length < 2;
    $("level").onchange = () => this.showLevel($("level").value);
    $("search").value = "";
    $("search").oninput = () => this.find();
    $("search").onkeydown = (event) => {
      if (event.key === "Enter") this.takeFirstMatch(event);
    };
    $("matches").replaceChildren();
  }

  get contents() {
    return this.page.contents(this.page.maps[0]);
  }

  // After the layout has changed.
  refresh() {
    this.listMatches();
    this.choose(this.chosen);
  }

  showLevel(level) {
    $("level").value = level;
    this.floor.showLevel(level);
    // What cannot be seen must not be acted on.
    this.choose(this.floor.cells.has(this.chosen) ? this.chosen : NO_SLOT);
  }

  choose(slot) {
    if (slot !== NO_SLOT && !this.floor.cells.has(slot)) {
      $("level").value = this.floor.level[slot];
      this.floor.showLevel($("level").value);
    }
    this.chosen = slot;
    this.rack.update(slot);
    this.page.chosen(slot);
    for (const map of this.page.maps) map.draw();
  }

  reveal(slot, closely = false) {
    this.choose(slot);
    if (slot !== NO_SLOT) this.page.maps[0].bringIntoView(slot, closely);
  }

  step(map, right, up) {
    const first = this.floor.cells.keys().next().value;
    this.choose(this.chosen === NO_SLOT ? first : this.floor.neighbour(this.chosen, right, up));
    map.bringIntoView(this.chosen);
  }

  // Unless it is sure what is meant, nothing stays chosen: a key would act on the item before.
  find() {
    const { matches, sure } = this.finder.find($("search").value);
    this.matches = matches;
    this.listMatches();
    if (sure) this.goTo(sure);
    else this.choose(NO_SLOT);
  }

  goTo(match) {
    const slots = this.finder.slotsIn(this.contents, match);
    this.reveal(slots.find((slot) => this.floor.cells.has(slot)) ?? slots[0] ?? NO_SLOT, true);
  }

  takeFirstMatch(event) {
    event.preventDefault();
    if (this.chosen === NO_SLOT && this.matches.length) this.goTo(this.matches[0]);
    if (this.chosen !== NO_SLOT) this.page.maps[0].canvas.focus();
  }

  listMatches() {
    const { matches } = this;
    const listed = matches.slice(0, MATCHES_LISTED).map((match) =>
      element(
        "li",
        {},
        link(this.words(match), () => this.goTo(match)),
      ),
    );
    const rest = matches.length > MATCHES_LISTED ? `. These are the first ${MATCHES_LISTED}` : "";
    const count = matches.length
      ? `${counted(matches.length, "match", "matches")}${rest}:`
      : "Nothing matches.";
    $("matches").replaceChildren(
      ...($("search").value.trim()
        ? [element("p", { className: "hint" }, count), element("ul", {}, ...listed)]
        : []),
    );
  }

  words(match) {
    const { floor, stock, contents } = this;
    if (match.slot !== undefined)
      return `Slot ${floor.names[match.slot]}: ${stock.name(contents[match.slot])}`;
    const names = slotsOf(contents, match.item).map((slot) => floor.names[slot]);
    return `${stock.name(match.item)}, ${names.length ? `in ${names.join(", ")}` : "with no pick face"}`;
  }

  // The chosen slot, and in orange the slots of its item, or else of all that Find lists.
  drawRings(pen, map) {
    const item = this.contents[this.chosen] ?? NO_ITEM;
    const itsItem = item === NO_ITEM ? [] : [{ item }];
    const marked = this.chosen === NO_SLOT ? this.matches.slice(0, MATCHES_LISTED) : itsItem;
    for (const match of marked) {
      for (const slot of this.finder.slotsIn(this.page.contents(map), match)) map.ring(pen, slot, ORANGE);
    }
    map.ring(pen, this.chosen, INK);
  }
}
