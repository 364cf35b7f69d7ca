// Finding SKUs and slots by any part of a name or a description.
import { slotsOf } from "./stock.js";

// Letter case and accents make no difference.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export class Finder {
  constructor(floor, stock) {
    Object.assign(this, { floor, stock });
  }

  // Returns the `matches`, each an item or a slot, with any that is spelt just so first.
  // `sure` is the one that must be meant, if there is one.
  find(text) {
    const { floor, stock } = this;
    const wanted = folded(text.trim());
    if (!wanted) return { matches: [], sure: null };
    this.skus ??= stock.skus.map(folded);
    this.descriptions ??= stock.descriptions.map(folded);
    this.slots ??= floor.names.map(folded);
    const words = wanted.split(/\s+/);
    const matches = [];
    const rank = (name, foldedName) => (name === text.trim() ? 0 : foldedName === wanted ? 1 : 2);
    this.skus.forEach((sku, item) => {
      const isFound = sku.includes(wanted) || words.every((word) => this.descriptions[item].includes(word));
      if (isFound) matches.push({ item, rank: rank(stock.skus[item], sku) });
    });
    this.slots.forEach(
      (name, slot) => name.includes(wanted) && matches.push({ slot, rank: rank(floor.names[slot], name) }),
    );
    matches.sort((a, b) => a.rank - b.rank);
    const [first, second] = matches;
    return { matches, sure: first && (!second || first.rank < second.rank) ? first : null };
  }

  // The slots that a match stands for in a layout.
  slotsIn(contents, { item, slot }) {
    return slot === undefined ? slotsOf(contents, item) : [slot];
  }
}
