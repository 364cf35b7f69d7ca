// A floor from above, on a canvas. The report and the planner both use it.
import { QUIET, inkOn } from "./colours.js";
import { clamp, element } from "./dom.js";
import { NO_SLOT } from "./floor.js";
import { FONT, drawDepot, drawFrame } from "./frame.js";
import { Gestures, ZOOM_STEP } from "./gestures.js";

// In pixels: for the labels outside the frame, and between the frame and the floor.
const GUTTER = { left: 36, bottom: 22 };
const PADDING = 18;
const MOST_STRETCH = 2; // either way, so that the floor fills the frame
const READABLE = 9; // pixels that a slot needs, for a person to pick it out

// Set `colour`, `label` and `describe`, which each take a slot, and `overlays`, which each take a pen.
// `on` is for gestures.js.
export class FloorMap {
  constructor(canvas, floor, camera) {
    Object.assign(this, { canvas, floor, camera, on: {}, overlays: [], isDue: false });
    Object.assign(this, { colour: () => QUIET, label: () => "", describe: (slot) => floor.names[slot] });
    camera.maps.push(this);
    new Gestures(this);
    this.addButtons();
    this.addTooltip();
    new ResizeObserver(() => this.paint()).observe(canvas);
    matchMedia("print").addEventListener("change", () => this.paint());
  }

  // Between the floor's metres and the canvas's pixels

  // The part of the canvas inside the frame.
  get window() {
    const { left, bottom } = this.floor.to_scale ? GUTTER : { left: 1, bottom: 1 };
    return { left, top: 1, right: this.canvas.clientWidth - 1, bottom: this.canvas.clientHeight - bottom };
  }

  // Pixels a metre, and the pixel of the floor's front left corner. The floor never leaves the frame.
  get projection() {
    if (this.heldProjection) return this.heldProjection;
    const {
      window: frame,
      camera,
      floor: { bounds },
    } = this;
    const [width, height] = [frame.right - frame.left - 2 * PADDING, frame.bottom - frame.top - 2 * PADDING];
    const toScale = Math.min(height / bounds.depth, width / bounds.width);
    const fittingX = Math.min(width / bounds.width, MOST_STRETCH * toScale);
    const fittingY = Math.min(height / bounds.depth, MOST_STRETCH * toScale);
    const [scaleX, scaleY] = [fittingX * camera.zoom, fittingY * camera.zoom];
    const [wide, deep] = [bounds.width * scaleX, bounds.depth * scaleY];
    const [x, y] = [within(camera.x, width / wide), within(camera.y, height / deep)];
    const left = (frame.left + frame.right) / 2 - x * wide;
    const front = (frame.top + frame.bottom) / 2 + y * deep;
    return { scaleX, scaleY, wide, deep, x, y, left, front };
  }

  pixel(x, y) {
    const { left, front, scaleX, scaleY } = this.projection;
    return [left + (x - this.floor.bounds.left) * scaleX, front - (y - this.floor.bounds.front) * scaleY];
  }

  pixelOf(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  centre(slot) {
    return this.pixel(...this.floor.centre(slot));
  }

  // Left, top, width and height.
  rectangle(slot) {
    const { scaleX, scaleY } = this.projection;
    const [x, width] = this.floor.cell(slot);
    return [
      ...this.pixel(x, this.floor.y[slot] + this.floor.height),
      width * scaleX,
      this.floor.height * scaleY,
    ];
  }

  shows([x, y], margin = 0) {
    const { left, top, right, bottom } = this.window;
    return x >= left + margin && x <= right - margin && y >= top + margin && y <= bottom - margin;
  }

  // Only a slot that can be seen there: not one beyond the frame, off the screen or under a button.
  slotAt(event) {
    const [x, y] = this.pixelOf(event);
    if (!this.shows([x, y]) || document.elementFromPoint(event.clientX, event.clientY) !== this.canvas)
      return NO_SLOT;
    const { left, front, scaleX, scaleY } = this.projection;
    const { bounds } = this.floor;
    return this.floor.slotAt(bounds.left + (x - left) / scaleX, bounds.front + (front - y) / scaleY);
  }

  // Zooming and panning

  // Returns whether the view has moved.
  panBy(right, down) {
    const before = this.projection;
    this.camera.lookAt(before.x - right / before.wide, before.y + down / before.deep);
    return this.projection.x !== before.x || this.projection.y !== before.y;
  }

  // The floor stays where it is under the pixel `at`.
  zoomBy(factor, at) {
    const { camera, window: frame, projection: before } = this;
    const middle = [(frame.left + frame.right) / 2, (frame.top + frame.bottom) / 2];
    const [x, y] = at ?? middle;
    const zoom = clamp(camera.zoom * factor, 1, camera.mostZoom);
    const share = 1 - camera.zoom / zoom;
    camera.lookAt(
      before.x + (share * (x - middle[0])) / before.wide,
      before.y - (share * (y - middle[1])) / before.deep,
      zoom,
    );
  }

  // With `closely`, it also zooms in if the slot is too small to pick out.
  bringIntoView(slot, closely = false) {
    const [, , width, height] = this.rectangle(slot);
    const factor = closely ? Math.max(1, READABLE / Math.min(width, height)) : 1;
    if (factor === 1 && this.shows(this.centre(slot), PADDING)) return;
    const [x, y] = this.floor.centre(slot);
    const { bounds } = this.floor;
    this.camera.lookAt(
      (x - bounds.left) / bounds.width,
      (y - bounds.front) / bounds.depth,
      this.camera.zoom * factor,
    );
  }

  addButtons() {
    const button = (text, title, onclick) =>
      element("button", { type: "button", title, ariaLabel: title, onclick }, text);
    const buttons = [
      button("+", "Zoom in", () => this.zoomBy(ZOOM_STEP)),
      button("−", "Zoom out", () => this.zoomBy(1 / ZOOM_STEP)),
      button("Fit", "Show the whole floor", () => this.camera.fit()),
    ];
    this.canvas.before(element("div", { className: "zoom" }, ...buttons));
  }

  addTooltip() {
    const tip = element("div", { className: "tooltip", hidden: true });
    this.canvas.after(tip);
    for (const type of ["pointerleave", "pointerup", "keydown", "wheel"]) {
      this.canvas.addEventListener(type, () => (tip.hidden = true), { passive: true });
    }
    this.canvas.addEventListener("pointermove", (event) => {
      const slot = event.pointerType === "touch" ? NO_SLOT : this.slotAt(event);
      tip.hidden = slot === NO_SLOT;
      if (tip.hidden) return;
      tip.textContent = this.describe(slot);
      tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8)}px`;
      tip.style.top = `${event.clientY + 16}px`;
    });
  }

  // Drawing

  draw() {
    if (!this.isDue) requestAnimationFrame(() => this.isDue && this.paint());
    this.isDue = true;
  }

  paint() {
    const { canvas } = this;
    this.isDue = false;
    if (!canvas.clientWidth) return;
    const density = Math.max(devicePixelRatio, 2); // sharp on paper too
    [canvas.width, canvas.height] = [canvas.clientWidth * density, canvas.clientHeight * density];
    canvas.classList.toggle("zoomed", this.camera.zoom > 1);
    const pen = canvas.getContext("2d");
    const { left, top, right, bottom } = this.window;
    pen.scale(density, density);
    this.heldProjection = this.projection;
    try {
      pen.save();
      pen.clip(new Path2D(`M${left} ${top}H${right}V${bottom}H${left}z`));
      this.paintSlots(pen);
      for (const overlay of this.overlays) overlay(pen);
      drawDepot(pen, this);
      pen.restore();
      this.frameLabels = drawFrame(pen, this);
    } finally {
      this.heldProjection = null;
    }
  }

  paintSlots(pen) {
    const frame = this.window;
    Object.assign(pen, { font: FONT, textAlign: "center", textBaseline: "middle" });
    for (const slot of this.floor.cells.keys()) {
      const [left, top, width, height] = this.rectangle(slot);
      if (left > frame.right || left + width < frame.left || top > frame.bottom || top + height < frame.top)
        continue;
      const colour = this.colour(slot);
      pen.fillStyle = colour;
      pen.fillRect(left, top, width > 8 ? width - 1 : width, height);
      if (width < 24 || height < 14) continue;
      const text = this.label(slot);
      pen.fillStyle = inkOn(colour);
      if (pen.measureText(text).width <= 1.2 * width)
        pen.fillText(text, left + width / 2, top + height / 2, width - 3);
    }
  }

  ring(pen, slot, colour) {
    if (!this.floor.cells.has(slot)) return;
    const [left, top, width, height] = this.rectangle(slot);
    for (const [strokeStyle, lineWidth] of [
      ["#fff", 5],
      [colour, 2.5],
    ]) {
      Object.assign(pen, { strokeStyle, lineWidth }).strokeRect(left - 2, top - 2, width + 4, height + 4);
    }
  }
}

// The middle of a view that spans this `share` of the floor, moved so that it stays on the floor.
function within(middle, share) {
  return share >= 1 ? 0.5 : clamp(middle, share / 2, 1 - share / 2);
}

export function arrowhead(pen, [fromX, fromY], [x, y], size) {
  const angle = Math.atan2(y - fromY, x - fromX);
  pen.beginPath();
  pen.moveTo(x, y);
  for (const turn of [-0.45, 0.45])
    pen.lineTo(x - size * Math.cos(angle + turn), y - size * Math.sin(angle + turn));
  pen.fill();
}
