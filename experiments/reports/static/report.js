// The maps of report.html.
import { Camera } from "./camera.js";
import { Changes } from "./changes.js";
import { heatLegend } from "./colours.js";
import { $, clamp, counted, number } from "./dom.js";
import { Explorer } from "./explorer.js";
import { Floor, NO_SLOT } from "./floor.js";
import { FloorMap } from "./floor-map.js";
import { NO_ITEM, Stock, slotsOf } from "./stock.js";
import { TourView, tourTitle } from "./tour.js";

const data = JSON.parse($("data").textContent);
const stock = new Stock(data);
const [before, plan] = [stock.withLeaving(data.layouts[0]), data.layouts[1]];

// Each canvas has about the floor's shape.
function mapsOn(selector, floor, camera) {
  return [...document.querySelectorAll(selector)].map((canvas) => {
    canvas.style.aspectRatio = clamp((1.2 * floor.bounds.width) / floor.bounds.depth, 1, 2.6);
    return new FloorMap(canvas, floor, camera);
  });
}

function describe(slot, contents) {
  const item = contents[slot];
  const picks = item === NO_ITEM ? "" : `\n${counted(Math.round(stock.picks[item]), "pick")}`;
  return `${data.floor.names[slot]}\n${stock.name(item)}${picks}`;
}

const wasThere = (slot) => stock.was(before[slot], plan[slot]);

function whereItGoes(slot) {
  if (slot === NO_SLOT) return "";
  const item = plan[slot];
  const held = `${data.floor.names[slot]}: ${[stock.name(item), wasThere(slot)].filter(Boolean).join(", ")}.`;
  if (item === NO_ITEM) return held;
  const names = (contents) =>
    slotsOf(contents, item)
      .map((each) => data.floor.names[each])
      .join(", ") || "no slot";
  return `${held} ${data.titles[0]}: ${names(before)}. ${data.titles[1]}: ${names(plan)}.`;
}

function showFloor() {
  const floor = new Floor(data.floor);
  const camera = new Camera(floor);
  const changes = new Changes(before, plan, stock);
  const [changed] = mapsOn("canvas.changes", floor, camera);
  const heat = mapsOn("canvas.heat", floor, camera);
  const contents = (map) => (map === heat[0] ? before : plan);
  for (const map of [changed, ...heat]) {
    map.colour = (slot) => stock.colour(contents(map)[slot]);
    map.label = (slot) => stock.sku(contents(map)[slot]);
    map.describe = (slot) => describe(slot, contents(map));
  }
  changed.colour = (slot) => changes.colour(slot);
  changed.describe = (slot) => `${describe(slot, plan)}\n${wasThere(slot)}`.trim();
  changed.overlays.push((pen) => changes.draw(pen, changed, explorer.chosen));
  const explorer = new Explorer(floor, stock, {
    maps: [changed, ...heat],
    contents,
    look: (slot) => ({
      colour: stock.colour(plan[slot]),
      text: stock.sku(plan[slot]),
      note: wasThere(slot),
      title: describe(slot, plan),
    }),
    chosen: (slot) => ($("found").textContent = whereItGoes(slot)),
  });
  explorer.refresh();
  $("legend").append(...heatLegend(stock.topOfScale));
  $("changes-legend").append(...changes.legend());
  Object.assign(window, { maps: heat, changeMap: changed });
}

function showTours() {
  const floor = new Floor(data.floor);
  const lists = document.querySelectorAll(".stops");
  const views = mapsOn("canvas.route", floor, new Camera(floor)).map(
    (map, side) => new TourView(map, stock, lists[side]),
  );
  const show = (tours) =>
    views.forEach((view, side) => {
      view.show(tours[side]);
      const words = tours[side] ? tourTitle(tours[side]) : "None of its SKUs has a slot";
      view.map.canvas.closest("figure").firstElementChild.textContent = `${data.titles[side]}. ${words}`;
    });
  window.tourViews = views;
  // Release 0.1.0 stored one tour, without its orders or the sequence of its stops.
  if (!data.tours.length) return show(data.route.walks.map((walk) => ({ ...walk, orders: [] })));

  const orders = [...new Set(data.tours[1].flatMap((tour) => tour.orders))];
  const follow = (order) =>
    show(data.tours.map((tours) => tours.find((tour) => tour.orders.includes(order))));
  $("orders").append(...orders.map((order) => new Option(order)));
  $("order").value = data.route?.order ?? orders.at(-1);
  follow($("order").value);
  $("order").oninput = () => {
    const typed = $("order").value.trim();
    const order = orders.includes(typed)
      ? typed
      : orders.find((each) => each.toLowerCase() === typed.toLowerCase());
    const elsewhere = `This page has the latest ${number(orders.length)} orders. The planner (slotopt serve) follows any.`;
    $("no-order").textContent = order || !typed ? "" : `There is no order ${typed} here. ${elsewhere}`;
    $("typical")?.remove();
    if (order) follow(order);
  };
  $("previous-stop").onclick = () => views.forEach((view) => view.step(-1));
  $("next-stop").onclick = () => views.forEach((view) => view.step(1));
}

showFloor();
if ($("tours")) showTours();
$("all-steps")?.addEventListener("click", () => $("move-list").classList.add("whole"));
