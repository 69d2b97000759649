// The table: a role above each column, how each row is understood, and cells that can be mended in place.

import { byId, element, say, sayError, setChildren, setHtml } from "./dom.js";
import { ask } from "./server.js";
import { changed, inTurn, request, work } from "./work.js";

const [head, body] = byId("cells").querySelectorAll("thead, tbody");
const roleOf = (column) => work.roles.get(column) ?? "unused";
let shownColumns = null;
let shownFault = null;
// By the row's number. Rows are reused, so that a cell that is being typed in outlasts an answer.
let shownRows = new Map();

function heading(column) {
  const select = element("select", { id: `role:${column}`, ariaLabel: `Role of ${column}` });
  select.onchange = () => {
    work.roles.set(column, select.value);
    changed();
  };
  return element("th", { scope: "col" }, select, column);
}

function showRole(select, column, roles, offered) {
  const groups = new Map();
  for (const [role, title, label] of roles) {
    if (!offered.includes(role) && role !== roleOf(column)) continue;
    if (!groups.has(label)) groups.set(label, []);
    groups.get(label).push(new Option(title, role));
  }
  const options = [...groups].flatMap(([label, own]) => (label ? [element("optgroup", { label }, ...own)] : own));
  select.replaceChildren(...options);
  select.value = roleOf(column);
  // As wide as its own role, and not as the longest, so that more columns show.
  select.style.width = `${3 + 0.52 * select.selectedOptions[0].text.length}em`;
}

function newRow(number, columns) {
  const cells = columns.map((name, column) => {
    const cell = element("td", { tabIndex: -1 }, element("span"), element("small"));
    Object.assign(cell.dataset, { number, column, name });
    return cell;
  });
  return element("tr", {}, element("th", { scope: "row" }, String(number)), element("td", { className: "understood" }), ...cells);
}

function showRow({ number, understood, cells, faults }, columns) {
  const row = shownRows.get(number) ?? newRow(number, columns);
  const [, meaning, ...own] = row.children;
  meaning.textContent = understood;
  own.forEach((cell, at) => {
    cell.querySelector("span").textContent = cells[at];
    setHtml(cell.querySelector("small"), faults[at] ?? "");
    cell.className = faults[at] ? "bad" : ["unused", "ignore"].includes(roleOf(columns[at])) ? "unused" : "";
    cell.tabIndex = faults[at] ? 0 : -1;
  });
  return [number, row];
}

export function showTable({ columns, rows, roles: offered }, roles) {
  if (JSON.stringify(columns) !== shownColumns) {
    shownColumns = JSON.stringify(columns);
    shownRows.clear();
    byId("cells").scrollTo(0, 0);
    head.replaceChildren(element("tr", {}, element("th", {}, "row"), element("th", {}, "understood as"), ...columns.map(heading)));
  }
  head.querySelectorAll("select").forEach((select, at) => showRole(select, columns[at], roles, offered));
  shownRows = new Map(rows.map((row) => showRow(row, columns)));
  setChildren(body, [...shownRows.values()]);
  byId("cells").hidden = !columns.length;
}

/** Only when the first bad cell is a new one, so that the table does not jump while the user works on it. */
export function scrollToFault() {
  const bad = body.querySelector(".bad");
  const fault = bad && `${work.table} ${bad.dataset.number} ${bad.dataset.column}`;
  if (bad && fault !== shownFault && !body.querySelector("input")) bad.scrollIntoView({ block: "nearest", inline: "nearest" });
  shownFault = fault;
}

async function mend(row, column, text) {
  const added = await ask("mended", "POST", { ...request(), row, column, text });
  work.unmended.push({ table: work.table, name: work.name });
  Object.assign(work, added, { obstacles: [] });
  changed();
}

function edit(cell) {
  const { number, column, name } = cell.dataset;
  const shown = cell.querySelector("span");
  const before = shown.textContent;
  const input = element("input", { type: "text", value: before, ariaLabel: `${name} in row ${number}` });
  input.onkeydown = ({ key }) => {
    if (key === "Escape") input.value = before;
    if (key === "Escape" || key === "Enter") input.blur();
  };
  input.onblur = () => {
    if (!document.hasFocus()) return; // the user looks something up in another window
    input.onblur = null;
    input.remove();
    shown.hidden = false;
    if (input.value === before) return;
    shown.textContent = input.value;
    say("source-problem", null);
    inTurn(() => mend(+number, +column, input.value)).catch((error) => {
      shown.textContent = before;
      sayError("source-problem", error);
    });
  };
  shown.hidden = true;
  cell.prepend(input);
  input.focus();
  input.select();
}

const isClosedCell = (cell) => cell?.dataset.number && !cell.querySelector("input");
body.onclick = ({ target }) => {
  const cell = target.closest("button") ? null : target.closest("td");
  if (isClosedCell(cell)) edit(cell);
};
body.onkeydown = ({ key, target }) => {
  if (key === "Enter" && isClosedCell(target)) edit(target);
};

byId("unmend").onclick = () =>
  inTurn(() => {
    Object.assign(work, work.unmended.pop());
    changed();
  });
