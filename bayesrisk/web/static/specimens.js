// Leaving a row out, by its mark in the figure or by its button.

import { byId, element } from "./dom.js";
import { setValue, work } from "./work.js";

// Marks whose centres are closer than this many pixels cover each other.
const REACH = 14;
const area = byId("result");
const leftOut = () => work.values.get("without")?.trim() ?? "";

export function showSpecimens(focusedRow) {
  for (const button of area.querySelectorAll("[data-row]")) {
    button.ariaPressed = String(button.dataset.row === leftOut());
    if (button.dataset.left) Object.assign(button.style, { left: `${button.dataset.left}%`, top: `${button.dataset.top}%` });
  }
  if (focusedRow) area.querySelector(`.driving [data-row="${focusedRow}"]`)?.focus({ preventScroll: true });
}

export function showLeftOut(view) {
  Object.assign(byId("with-all"), { hidden: view !== "curve" || !leftOut(), textContent: `Remove the curve without row ${leftOut()}` });
}

/** One for each row that has a mark at this one's place. */
function marksAround(mark) {
  const own = mark.getBoundingClientRect();
  const near = [...mark.parentElement.querySelectorAll("[data-left]")].filter((other) => {
    const { x, y } = other.getBoundingClientRect();
    return Math.hypot(x - own.x, y - own.y) < REACH;
  });
  return [...new Map(near.map((each) => [each.dataset.row, each])).values()];
}

function offer(marks, at) {
  const buttons = marks.map((mark) => {
    const button = element("button", { type: "button" }, mark.title);
    button.dataset.row = mark.dataset.row;
    return button;
  });
  const list = element("div", { className: "overlapping" }, ...buttons);
  Object.assign(list.style, { left: `${Math.min(at.dataset.left, 55)}%`, top: at.style.top });
  at.parentElement.append(list);
  buttons[0].focus({ preventScroll: true });
}

area.addEventListener("click", ({ target }) => {
  area.querySelector(".overlapping")?.remove();
  const { row, left } = target.dataset;
  if (!row) return;
  const marks = left ? marksAround(target) : [];
  if (marks.length > 1) offer(marks, target);
  else setValue("without", row === leftOut() ? "" : row);
});
byId("with-all").onclick = () => setValue("without", "");
