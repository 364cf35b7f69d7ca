// The dialog that lists every data set of the planner's folder, with its scenarios.
import { $, element, link } from "/shared/dom.js";
import { get, post } from "./requests.js";
import { act, openProject, place, say, session } from "./session.js";

// The dialog stays open, with the reason, if the work is refused.
function attempt(work) {
  $("data-sets-message").textContent = "";
  $("data-set-list").inert = true;
  act(async () => {
    try {
      await work();
      $("data-sets").close();
    } catch (error) {
      $("data-sets-message").textContent = error.message;
    }
    $("data-set-list").inert = false;
  });
}

async function reopen(id, key) {
  await openProject(await post("reopen", { data_set: id }), key);
}

async function carryOver(id, key) {
  const view = await post("carry-over", { ...place(), data_set: id, other: key });
  await openProject(session.project, view.key);
  say(view.said);
}

function dataSet({ id, name, orders, files, settings, edited, scenarios }) {
  const isOpen = id === session.project.id;
  const lines = scenarios.map(({ key, name: own }) =>
    element(
      "li",
      {},
      link(own, () => attempt(() => reopen(id, key))),
      ...(isOpen ? [] : [" · ", link("copy into the open data", () => attempt(() => carryOver(id, key)))]),
    ),
  );
  return element(
    "section",
    {},
    element("h2", {}, name, isOpen ? " (open)" : ""),
    element(
      "p",
      { className: "hint" },
      [`Edited ${edited}`, orders, files.join(", "), ...settings].filter(Boolean).join(". "),
    ),
    element("ul", {}, ...lines),
  );
}

$("show-data-sets").addEventListener("click", () =>
  act(async () => {
    $("data-sets-message").textContent = "";
    $("data-set-list").replaceChildren(...(await get("data-sets")).map(dataSet));
    $("data-sets").showModal();
  }),
);
$("close-data-sets").addEventListener("click", () => $("data-sets").close());
