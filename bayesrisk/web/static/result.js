// The result, and the command and the Python that give it.

import { setPlaceholder } from "./controls.js";
import { byId, element, say, sayError } from "./dom.js";
import { Lane } from "./server.js";
import { showSpecimens } from "./specimens.js";
import { request, save, work } from "./work.js";

const area = byId("result");
const fitting = new Lane(byId("working"), () => {
  clear();
  byId("again").hidden = false;
});

// A count in a title, as in "2 notes", changes with the fit.
const titleOf = (section) => section.querySelector("summary").textContent.replace(/^\d+ (\w+?)s?$/, "$1");

/** Loads without their cautions, or those of other settings, must not stay. */
function clear() {
  area.replaceChildren();
  area.dataset.stage = "";
  byId("take").hidden = true;
}

/** What is shown no longer belongs to the controls. */
export function outdate() {
  fitting.cancel();
  byId("results").classList.add("stale");
  area.dataset.stage = "";
  byId("again").hidden = true;
  say("result-problem", null);
}

export function dropResult() {
  clear();
  byId("results").hidden = true;
}

export async function fit() {
  outdate();
  byId("results").hidden = false;
  try {
    await fitting.run(request(), show);
  } catch (error) {
    clear();
    sayError("result-problem", error);
  }
}

function show({ at = [], html, stage, commands, python }) {
  for (const [name, value] of at) {
    if (!work.values.get(`at:${name}`)) setPlaceholder(`at:${name}`, value.toPrecision ? +value.toPrecision(4) : `${value} (reference)`);
  }
  if (!html) return;
  const focusedRow = area.contains(document.activeElement) && document.activeElement.dataset.row;
  // The server's HTML is the report's own, in which every text from the table is escaped.
  area.innerHTML = html;
  if (stage !== "whole") area.prepend(element("p", { className: "hint" }, "A first look. The checks, and any cautions, are still to come."));
  for (const section of area.querySelectorAll("details")) section.open = work.sections.get(titleOf(section)) ?? section.open;
  showSpecimens(focusedRow);
  showCode(commands, python);
  byId("take").hidden = stage !== "whole";
  byId("results").classList.remove("stale");
  area.dataset.stage = stage;
}

function codeBlock(title, text) {
  const button = element("button", { type: "button", ariaLabel: `Copy ${title}` }, "Copy");
  const block = element("pre", { title }, text);
  button.onclick = async () => {
    getSelection().selectAllChildren(block);
    button.textContent = await navigator.clipboard.writeText(text).then(() => "Copied", () => "Press Ctrl+C");
  };
  return element("div", {}, block, button);
}

function showCode(commands, python) {
  const lines = Object.entries(commands).flatMap(([shell, line]) => [
    ...(shell ? [element("p", {}, `In ${shell}:`)] : []),
    codeBlock("the command", line),
  ]);
  byId("code").replaceChildren(...lines, codeBlock("the Python", python));
  byId("code-hint").textContent = `Run either in the folder of ${work.name}, which is among the downloads above.`;
}

area.addEventListener("click", ({ target }) => {
  const section = target.closest("summary")?.parentElement;
  if (!section) return;
  work.sections.set(titleOf(section), !section.open);
  save();
});
byId("again").onclick = fit;
