// Following a tour: its path with arrows, its numbered stops, and the list of them.
import { BLUE, INK, ORANGE } from "./colours.js";
import { clamp, counted, element, link, number } from "./dom.js";
import { arrowhead } from "./floor-map.js";
import { distance } from "./gestures.js";

const STOP_RADIUS = 9; // pixels
const ARROW_EVERY = 70;
const KEEP_RIGHT = 2.5; // so that the ways into an aisle and out of it both show
const ORDERS_NAMED = 8;

// A tour of several orders is a cart's.
export function tourTitle({ orders, metres, slots }) {
  const more = orders.length > ORDERS_NAMED ? ", …" : "";
  const cart = `A cart of ${orders.length} orders (${orders.slice(0, ORDERS_NAMED).join(", ")}${more})`;
  const who = orders.length > 1 ? cart : orders.length ? `Order ${orders[0]}` : "A tour";
  return `${who}: ${number(metres)} m, ${counted(slots.length, "stop")}`;
}

// Shows one tour on a map, and lists its stops in the element `list`.
export class TourView {
  constructor(map, stock, list) {
    Object.assign(this, { map, stock, list, tour: null, current: -1 });
    map.overlays.push((pen) => this.tour && this.draw(pen));
  }

  show(tour) {
    Object.assign(this, { tour, current: -1 });
    this.list.replaceChildren(
      ...(tour?.reached ?? []).map((metres, stop) => {
        const words = `${this.map.floor.names[tour.slots[stop]]}: ${this.stock.name(tour.items[stop])}, at ${number(metres)} m`;
        return element(
          "li",
          {},
          link(words, () => this.goTo(stop)),
        );
      }),
    );
    this.map.draw();
  }

  // Before the first stop comes the whole tour.
  goTo(stop) {
    if (!this.tour?.reached) return;
    this.current = clamp(stop, -1, this.tour.slots.length - 1);
    [...this.list.children].forEach(
      (line, each) => (line.ariaCurrent = each === this.current ? "step" : null),
    );
    if (this.current >= 0) {
      this.list.scrollTop = this.list.children[this.current].offsetTop - this.list.clientHeight / 3;
      this.map.bringIntoView(this.tour.slots[this.current]);
    }
    this.map.draw();
  }

  step(stops) {
    this.goTo(this.current + stops);
  }

  draw(pen) {
    const { map, tour, current } = this;
    const stops = tour.slots.map((slot) => map.centre(slot));
    const hasPath = map.floor.to_scale && tour.corners.length > 1;
    if (hasPath) {
      const walked = current < 0 ? 1 : tour.reached[current] / (tour.metres || 1);
      const toPixels = (corners) => corners.map((corner) => map.pixel(...corner));
      drawPath(pen, toPixels(tour.corners), `${BLUE}44`);
      drawPath(pen, toPixels(firstPart(tour.corners, walked)), BLUE);
    } else {
      drawPath(pen, current < 0 ? stops : stops.slice(0, current + 1), BLUE);
    }
    this.numbered = [];
    const clear = [];
    for (const [stop, at] of stops.entries()) {
      drawStop(pen, at, 3.5, ORANGE);
      // Where numbers would cover each other, only the first shows until the map is zoomed.
      if (tour.reached && clear.every((other) => distance(at, other) >= 1.8 * STOP_RADIUS)) {
        clear.push(at);
        this.numbered.push(stop);
      }
    }
    for (const stop of this.numbered) drawStop(pen, stops[stop], STOP_RADIUS, "#b54700", stop + 1);
    if (current >= 0) drawStop(pen, stops[current], STOP_RADIUS + 3, INK, current + 1);
  }
}

// The corners of the first `share` of a path's length.
function firstPart(corners, share) {
  const legs = corners.slice(1).map((corner, k) => distance(corners[k], corner));
  let left = share * legs.reduce((sum, leg) => sum + leg, 0);
  const part = [corners[0]];
  for (const [k, leg] of legs.entries()) {
    const along = Math.min(left / (leg || 1), 1);
    part.push(corners[k].map((value, axis) => value + (corners[k + 1][axis] - value) * along));
    left -= leg;
    if (left <= 0) break;
  }
  return part;
}

function drawPath(pen, corners, colour) {
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 2, lineCap: "square" });
  let untilArrow = ARROW_EVERY / 2;
  for (const [k, [endX, endY]] of corners.slice(1).entries()) {
    const [x, y] = corners[k];
    const length = distance([x, y], [endX, endY]);
    if (!length) continue;
    const [right, down] = [(endX - x) / length, (endY - y) / length];
    const at = (along) => [x + right * along - down * KEEP_RIGHT, y + down * along + right * KEEP_RIGHT];
    pen.stroke(new Path2D(`M${at(0)}L${at(length)}`));
    for (; untilArrow < length; untilArrow += ARROW_EVERY) arrowhead(pen, at(-1), at(untilArrow), 10);
    untilArrow -= length;
  }
  pen.lineCap = "butt";
}

function drawStop(pen, [x, y], radius, colour, label = "") {
  Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1 });
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
  pen.stroke();
  Object.assign(pen, {
    fillStyle: "#fff",
    font: "bold 11px system-ui, sans-serif",
    textAlign: "center",
    textBaseline: "middle",
  });
  pen.fillText(label, x, y + 0.5, 2 * radius - 3);
}
