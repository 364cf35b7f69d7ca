// The frame round a map, with the aisles along its front and the bays along its side.
import { INK, SOFT } from "./colours.js";
import { metres } from "./floor.js";

export const FONT = "12px system-ui, sans-serif";
const LINE = 16; // pixels from one label to the next

function columnsOf(floor) {
  if (floor.aisles.some(({ x }) => x !== null)) return floor.aisles;
  const xs = floor.to_scale ? [...new Set(floor.x)].sort((a, b) => a - b) : [];
  return xs.map((left) => ({ x: left + floor.width / 2, label: `${metres(left + floor.width / 2)} m` }));
}

// Of labels with their places in rising order: those in view that have room.
function withRoom(labels, low, high, room) {
  const kept = [];
  for (const each of labels) {
    const isClear = !kept.length || each.at - kept.at(-1).at >= room;
    if (each.at >= low && each.at <= high && isClear) kept.push(each);
  }
  return kept;
}

// Returns the labels that were drawn.
export function drawFrame(pen, map) {
  const { left, top, right, bottom } = map.window;
  Object.assign(pen, { font: FONT, fillStyle: INK, strokeStyle: SOFT, lineWidth: 1, textBaseline: "middle" });
  pen.strokeRect(left, top, right - left, bottom - top);

  const allColumns = columnsOf(map.floor).map(({ x, label }) => ({ at: map.pixel(x, 0)[0], label }));
  const widest = allColumns.reduce((most, { label }) => Math.max(most, pen.measureText(label).width), 0);
  const columns = withRoom(allColumns, left, right, widest + 6);
  pen.textAlign = "center";
  for (const { at, label } of columns) {
    pen.fillRect(at - 0.5, bottom, 1, 4);
    pen.fillText(label, Math.min(at, right - pen.measureText(label).width / 2), bottom + 13);
  }

  // Rows count from the front, which is at the bottom.
  const allRows = map.floor.rows.map(({ y, label }) => ({ at: -map.pixel(0, y)[1], label }));
  const rows = withRoom(allRows, -bottom, -top - LINE - 4, LINE);
  pen.textAlign = "right";
  for (const { at, label } of rows) {
    pen.fillRect(left - 4, -at - 0.5, 4, 1);
    pen.fillText(label, left - 6, -at, left - 7);
  }
  pen.fillStyle = SOFT;
  if (allRows.length) pen.fillText(map.floor.rowsAreBays ? "Bay" : "m", left - 6, top + 8);
  return [...columns, ...rows].map(({ label }) => label);
}

export function drawDepot(pen, map) {
  if (!map.floor.depot) return;
  const [x, y] = map.pixel(...map.floor.depot);
  const isOnTheLeft = x < (map.window.left + map.window.right) / 2;
  const label = ["Depot", x + (isOnTheLeft ? 10 : -10), y + 8];
  Object.assign(pen, {
    font: FONT,
    fillStyle: INK,
    strokeStyle: "#fff",
    lineWidth: 3,
    textBaseline: "middle",
  });
  pen.textAlign = isOnTheLeft ? "left" : "right";
  pen.strokeText(...label);
  pen.fillText(...label);
  pen.fill(new Path2D(`M${x} ${y - 2}l7 13h-14z`));
}
