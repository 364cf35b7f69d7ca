// The dialog that loads other data. Its fields are the problem's settings, as the server lists them.
import { $, element, link } from "/shared/dom.js";
import { ColumnChoices } from "./columns.js";
import { get, post, upload } from "./requests.js";
import { act, openProject, say } from "./session.js";

const USUAL_FILES = 5; // the others are folded away
const columns = new ColumnChoices($("columns"), () => inTurn(showColumns));
let fields = [];
let files = {}; // by setting: the name and the ticket of each
let keepsParts = false;
let pending = Promise.resolve();

const settingFields = () => fields.filter(({ group }) => group !== "Files");
const inputOf = (name) => $("load-form").elements[name];

function asked() {
  const tickets = Object.fromEntries(
    Object.entries(files).map(([name, given]) => [name, given.map(({ ticket }) => ticket)]),
  );
  const settings = { column: columns.chosen };
  for (const { name, takes_several: takesSeveral } of settingFields()) {
    const lines = inputOf(name)
      .value.split("\n")
      .map((line) => line.trim())
      .filter(Boolean);
    if (lines.length) settings[name] = takesSeveral ? lines : lines[0];
  }
  return { tickets, settings };
}

function inTurn(work) {
  pending = pending.then(async () => {
    $("load-message").textContent = "";
    $("load").ariaBusy = true;
    await work().catch((error) => ($("load-message").textContent = error.message));
    $("load").ariaBusy = false;
  });
}

async function showColumns() {
  const labelOf = (kind) => fields.find(({ name }) => name === kind).label;
  try {
    columns.show(await post("columns", asked()), labelOf);
  } catch (error) {
    columns.show({}, labelOf);
    throw error;
  }
}

// Files

function fileField({ name, label, hint, takes_several: multiple }) {
  const input = element("input", { type: "file", name, multiple, id: `file-${name}` });
  input.addEventListener("change", () => {
    const chosen = [...input.files];
    input.value = "";
    inTurn(async () => setFiles(name, await upload(chosen)));
  });
  const words = element("label", { htmlFor: input.id }, label, element("small", {}, hint));
  return element(
    "div",
    { className: "field" },
    words,
    element("span", {}, input, element("span", { id: `given-${name}` })),
  );
}

async function setFiles(name, given) {
  if (given.length) files[name] = given;
  else delete files[name];
  columns.forget(name);
  showFiles();
  await showColumns();
}

function showFiles() {
  for (const { name } of fields.filter(({ group }) => group === "Files")) {
    const given = files[name] ?? [];
    const remove = link("Remove", () => inTurn(() => setFiles(name, [])));
    inputOf(name).hidden = given.length > 0;
    $(`given-${name}`).replaceChildren(
      ...(given.length ? [given.map((file) => file.name).join(", "), " ", remove] : []),
    );
    if (given.length) inputOf(name).closest("details")?.setAttribute("open", "");
  }
}

// Settings

function settingField({ name, label, hint, choices, default: usual, takes_several: takesSeveral, group }) {
  let input = element("input", { name, placeholder: usual, autocomplete: "off" });
  if (takesSeveral) {
    input = element("textarea", { name, rows: 1, placeholder: "one a line" });
    hint += choices.length ? ` Any of: ${choices.join(", ")}.` : "";
  } else if (choices.length) {
    const options = choices.map((choice) => new Option(choice));
    input = element(
      "select",
      { name },
      new Option(usual ? `as usual (${usual})` : "as usual", ""),
      ...options,
    );
  }
  if (group === "Reading") input.addEventListener("change", () => inTurn(showColumns));
  return element("label", {}, element("span", {}, label, element("small", {}, hint)), input);
}

function folded(title, made) {
  return element(
    "details",
    {},
    element("summary", {}, title),
    element("div", { className: "fields" }, ...made),
  );
}

function build() {
  const fileFields = fields.filter(({ group }) => group === "Files").map(fileField);
  $("files").replaceChildren(
    ...fileFields.slice(0, USUAL_FILES),
    folded("More files", fileFields.slice(USUAL_FILES)),
  );
  const groups = [...new Set(settingFields().map(({ group }) => group))];
  const inGroup = (title) =>
    settingFields()
      .filter(({ group }) => group === title)
      .map(settingField);
  $("settings").replaceChildren(
    ...groups.map((title) => folded(`Settings: ${title.toLowerCase()}`, inGroup(title))),
  );
}

// The whole form

// Nothing of one warehouse may slip into the next.
function clear() {
  [files, keepsParts] = [{}, false];
  Object.assign(columns, { chosen: {}, headerRows: {} });
  $("columns").replaceChildren();
  $("data-name").value = "";
  build();
}

async function fillFromOpenData() {
  const { open } = await get("form");
  clear();
  [files, keepsParts, columns.chosen] = [open.files, true, open.column];
  $("data-name").value = open.name;
  for (const [name, value] of Object.entries(open.settings).filter(([, each]) => each)) {
    const input = inputOf(name);
    if (input.options && ![...input.options].some((option) => option.value === value))
      input.append(new Option(value));
    input.value = value;
    input.closest("details").open = true;
  }
  showFiles();
  await showColumns();
}

async function load() {
  if (!$("load").open) return; // the second click of a double one
  const project = await post("open", { ...asked(), name: $("data-name").value, keep_parts: keepsParts });
  await act(() => openProject(project));
  $("load").close();
  clear();
  $("understood").parentElement.open = true;
  say(`Opened ${project.name}. What was understood is below the floor.`);
}

$("show-load").addEventListener("click", () =>
  act(async () => {
    if (!fields.length) {
      ({ fields } = await get("form"));
      clear();
    }
    $("load-message").textContent = "";
    $("load").showModal();
  }),
);
$("close-load").addEventListener("click", () => $("load").close());
$("clear-load").addEventListener("click", () => inTurn(async () => clear()));
$("like-open").addEventListener("click", () => inTurn(fillFromOpenData));
$("load-form").addEventListener("submit", (event) => {
  event.preventDefault();
  inTurn(load);
});
