// The cards above the floor, and the table of the cost's parts.
import { $, counted, element, number, setText } from "/shared/dom.js";
import { baseline, onPlan, onProject, onView, session } from "./session.js";

const sum = (parts) => Object.values(parts).reduce((total, part) => total + part, 0);
const words = (part) => part.replaceAll("_", " ");

function percent(now, before) {
  return `${number((100 * (now - before)) / (Math.abs(before) || 1), 1, "exceptZero")}%`;
}

onProject(({ name, measure }) => {
  $("title").textContent = name;
  document.title = `${name} · slotopt planner`;
  $("cost-label").textContent = measure.looks_ahead ? `${measure.name}, on coming demand` : measure.name;
  const mended = measure.today_is_mended ? " with the needed moves made" : "";
  $("saving-label").textContent = `Against ${baseline()}${mended}`;
  $("past-card").hidden = !measure.looks_ahead;
  $("measure-note").textContent = measure.note;
  $("measure-heading").textContent = measure.looks_ahead ? "Coming demand" : measure.name;
});

onPlan((view, before) => {
  const { measure } = session.project;
  const today = sum(measure.today_parts);
  const parts = Object.entries(view.parts).filter(([, cost]) => cost);
  const byPart = parts.map(([part, cost]) => `${words(part)} ${number(cost, 1)}`).join(", ");
  $("cost").textContent = number(view.measure, 2);
  $("cost-note").textContent = parts.length > 1 ? `in-sample: ${byPart}` : "in-sample. A search lowers this.";
  $("delta").textContent =
    before?.key === view.key ? number(view.measure - before.measure, 3, "exceptZero") : "–";
  $("saving").textContent = percent(view.measure, today);
  $("moves").textContent = [inWages(view.measure - today), moving(view)].filter(Boolean).join("; ");
  $("past").textContent = number(view.cost, 2);
  $("past-note").textContent = `${percent(view.cost, sum(measure.today_past_parts))} against ${baseline()}`;
  showParts(view);
});

onView((view) => {
  [$("undo").disabled, $("redo").disabled] = [!view.can_undo, !view.can_redo];
  setText($("scenario-title"), view.name);
  setText($("notice"), view.notice);
  $("notice").hidden = !view.notice;
});

function inWages(hours) {
  const { wage } = session.project.measure;
  const wages = Math.abs(hours * wage);
  if (wage === null || wages < 0.5) return "";
  return `${number(wages)} ${hours < 0 ? "less" : "more"} in wages`;
}

function moving({ key, scenarios, moving: { hours, shifts, reserve } }) {
  const { moves } = scenarios.find((each) => each.key === key);
  if (!moves) return "no moves";
  const ofReserve = reserve ? ` (${number(reserve)} to or from reserve)` : "";
  const inShifts = shifts ? `, about ${counted(shifts, "shift")}` : "";
  return `${counted(moves, "move")}${ofReserve}, ${number(hours, 1)} hours${inShifts}`;
}

function showParts(view) {
  const { measure } = session.project;
  const columns = [measure.today_parts, view.parts];
  if (measure.looks_ahead) columns.push(measure.today_past_parts, view.past_parts);
  const row = (label, cells) =>
    element(
      "tr",
      {},
      element("td", {}, label),
      ...cells.map((cost) => element("td", { className: "number" }, number(cost, 2))),
    );
  const parts = Object.keys(view.parts).map((part) =>
    row(
      words(part),
      columns.map((column) => column[part]),
    ),
  );
  $("parts").replaceChildren(...parts, ...(parts.length > 1 ? [row("all", columns.map(sum))] : []));
  for (const heading of document.querySelectorAll(".of-the-past")) heading.hidden = !measure.looks_ahead;
}
