// What the map shows: the picks, or what differs from today's layout or from another scenario.
import { Changes } from "/shared/changes.js";
import { heatLegend } from "/shared/colours.js";
import { $, number } from "/shared/dom.js";
import { board } from "./board.js";
import { get } from "./requests.js";
import { baseline, onProject, onView, place, recover, session } from "./session.js";

// No scenario has such a key.
const PICKS = "";
const TODAY = "/today";
let drawn = ""; // the two layouts that are compared, by key and revision
let offered = "";

export function compareWith(key) {
  $("shown").value = key;
  update();
}

onProject(() => {
  drawn = offered = "";
  $("shown").replaceChildren();
});

onView((view) => {
  const others = view.scenarios
    .filter(({ key }) => key !== view.key)
    .map(({ key, name }) => [`Changes from ${name}`, key]);
  const choices = [["Picks", PICKS], [`Changes from ${baseline()}`, TODAY], ...others];
  if (JSON.stringify(choices) !== offered) {
    const chosen = $("shown").value;
    offered = JSON.stringify(choices);
    $("shown").replaceChildren(...choices.map((choice) => new Option(...choice)));
    $("shown").value = choices.some(([, key]) => key === chosen) ? chosen : TODAY;
  }
  update();
});
$("shown").addEventListener("change", update);

function update() {
  const { view, project } = session;
  const key = $("shown").value;
  const other = view.scenarios.find((each) => each.key === key);
  const wanted = JSON.stringify([view.key, view.revision, key, other?.revision]);
  if (wanted === drawn) return;
  drawn = wanted;
  if (!other) return compare(key === TODAY ? board.stock.withLeaving(project.today) : null);
  compare(null);
  get("scenario", place(key)).then(({ contents, measure }) => {
    if (wanted !== drawn) return;
    compare(contents);
    $("legend").append(`Cost ${number(view.measure - measure, 2, "exceptZero")}`);
  }, recover);
}

function compare(contents) {
  board.changes = contents && new Changes(contents, session.view.contents, board.stock);
  $("legend").replaceChildren(...(board.changes?.legend() ?? heatLegend(board.stock.topOfScale)));
  board.explorer.choose(board.explorer.chosen);
}
