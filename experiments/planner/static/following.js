// Following the tour of any order, under the scenario as it stands.
import { $, number } from "/shared/dom.js";
import { TourView, tourTitle } from "/shared/tour.js";
import { board } from "./board.js";
import { get } from "./requests.js";
import { isStillShown, onPlan, onProject, onSubmit, place, revision, session } from "./session.js";

let tourView;
let followed = null; // the order's name

onProject((project) => {
  tourView = window.tourView = new TourView(board.map, board.stock, $("stops"));
  $("tour-form").hidden = !project.understood.orders;
  $("order").value = "";
  hide("");
});
onPlan(() => followed !== null && follow(followed));

function hide(words) {
  followed = null;
  tourView.show(null);
  $("tour-steps").hidden = true;
  $("tour").textContent = words;
}

async function follow(name) {
  const asked = revision();
  followed = name;
  tourView.show(null);
  try {
    const { order, scenario, today } = await get("tour", { ...place(), order: name });
    if (followed !== name || !isStillShown(asked)) return;
    followed = $("order").value = order;
    tourView.show(scenario);
    $("tour-steps").hidden = false;
    const isAlike =
      today &&
      String(today.orders) === String(scenario.orders) &&
      today.slots.length === scenario.slots.length;
    const under = session.project.has_today ? "Today" : "Under the ranking";
    const before = today ? ` ${under}: ${isAlike ? `${number(today.metres)} m` : tourTitle(today)}.` : "";
    $("tour").textContent = `${tourTitle(scenario)}.${before}`;
  } catch (error) {
    if (followed === name) hide(error.message);
  }
}

onSubmit("tour-form", () => follow($("order").value));
$("previous-stop").addEventListener("click", () => tourView.step(-1));
$("next-stop").addEventListener("click", () => tourView.step(1));
$("hide-tour").addEventListener("click", () => hide(""));
