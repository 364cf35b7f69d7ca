"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const [levelChoice, searchBox, found] = ["level", "search", "found"].map((id) => document.getElementById(id));
const mostPicks = topOfScale(data.picks);

const maps = [...document.querySelectorAll("canvas.heat")].map((canvas, side) => {
  const contents = data.layouts[side];
  const map = new FloorMap(canvas, data.floor, (slot) => {
    const item = contents[slot];
    return `${data.floor.names[slot]}\n${item < 0 ? "empty" : `${data.skus[item]}\n${data.picks[item]} picks`}`;
  });
  map.colour = (slot) => (contents[slot] < 0 ? EMPTY : heatColour(data.picks[contents[slot]], mostPicks));
  map.label = (slot) => data.skus[contents[slot]] ?? "";
  map.draw();
  return map;
});

document.querySelectorAll("canvas.route").forEach((canvas, side) => {
  Object.assign(new FloorMap(canvas, data.floor), { walk: data.route.walks[side] }).draw();
});

showLegend(document.getElementById("legend"), mostPicks);
offerLevels(levelChoice, data.floor);
levelChoice.addEventListener("change", () => {
  for (const map of maps) {
    map.showLevel(levelChoice.value);
    map.draw();
  }
});

searchBox.addEventListener("input", () => {
  const items = findItems(data.skus, searchBox.value);
  const shown = new Set(items.slice(0, 50));
  const places = maps.map((map, side) => {
    map.marks = data.layouts[side].flatMap((item, slot) => (shown.has(item) ? [slot] : []));
    map.draw();
    return `${data.titles[side]}: ${map.marks.map((slot) => data.floor.names[slot]).join(", ") || "no slot"}`;
  });
  if (items.length === 1) found.textContent = `${data.skus[items[0]]}. ${places.join(". ")}.`;
  else found.textContent = searchBox.value.trim() ? `${items.length} SKUs match.` : "";
});
