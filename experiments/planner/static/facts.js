// What is known of the chosen slot and its item: picks, size, and what it is ordered with.
import { $, counted, element, link } from "/shared/dom.js";
import { NO_ITEM, slotsOf } from "/shared/stock.js";
import { get } from "./requests.js";
import { place, session } from "./session.js";

let described = "";

export async function showFacts({ floor, stock, explorer }, slot) {
  const { contents } = session.view;
  const item = contents[slot];
  const names = slotsOf(contents, item).map((each) => floor.names[each]);
  const picks = Math.round(stock.picks[item] * names.length);
  $("facts").textContent = item === NO_ITEM ? "" : `${counted(picks, "pick")}, from ${names.join(", ")}.`;

  const about = `${session.project.id} ${session.project.name} ${slot} ${item}`;
  if (about === described) return;
  described = about;
  $("slot-facts").textContent = "";
  $("companions").replaceChildren();
  const [facts, companions] = await Promise.all([
    get("slot", { ...place(), slot }),
    item === NO_ITEM ? [] : get("item", { ...place(), item }),
  ]);
  if (about !== described) return;
  $("slot-facts").textContent = facts.length ? `The slot: ${facts.join(", ")}.` : "";
  for (const [other, how] of companions) {
    const goThere = link(`${stock.sku(other)} (${how})`, () => explorer.goTo({ item: other }));
    $("companions").append(element("span", {}, goThere));
  }
}
