"use strict";
// The floor on a canvas, for the report and the planner.

// Viridis, light to dark: it reads the same in grey and to colour-blind eyes.
const RAMP = [[253, 231, 37], [94, 201, 98], [33, 145, 140], [59, 82, 139], [68, 1, 84]];
const EMPTY = "#e9edf1";
const MARK = "#d55e00";

function heatColour(picks, most) {
  const at = Math.sqrt(Math.min(Math.max(picks, 0) / (most || 1), 1)) * (RAMP.length - 1);
  const low = Math.min(Math.floor(at), RAMP.length - 2);
  return `rgb(${RAMP[low].map((value, k) => Math.round(value + (RAMP[low + 1][k] - value) * (at - low)))})`;
}

function largest(values) {
  return values.reduce((a, b) => Math.max(a, b), -Infinity);
}

// The top of the scale leaves out the busiest 1%, which would make all others look alike.
function topOfScale(picks) {
  return Float64Array.from(picks).sort()[Math.ceil(0.99 * picks.length) - 1] || largest(picks);
}

function showLegend(element, most) {
  const ramp = document.createElement("span");
  ramp.className = "ramp";
  ramp.style.background = `linear-gradient(to right, ${RAMP.map((colour) => `rgb(${colour})`)})`;
  element.replaceChildren("0", ramp, `${Math.round(most).toLocaleString("en")} or more picks a slot (square-root scale)`);
}

function offerLevels(select, floor) {
  const levels = [...new Set(floor.level)].sort((a, b) => a - b);
  select.replaceChildren(new Option("All", ""), ...levels.map((level) => new Option(level, level)));
  select.parentElement.hidden = levels.length < 2;
}

// An exact match wins; otherwise every SKU that holds the text.
function findItems(skus, text) {
  const wanted = text.trim().toLowerCase();
  if (!wanted) return [];
  const exact = skus.indexOf(text.trim());
  return exact >= 0 ? [exact] : skus.flatMap((sku, item) => (sku.toLowerCase().includes(wanted) ? [item] : []));
}

class FloorMap {
  constructor(canvas, floor, describe) {
    Object.assign(this, { canvas, floor, colour: () => EMPTY, label: null, marks: [], walk: null, overlay: null });
    const xs = floor.depot ? [...floor.x, floor.depot[0]] : floor.x;
    const ys = [...floor.y, ...floor.cross_aisles, ...(floor.depot ? [floor.depot[1]] : [])];
    const [left, bottom] = [xs, ys].map((values) => -largest(values.map((value) => -value)));
    const [width, height] = [largest(xs) + floor.width - left, largest(ys) + floor.height - bottom];
    const margin = 0.02 * Math.max(width, height);
    this.box = { left: left - margin, top: bottom + height + margin, width: width + 2 * margin, height: height + 2 * margin };
    this.showLevel("");
    new ResizeObserver(() => canvas.clientWidth !== this.drawnWidth && this.draw()).observe(canvas.parentElement);
    if (describe) this.addTooltip(describe);
  }

  // The slots of one bay share its rectangle, side by side.
  showLevel(level) {
    const { floor } = this;
    const bays = new Map();
    floor.names.forEach((_, slot) => {
      if (level !== "" && floor.level[slot] !== Number(level)) return;
      const key = `${floor.x[slot]} ${floor.y[slot]}`;
      bays.set(key, [...(bays.get(key) ?? []), slot]);
    });
    this.cells = new Map();
    for (const slots of bays.values()) {
      const width = floor.width / slots.length;
      slots.sort((a, b) => floor.level[a] - floor.level[b]);
      slots.forEach((slot, k) => this.cells.set(slot, [floor.x[slot] + k * width, floor.y[slot], width]));
    }
  }

  point(x, y) {
    return [this.inset + (x - this.box.left) * this.scale, (this.box.top - y) * this.scale];
  }

  // Left, top, width and height in CSS pixels.
  rectangle(slot) {
    const [x, y, width] = this.cells.get(slot);
    return [...this.point(x, y + this.floor.height), width * this.scale, this.floor.height * this.scale];
  }

  slotAt(event) {
    const frame = this.canvas.getBoundingClientRect();
    const [x, y] = [event.clientX - frame.left, event.clientY - frame.top];
    for (const slot of this.cells.keys()) {
      const [left, top, width, height] = this.rectangle(slot);
      if (x >= left && x <= left + width && y >= top && y <= top + height / 0.94) return slot;
    }
    return -1;
  }

  addTooltip(describe) {
    const tip = Object.assign(document.createElement("div"), { className: "tooltip", hidden: true });
    this.canvas.after(tip);
    this.canvas.addEventListener("pointerleave", () => (tip.hidden = true));
    this.canvas.addEventListener("pointermove", (event) => {
      const slot = this.slotAt(event);
      tip.hidden = slot < 0;
      if (slot < 0) return;
      tip.textContent = describe(slot);
      tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8)}px`;
      tip.style.top = `${event.clientY + 16}px`;
    });
  }

  draw() {
    const { canvas, box } = this;
    const width = (this.drawnWidth = canvas.clientWidth);
    if (!width) return;
    this.scale = Math.min(width / box.width, (720 * (this.zoom ?? 1)) / box.height);
    this.inset = (width - box.width * this.scale) / 2;
    const density = Math.min(Math.max(devicePixelRatio, 2), 6000 / width);
    [canvas.width, canvas.height] = [width * density, box.height * this.scale * density];
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    for (const slot of this.cells.keys()) {
      pen.fillStyle = this.colour(slot);
      pen.fillRect(...this.rectangle(slot));
      if (this.label) this.drawLabel(pen, slot);
    }
    if (this.walk) this.drawWalk(pen);
    for (const slot of this.marks) this.ring(pen, slot, MARK);
    if (this.floor.depot) {
      const [x, y] = this.point(...this.floor.depot);
      pen.fillStyle = "#000";
      pen.fill(new Path2D(`M${x} ${y - 7}l7 12h-14z`));
    }
    this.overlay?.(pen);
  }

  drawLabel(pen, slot) {
    const [left, top, width, height] = this.rectangle(slot);
    if (width < 24 || height < 14) return;
    const text = this.label(slot);
    pen.font = "12px system-ui, sans-serif";
    if (pen.measureText(text).width > width * 1.2) return;
    const green = parseInt(pen.fillStyle.slice(3, 5), 16);
    Object.assign(pen, { fillStyle: green > 150 ? "#000" : "#fff", textAlign: "center", textBaseline: "middle" });
    pen.fillText(text, left + width / 2, top + height / 2, width - 2);
  }

  ring(pen, slot, colour) {
    if (!this.cells.has(slot)) return;
    const [left, top, width, height] = this.rectangle(slot);
    for (const [strokeStyle, lineWidth] of [["#fff", 5], [colour, 2.5]]) {
      Object.assign(pen, { strokeStyle, lineWidth }).strokeRect(left - 2, top - 2, width + 4, height + 4);
    }
  }

  drawWalk(pen) {
    Object.assign(pen, { strokeStyle: "#0072b2", lineWidth: 2, lineJoin: "round", fillStyle: MARK });
    pen.beginPath();
    for (const corner of this.walk.corners) pen.lineTo(...this.point(...corner));
    pen.stroke();
    for (const slot of this.walk.slots) {
      const [left, top, width, height] = this.rectangle(slot);
      pen.beginPath();
      pen.arc(left + width / 2, top + height / 2, 4, 0, 2 * Math.PI);
      pen.fill();
    }
  }
}
