// The Load dialog's choices of which column is which.
import { element } from "/shared/dom.js";

export class ColumnChoices {
  // `chosen` has a header for each "kind.role". `changed` is called when the table must be read again.
  constructor(panel, changed) {
    Object.assign(this, { panel, changed, chosen: {}, headerRows: {} });
  }

  // A choice without a kind is one for the orders.
  forget(kind) {
    const isOfKind = (key) => key.startsWith(`${kind}.`) || (kind === "orders" && !key.includes("."));
    for (const key of Object.keys(this.chosen).filter(isOfKind)) delete this.chosen[key];
    delete this.headerRows[kind];
  }

  show(tables, labelOf) {
    const wasOpen = new Set(
      [...this.panel.querySelectorAll("details[open]")].map((details) => details.dataset.kind),
    );
    const focused = this.panel.contains(document.activeElement) ? document.activeElement.name : null;
    this.panel.replaceChildren(
      ...Object.entries(tables).map(([kind, table]) => {
        const fields = this.fields(kind, table);
        const open = kind === "orders" || wasOpen.has(kind) || fields.some((field) => field.className);
        const title = element(
          "summary",
          {},
          `Columns of ${labelOf(kind)}${table.profile ? `: ${table.profile}` : ""}`,
        );
        const details = element(
          "details",
          { open },
          title,
          element("div", { className: "fields" }, ...fields),
        );
        details.dataset.kind = kind;
        return details;
      }),
    );
    [...this.panel.querySelectorAll("select")].find((select) => select.name === focused)?.focus();
  }

  // The reader takes the row that has the chosen columns. Until all that it needs are chosen, it may take another.
  fields(kind, table) {
    const row = this.headerRows[kind];
    const isPending = row && String(row) !== String(table.header);
    const roles = Object.fromEntries(
      table.required.map((role) => [role, this.chosen[`${kind}.${role}`] ?? ""]),
    );
    const shown = isPending ? { ...table, header: row, example: [], roles, likeliest: {} } : table;
    const fields = Object.keys(shown.roles).map((role) => this.roleChoice(kind, shown, role));
    return table.header_rows.length > 1 ? [this.rowChoice(kind, table, shown.header), ...fields] : fields;
  }

  rowChoice(kind, table, header) {
    const options = table.header_rows.map(
      (row, k) => new Option(row.filter(Boolean).join(" | ").slice(0, 90), k),
    );
    const select = element("select", { name: `${kind} header` }, ...options);
    select.selectedIndex = table.header_rows.findIndex((row) => String(row) === String(header));
    select.addEventListener("change", () => {
      this.forget(kind);
      this.headerRows[kind] = table.header_rows[select.value];
      this.changed();
    });
    return element("label", {}, "The row with the headers", select);
  }

  roleChoice(kind, table, role) {
    const withExample = (name, k) =>
      new Option(table.example[k] ? `${name} (${table.example[k]})` : name, name);
    const options = table.header.map(withExample).filter((option) => option.value);
    const likeliest = table.likeliest[role];
    // A SKU from two columns is no single header.
    for (const joined of [table.roles[role], likeliest])
      if (joined && !table.header.includes(joined)) options.push(new Option(joined));
    const select = element("select", { name: `${kind}.${role}` }, new Option("none", ""), ...options);
    select.value = table.roles[role] ?? "";
    select.addEventListener("change", () => {
      this.chosen[select.name] = select.value;
      if (table.required.includes(role)) this.changed();
    });
    const isOpen = !table.roles[role] && (table.roles[role] === null || table.required.includes(role));
    const name = role.replaceAll("_", " ");
    return element(
      "label",
      { className: isOpen ? "bad" : "" },
      isOpen ? `${name}: choose${likeliest ? `, likely ${likeliest}` : ""}` : name,
      select,
    );
  }
}
