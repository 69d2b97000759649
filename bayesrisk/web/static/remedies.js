// The buttons in messages. Each carries the change that it makes, or the control that it leads to.

import { showMore } from "./controls.js";
import { byId } from "./dom.js";
import { showFold } from "./reading.js";
import { changed, save, work } from "./work.js";

// The control to lead to, once the view that has it is shown.
let awaited = null;

function leadTo(id) {
  const target = id === "design" ? byId(id).querySelector("input") : (byId(id) ?? byId("cells").querySelector("select"));
  if (byId("unfolded").contains(target)) work.isEditing = true;
  if (byId("more-controls").contains(target)) work.showsMore = true;
  save();
  showFold();
  showMore();
  target.scrollIntoView({ block: "center" });
  target.focus();
}

export function leadToAwaited() {
  if (awaited) leadTo(awaited);
  awaited = null;
}

addEventListener("click", ({ target }) => {
  if (!target.dataset?.remedy) return;
  const { roles, values, design, view, control } = JSON.parse(target.dataset.remedy);
  if (control && !view) return leadTo(control);
  for (const [column, role] of roles) work.roles.set(column, role);
  for (const [name, value] of values) work.values.set(name, value);
  work.design = design ?? work.design;
  work.view = view ?? work.view;
  awaited = control;
  changed();
});
