// The floor that a planner works on: choosing a slot, and moving, pinning or blocking what is in it.
import { Camera } from "/shared/camera.js";
import { BLUE, INK } from "/shared/colours.js";
import { $, setText } from "/shared/dom.js";
import { Explorer } from "/shared/explorer.js";
import { Floor, NO_SLOT } from "/shared/floor.js";
import { FloorMap } from "/shared/floor-map.js";
import { NO_ITEM, Stock } from "/shared/stock.js";
import { showFacts } from "./facts.js";
import { Letters } from "./letters.js";
import { change, onOneClick, onPlan, onProject, onSubmit, say, session } from "./session.js";

// `changes` is set while the map compares two layouts.
export const board = { map: null, floor: null, stock: null, explorer: null, changes: null };
let lifted = NO_SLOT;
let over = NO_SLOT;
let shown = NO_SLOT; // in the panel
const letters = new Letters({ p: "pin", b: "block" }, mark, findInstead);

const itemIn = (slot) => session.view?.contents[slot] ?? NO_ITEM;
const marked = (kind) => [...session.project[kind], ...(session.view?.[kind] ?? [])];
const marksOn = (slot) => ["pinned", "blocked"].filter((kind) => marked(kind).includes(slot));

function describe(slot) {
  const held = `${board.floor.names[slot]}: ${board.stock.name(itemIn(slot))}`;
  return [held, ...marksOn(slot), wasThere(slot)].filter(Boolean).join(", ");
}

function wasThere(slot) {
  return board.changes ? board.stock.was(board.changes.before[slot], itemIn(slot)) : "";
}

onProject((project) => {
  const canvas = $("map").cloneNode(); // without the listeners of the floor before
  $("sheet").replaceChildren(canvas);
  const [floor, stock] = [new Floor(project.floor), new Stock(project)];
  const map = new FloorMap(canvas, floor, new Camera(floor));
  map.colour = (slot) => board.changes?.colour(slot) ?? stock.colour(itemIn(slot));
  map.label = (slot) => stock.sku(itemIn(slot));
  map.describe = describe;
  map.overlays.push((pen) => board.changes?.draw(pen, map, board.explorer.chosen), drawMarks);
  Object.assign(map.on, { lift: liftByDrag, hover, drop, cancel: putDown });
  canvas.addEventListener("keydown", pressKey);
  const explorer = new Explorer(floor, stock, {
    maps: [map],
    contents: () => session.view?.contents ?? [],
    look,
    chosen: showChosen,
    tapped,
  });
  Object.assign(board, { map, floor, stock, explorer, changes: null });
  window.board = map;
});

// What was lifted from another layout is not what is in that slot now.
onPlan(() => {
  lifted = over = NO_SLOT;
  board.explorer.refresh();
});

function look(slot) {
  return {
    colour: board.map.colour(slot),
    text: board.stock.sku(itemIn(slot)),
    note: marksOn(slot)[0] ?? wasThere(slot),
    title: describe(slot),
  };
}

function drawMarks(pen) {
  const { map, floor } = board;
  Object.assign(pen, { strokeStyle: INK, fillStyle: "#fff", lineWidth: 1.2 });
  for (const slot of marked("blocked").filter((each) => floor.cells.has(each))) {
    const [x, y, width, height] = map.rectangle(slot);
    pen.stroke(new Path2D(`M${x} ${y}l${width} ${height}m0 ${-height}l${-width} ${height}`));
  }
  for (const slot of marked("pinned").filter((each) => floor.cells.has(each))) {
    const [x, y, width, height] = map.rectangle(slot);
    const radius = Math.min(4, width / 2.5, height / 2.5);
    pen.beginPath();
    pen.arc(x + width - radius - 1, y + radius + 1, radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }
  map.ring(pen, lifted, BLUE);
  map.ring(pen, over, INK);
}

// Moving

// A finger pans the floor, unless it starts on the slot that is chosen already.
function liftByDrag(slot, event) {
  const isMeant =
    event.pointerType === "touch" ? slot === board.explorer.chosen : event.button === 0 && !event.shiftKey;
  if (!isMeant || itemIn(slot) === NO_ITEM) return false;
  lifted = slot;
  board.explorer.choose(slot);
  return true;
}

function hover(slot) {
  over = lifted === NO_SLOT ? NO_SLOT : slot;
  board.map.draw();
}

function lift() {
  const slot = board.explorer.chosen;
  if (itemIn(slot) === NO_ITEM) return;
  lifted = slot;
  board.explorer.choose(slot);
}

function putDown() {
  lifted = over = NO_SLOT;
  board.explorer.choose(board.explorer.chosen);
}

function drop(target) {
  const source = lifted;
  putDown();
  if (source !== NO_SLOT && target !== NO_SLOT && target !== source) move(source, target);
}

function tapped(slot) {
  if (lifted === NO_SLOT) return false;
  drop(slot);
  return true;
}

function move(source, target) {
  change("edit", { action: "move", slots: [source, target] }, () => board.explorer.reveal(target));
}

function mark(action, slot = board.explorer.chosen) {
  if (slot !== NO_SLOT) change("edit", { action, slots: [slot] });
}

function findInstead(text) {
  $("search").value = text;
  $("search").focus();
  board.explorer.find();
}

function pressKey(event) {
  if (event.repeat || event.key === "Shift") return;
  const isPlain = !(event.ctrlKey || event.metaKey || event.altKey);
  if (isPlain && /^\p{L}$/u.test(event.key)) {
    event.preventDefault();
    return letters.type(event.key, board.explorer.chosen);
  }
  letters.settle();
  if (!isPlain || (event.key !== "Enter" && event.key !== " ")) return;
  event.preventDefault();
  if (lifted === NO_SLOT) lift();
  else drop(board.explorer.chosen);
}

document.addEventListener("keydown", (event) => event.key === "Escape" && board.map && putDown());
document.addEventListener("pointerdown", () => letters.settle());
onOneClick("lift", () => (lifted === NO_SLOT ? lift() : putDown()));
onOneClick("move", () => {}); // one click submits its form
for (const action of ["pin", "block"]) onOneClick(action, () => mark(action));
onSubmit("move-form", () => {
  const target = board.floor.slotNamed($("target").value);
  putDown();
  if (target === NO_SLOT) return say(`There is no slot ${$("target").value}.`, true);
  $("target").value = "";
  move(board.explorer.chosen, target);
});

// The panel on the chosen slot

function showChosen(slot) {
  // This stands in the place of any message, so that an item is never lifted unseen.
  const sku = board.stock.sku(itemIn(lifted));
  setText(
    $("lifted"),
    lifted === NO_SLOT ? "" : `Lifted ${sku}. Put it on a slot, by a click or with Enter. Esc puts it back.`,
  );
  if (slot !== shown && $("message").className === "bad") say("");
  shown = slot;
  $("chosen").hidden = slot === NO_SLOT;
  if (slot === NO_SLOT) return;
  const { view } = session;
  const item = itemIn(slot);
  setText($("where"), describe(slot));
  $("lift").textContent = lifted === NO_SLOT ? "Lift" : "Put back";
  $("pin").textContent = view.pinned.includes(slot) ? "Unpin" : "Pin";
  $("block").textContent = view.blocked.includes(slot) ? "Unblock" : "Block";
  $("pin").disabled = $("move").disabled = item === NO_ITEM;
  $("lift").disabled = item === NO_ITEM && lifted === NO_SLOT;
  showFacts(board, slot).catch((error) => say(error.message, true));
}
