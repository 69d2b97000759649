// Step 2: the table, the role of each column, and how each row is understood.

import { byId, element, say } from "./server.js";

const roles = new Map();
const designs = () => [...document.querySelectorAll("[name=design]")];
const has = (...wanted) => [...roles.values()].some((role) => wanted.includes(role));
let shownColumns = null;

/** Sets the controls to a suggestion. */
export function choose(suggestion) {
  roles.clear();
  for (const [column, role] of suggestion.roles) roles.set(column, role);
  for (const input of designs()) input.checked = input.value === suggestion.design;
  const { injured_value = "", kind_values = "", at_least = "", otherwise, where = [], drop_missing } = suggestion.details;
  byId("injured_value").value = injured_value;
  byId("kind_values").value = kind_values;
  byId("at_least").value = at_least;
  byId("where").value = where.join("; ");
  byId("otherwise").checked = Boolean(otherwise);
  byId("drop_missing").checked = Boolean(drop_missing);
  byId("sheet").replaceChildren(...suggestion.sheets.map((title) => new Option(title, title)));
  byId("sheet").value = suggestion.file.sheet ?? "";
  byId("sheet-control").hidden = suggestion.sheets.length < 2;
  shownColumns = null;
}

export function fileSettings() {
  return { sheet: byId("sheet").value, decimal: byId("decimal").value, header_row: byId("header_row").value };
}

export function readingSettings() {
  const otherwise = has("censored") ? "injured" : "uninjured";
  return {
    file: fileSettings(),
    roles: [...roles],
    design: designs().find((input) => input.checked)?.value,
    details: {
      injured_value: byId("injured_value").value.trim(),
      kind_values: byId("kind_values").value.trim(),
      at_least: byId("at_least").value,
      otherwise: byId("otherwise").checked && otherwise,
      where: byId("where").value.split(";").map((each) => each.trim()).filter(Boolean),
      drop_missing: byId("drop_missing").checked,
    },
  };
}

function roleChoice(column, names) {
  const select = element("select", { ariaLabel: `Role of ${column}` });
  select.append(...Object.entries(names).map(([role, name]) => new Option(name, role)));
  select.value = roles.get(column) ?? "unused";
  select.addEventListener("change", () => roles.set(column, select.value));
  return select;
}

function cell(text, fault, column) {
  const used = (roles.get(column) ?? "unused") === "unused" ? "unused" : "";
  const made = element("td", { className: fault ? "bad" : used }, text);
  if (fault) made.append(element("small", {}, fault));
  return made;
}

/** The heading is made only for new columns, so that the keyboard's focus stays in it. */
export function showTable(preview, names) {
  const [head, body] = byId("cells").querySelectorAll("thead, tbody");
  if (JSON.stringify(preview.columns) !== shownColumns) {
    shownColumns = JSON.stringify(preview.columns);
    const headings = preview.columns.map((column) => element("th", { scope: "col" }, roleChoice(column, names), column));
    head.replaceChildren(element("tr", {}, element("th", {}, "row"), element("th", {}, "understood as"), ...headings));
  }
  body.replaceChildren(
    ...preview.rows.map((row) =>
      element(
        "tr",
        {},
        element("th", { scope: "row" }, String(row.number)),
        element("td", { className: "understood" }, row.understood),
        ...row.cells.map((text, at) => cell(text, row.faults[at], preview.columns[at])),
      ),
    ),
  );
  const bad = body.querySelector(".bad");
  if (bad) byId("cells").scrollTop = bad.offsetTop - head.offsetHeight - 30;

  byId("design").hidden = !has("result");
  byId("design").classList.toggle("open", !designs().some((input) => input.checked));
  byId("kinds-control").hidden = !has("kind");
  byId("grade-control").hidden = !has("severity", "grades");
  byId("value-control").hidden = byId("otherwise-control").hidden = !has("result", "censored");
  say("question", preview.question);
  say("reading-problem", preview.error);
  const cut = preview.rows.length < preview.total_rows ? `Showing ${preview.rows.length} of ${preview.total_rows} rows. ` : "";
  byId("summary").textContent = cut + (preview.summary ?? "");
  byId("reading-warnings").replaceChildren(...preview.warnings.map((text) => element("li", {}, text)));
}
