// Which part of a floor is in view. Maps that share a camera zoom and pan together.
import { clamp } from "./dom.js";

export class Camera {
  constructor(floor) {
    this.maps = [];
    // Far enough to read a SKU in each slot, however large the floor is.
    this.mostZoom = Math.max(8, floor.bounds.width / floor.width, floor.bounds.depth / floor.height / 2);
    this.fit();
  }

  // `x` and `y` are the floor's point in the middle of the view, as shares of its width and its depth.
  fit() {
    this.lookAt(0.5, 0.5, 1);
  }

  lookAt(x, y, zoom = this.zoom) {
    Object.assign(this, { x, y, zoom: clamp(zoom, 1, this.mostZoom) });
    for (const map of this.maps) map.draw();
  }
}
