// The colours of the floor. They can be told apart in grey, and by colour-blind eyes.
import { clamp, element, number } from "./dom.js";

export const INK = "#1f2933";
export const SOFT = "#52606d";
export const BLUE = "#0072b2";
export const ORANGE = "#d55e00";
export const EMPTY = "#eef1f4";
export const QUIET = "#d3d9df";

// Viridis, light to dark.
const RAMP = [
  [253, 231, 37],
  [94, 201, 98],
  [33, 145, 140],
  [59, 82, 139],
  [68, 1, 84],
];
const SHADES = 64;
const HEAT = Array.from({ length: SHADES }, (_, shade) => {
  const at = (shade / (SHADES - 1)) * (RAMP.length - 1);
  const low = Math.min(Math.floor(at), RAMP.length - 2);
  const channels = RAMP[low].map((value, k) => Math.round(value + (RAMP[low + 1][k] - value) * (at - low)));
  return `#${channels.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
});

export function heatColour(picks, most) {
  return HEAT[Math.round(Math.sqrt(clamp(picks / (most || 1), 0, 1)) * (SHADES - 1))];
}

// Black or white, whichever can be read on a colour such as "#21918c".
export function inkOn(colour) {
  return parseInt(colour.slice(3, 5), 16) > 135 ? "#000" : "#fff";
}

export function heatLegend(most) {
  const ramp = element("span", { className: "ramp" });
  ramp.style.background = `linear-gradient(to right, ${HEAT})`;
  return ["Picks a slot: 0", ramp, `${number(most)} or more`];
}

export function swatch(colour, words) {
  const box = element("span", { className: "swatch" });
  box.style.background = colour;
  return element("span", { className: "key" }, box, words);
}
