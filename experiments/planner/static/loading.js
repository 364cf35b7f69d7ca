// The dialog that uploads files and lets a person correct the columns.
import { $, element, post, upload } from "./common.js";

const tickets = {};
const chosen = {};
let pending = Promise.resolve();

function asked() {
  const stated = [...$("settings").querySelectorAll("[name]")].filter((input) => input.value);
  return { tickets, settings: { ...Object.fromEntries(stated.map((input) => [input.name, input.value])), column: chosen } };
}

function inTurn(work) {
  pending = pending.then(async () => {
    $("load-message").textContent = "";
    $("open").disabled = true;
    await work().catch((error) => ($("load-message").textContent = error.message));
    $("open").disabled = false;
  });
}

function roleChoice(kind, table, role) {
  const options = table.header.map((name, k) => new Option(`${name} (${table.example[k] ?? ""})`, name));
  const select = element("select", { name: `${kind}.${role}` }, new Option("none", ""), ...options.filter((option) => option.value));
  select.value = table.roles[role] ?? "";
  select.addEventListener("change", () => (chosen[select.name] = select.value));
  const open = !table.roles[role] && (table.roles[role] === null || table.required.includes(role));
  return element("label", { className: open ? "bad" : "" }, open ? `${role}: choose` : role, select);
}

async function showColumns() {
  $("columns").replaceChildren();
  for (const [kind, table] of Object.entries(await post("columns", asked()))) {
    const choices = Object.keys(table.roles).map((role) => roleChoice(kind, table, role));
    const open = kind === "orders" || choices.some((choice) => choice.className);
    const fields = element("div", { className: "fields" }, ...choices);
    $("columns").append(element("details", { open }, element("summary", {}, `Columns of ${kind}`), fields));
  }
}

export function offerLoading(opened) {
  $("show-load").addEventListener("click", () => $("load").showModal());
  $("close-load").addEventListener("click", () => $("load").close());
  $("settings").addEventListener("change", () => inTurn(showColumns));
  for (const input of $("load-form").querySelectorAll("[type=file]")) {
    input.addEventListener("change", () => inTurn(async () => {
      delete tickets[input.name];
      for (const key of Object.keys(chosen)) if (key.startsWith(`${input.name}.`)) delete chosen[key];
      if (input.files[0]?.size > 200e6) throw new Error("The page takes up to 200 MB. Gzip the file, or name it to slotopt serve.");
      if (input.files[0]) tickets[input.name] = (await upload(input.files[0])).ticket;
      await showColumns();
    }));
  }
  $("load-form").addEventListener("submit", (event) => {
    event.preventDefault();
    inTurn(async () => {
      await opened(await post("open", asked()));
      $("load").close();
    });
  });
}
