// Steps 3 and 4: the model's controls, the result, and what can be taken away.

import { byId, element } from "./server.js";

const WITHOUT_SHAPE = ["lognormal", "normal", "logistic", "gumbel-min", "gumbel-max"];
const at = new Map();
let shownCovariates = null;

export const view = () => document.querySelector("[name=view]:checked").value;

export function resetModel() {
  at.clear();
  shownCovariates = null;
  byId("covariates").replaceChildren();
  for (const input of document.querySelectorAll(".range input")) input.value = "";
  document.querySelector("[name=view]").checked = true;
}

function range(name) {
  const [from, to] = ["from", "to"].map((end) => byId(`${name}-${end}`).value.trim());
  return from && to ? `${from}..${to}` : "";
}

export function modelSettings() {
  const scatter = WITHOUT_SHAPE.includes(byId("family").value) ? "sigma" : "shape";
  if (scatter !== byId("scatter").textContent) byId("scatter-from").value = byId("scatter-to").value = "";
  byId("scatter").textContent = scatter;
  byId("family-control").hidden = view() === "families";
  byId("joint-control").hidden = view() !== "severities";
  // A range is about one load under one family, so the other views do without.
  for (const each of document.querySelectorAll(".range")) each.hidden = view() !== "curve";
  const prior = view() === "curve" ? [["median", range("median")], [scatter, range("scatter")]] : [];
  const [family, level, risks] = ["family", "level", "risks"].map((id) => byId(id).value);
  return { view: view(), joint: byId("joint").value, model: { family, level, risks, at: [...at], prior } };
}

function covariateControl({ name, levels, value }) {
  const input = levels
    ? element("select", {}, ...levels.map((level) => new Option(level, level, false, level === value)))
    : element("input", { size: 5, inputMode: "decimal", value: at.get(name) ?? "", placeholder: +value.toPrecision(4) });
  input.addEventListener("change", () => at.set(name, input.value));
  return element("label", {}, `At ${name} `, input);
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

/** The server's HTML is the report's own, in which every text from the table is escaped. */
export function showResult(result, without) {
  const names = JSON.stringify(result.covariates?.map(({ name, levels }) => [name, levels]));
  if (names && names !== shownCovariates) {
    shownCovariates = names;
    byId("covariates").replaceChildren(...result.covariates.map(covariateControl));
  }
  if (!result.html) return;
  const area = byId("result");
  const hadFocus = area.contains(document.activeElement) && document.activeElement.dataset.row;
  area.innerHTML = result.html;
  area.dataset.stage = result.stage;
  area.classList.remove("stale");
  for (const button of area.querySelectorAll("[data-row]")) {
    button.ariaPressed = String(+button.dataset.row === without);
    if (button.dataset.left) Object.assign(button.style, { left: `${button.dataset.left}%`, top: `${button.dataset.top}%` });
  }
  if (hadFocus) area.querySelector(`.driving [data-row="${hadFocus}"]`)?.focus({ preventScroll: true });

  for (const button of document.querySelectorAll("[data-download]")) {
    button.hidden = !result.downloads.includes(button.dataset.download);
  }
  const commands = Object.entries(result.commands).flatMap(([shell, line]) => [
    ...(shell ? [element("p", {}, `In ${shell}:`)] : []),
    codeBlock("the command", line),
  ]);
  byId("code").replaceChildren(...commands, codeBlock("the Python", result.python));
  byId("take").hidden = result.stage !== "whole";
}
