// The list of scenarios, and what can be done with the one that is shown.
import { $, element, link, number, setText } from "/shared/dom.js";
import { compareWith } from "./comparing.js";
import { change, onOneClick, onProject, onSubmit, onView, openScenario, session } from "./session.js";

// Rows are updated in place. One that was made afresh would lose a click between press and release.
const rows = new Map();
let listedAside = "";

onProject(() => {
  rows.clear();
  listedAside = "";
  $("scenarios").replaceChildren();
});

function newRow(key) {
  const cell = (className, ...children) => element("td", { className }, ...children);
  const name = cell(
    "",
    link("", () => openScenario(key)),
    element("small", {}),
  );
  return element(
    "tr",
    {},
    name,
    cell("number"),
    cell("number"),
    cell(
      "",
      link("Compare", () => compareWith(key)),
    ),
  );
}

onView((view) => {
  for (const [key, row] of rows) {
    if (view.scenarios.some((each) => each.key === key)) continue;
    row.remove();
    rows.delete(key);
  }
  view.scenarios.forEach(({ key, name, measure, moves }, place) => {
    if (!rows.has(key))
      rows.set(key, $("scenarios").insertBefore(newRow(key), $("scenarios").children[place] ?? null));
    const row = rows.get(key);
    const [named, cost, count, compare] = row.cells;
    row.ariaCurrent = key === view.key;
    setText(named.firstChild, name);
    setText(named.lastChild, key === view.search?.key ? " searching" : "");
    setText(cost, number(measure, 2));
    setText(count, number(moves));
    compare.firstChild.hidden = key === view.key;
  });
  $("delete").disabled = view.scenarios.length < 2;
  listAside(view);
});

// The damaged and the deleted ones.
function listAside({ damaged, deleted }) {
  if (JSON.stringify([damaged, deleted]) === listedAside) return;
  listedAside = JSON.stringify([damaged, deleted]);
  $("damaged").replaceChildren(
    ...damaged.map(({ key, name, why }) =>
      element(
        "li",
        {},
        element("span", { className: "bad" }, `${name} cannot be opened.`),
        ` ${why} `,
        link("Copy its last layout", () =>
          change("carry-over", { data_set: session.project.id, other: key }),
        ),
        " · ",
        link("Delete", () => change("delete", { other: key })),
      ),
    ),
  );
  $("deleted").parentElement.hidden = !deleted.length;
  $("deleted").replaceChildren(
    ...deleted.map(({ key, name }) =>
      element(
        "li",
        {},
        `${name}: `,
        link("Bring it back", () => change("restore", { other: key })),
      ),
    ),
  );
}

function withName(path) {
  change(path, { name: $("copy-name").value }, () => ($("copy-name").value = ""));
}

onSubmit("copy-form", () => withName("copy"));
$("rename").addEventListener("click", () => $("copy-form").reportValidity() && withName("rename"));
onOneClick("restart", () => change("edit", { action: "restart" }));
onOneClick("delete", () => change("delete", { other: session.view.key }));
