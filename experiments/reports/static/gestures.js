// What mice, fingers and keys do on a map: zoom, pan, tap a slot, and drag what is in one.
import { clamp } from "./dom.js";

const LEAST_DRAG = 5; // pixels, so that an unsteady click is no drag
const KEY_PAN = 60; // pixels
export const ZOOM_STEP = 1.6;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

// The map's `on` may have tap(slot), arrow(right, up), and for dragging:
// lift(slot, event), which returns whether it takes the drag, then hover(slot), and drop(slot) or cancel().
export class Gestures {
  constructor(map) {
    this.map = map;
    this.pointers = new Map();
    this.press = null;
    const { canvas } = map;
    canvas.addEventListener("pointerdown", (event) => this.down(event));
    canvas.addEventListener("pointermove", (event) => this.move(event));
    canvas.addEventListener("pointerup", (event) => this.up(event));
    canvas.addEventListener("pointercancel", (event) => this.forget(event));
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.key(event));
  }

  down(event) {
    if (event.button > 1) return;
    const at = this.map.pixelOf(event);
    this.map.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, at);
    this.abandonPress();
    if (this.pointers.size === 1) this.press = { at, slot: this.map.slotAt(event), event, does: "tap" };
  }

  move(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const { map, press } = this;
    const at = map.pixelOf(event);
    if (press?.does === "tap") {
      if (distance(at, press.at) < LEAST_DRAG) return;
      press.does = map.on.lift?.(press.slot, press.event) ? "drag" : "pan";
    }
    this.pointers.set(event.pointerId, at);
    if (this.pointers.size === 2) this.pinch(before, at, event.pointerId);
    else if (press?.does === "drag") map.on.hover(map.slotAt(event));
    else map.panBy(at[0] - before[0], at[1] - before[1]);
  }

  pinch(before, at, id) {
    const [, other] = [...this.pointers].find(([each]) => each !== id);
    this.map.zoomBy(distance(at, other) / (distance(before, other) || 1), other);
  }

  up(event) {
    const { map, press } = this;
    this.press = null;
    this.pointers.delete(event.pointerId);
    if (press?.does === "tap" && event.button === 0) map.on.tap?.(press.slot);
    if (press?.does === "drag") map.on.drop(map.slotAt(event));
  }

  forget(event) {
    this.pointers.delete(event.pointerId);
    this.abandonPress();
  }

  abandonPress() {
    if (this.press?.does === "drag") this.map.on.cancel();
    this.press = null;
  }

  // A pinch on a touchpad comes as Ctrl and the wheel. At the floor's edge, the wheel scrolls the page.
  wheel(event) {
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    if (event.ctrlKey || event.metaKey) {
      const turned = clamp(event.deltaY * pixels, -60, 60);
      this.map.zoomBy(Math.exp(-turned / 150), this.map.pixelOf(event));
      event.preventDefault();
    } else if (this.map.panBy(-event.deltaX * pixels, -event.deltaY * pixels)) {
      event.preventDefault();
    }
  }

  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { map } = this;
    const arrow = ARROWS[event.key];
    if (event.key === "+" || event.key === "=") map.zoomBy(ZOOM_STEP);
    else if (event.key === "-") map.zoomBy(1 / ZOOM_STEP);
    else if (event.key === "0") map.camera.fit();
    else if (!arrow) return;
    else if (map.on.arrow && !event.shiftKey) map.on.arrow(...arrow);
    else map.panBy(-arrow[0] * KEY_PAN, arrow[1] * KEY_PAN);
    event.preventDefault();
  }
}

export function distance([x, y], [otherX, otherY]) {
  return Math.hypot(x - otherX, y - otherY);
}
