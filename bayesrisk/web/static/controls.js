// Draws the controls that the server lists, and keeps their values in the work. It knows none of them by name.

import { byId, element, setChildren } from "./dom.js";
import { changed, save, setValue, work } from "./work.js";

const PLACES = ["table-controls", "main-controls", "more-controls"];
const drawn = new Map();
let listed = [];

const textInput = (properties) => element("input", { type: "text", autocomplete: "off", spellcheck: false, ...properties });

function inputsFor({ widget, label }) {
  if (widget === "box") return [element("input", { type: "checkbox" })];
  if (widget === "choice") return [element("select")];
  if (widget === "range") return ["from", "to"].map((end) => textInput({ className: "short", ariaLabel: `${label} ${end}` }));
  return [textInput({ className: widget === "number" ? "short" : "" })];
}

function draw(control) {
  const { name, widget, label } = control;
  const inputs = inputsFor(control);
  const [first, second] = inputs;
  first.id = name;
  const parts = widget === "box" ? [first, ` ${label}`] : [`${label} `, first, ...(second ? [" to ", second] : [])];
  const holder = element(second ? "span" : "label", { title: control.hint, className: "control" }, ...parts);
  const typed = () => (widget === "box" ? first.checked : second ? [first.value, second.value] : first.value);
  const shown = { holder, inputs, widget, typed };
  holder.addEventListener("change", () => {
    shown.value = JSON.stringify(typed());
    setValue(name, typed());
  });
  return shown;
}

function show(control) {
  if (drawn.get(control.name)?.widget !== control.widget) drawn.set(control.name, draw(control));
  const shown = drawn.get(control.name);
  const [first] = shown.inputs;
  const value = work.values.get(control.name) ?? control.value;
  if (control.widget === "choice" && shown.options !== JSON.stringify(control.options)) {
    shown.options = JSON.stringify(control.options);
    first.replaceChildren(...control.options.map(([option, title]) => new Option(title, option)));
  }
  if (control.widget === "box") first.checked = value === true;
  else if (control.widget === "choice") first.value = value;
  else if (shown.value !== JSON.stringify(value)) {
    // Otherwise the text stays, since the user may be typing.
    shown.value = JSON.stringify(value);
    shown.inputs.forEach((input, at) => (input.value = Array.isArray(value) ? value[at] : value));
  }
  setPlaceholder(control.name, control.placeholder);
  return shown.holder;
}

/** What an empty control stands for. */
export function setPlaceholder(name, text) {
  const [input] = drawn.get(name)?.inputs ?? [];
  if (input?.type === "text") input.placeholder = text;
  else if (input?.options?.[0]?.value === "" && text) input.options[0].text = text;
}

export function showControls(controls) {
  listed = controls;
  for (const place of PLACES) setChildren(byId(place), controls.filter((each) => each.place === place).map(show));
  showMore();
}

/** What is set under "More" is named while it is folded, so that no setting is out of sight. */
export function showMore() {
  const inUse = listed.filter(({ place, value }) => place === "more-controls" && value);
  const named = inUse.map(({ label, value }) => (value === true ? label : `${label} ${[value].flat().join(" to ")}`));
  byId("more-controls").hidden = !work.showsMore;
  Object.assign(byId("more"), { textContent: work.showsMore ? "Less" : "More", ariaExpanded: String(work.showsMore) });
  byId("more-in-use").textContent = work.showsMore ? "" : named.join("; ");
}

/** The names of the controls that say how the file is opened. */
export const fileControls = () => listed.filter((each) => each.of_file).map((each) => each.name);

export function showViews(titles, offered, chosen) {
  if (!byId("views").children.length) {
    for (const [value, title] of Object.entries(titles)) {
      const input = element("input", { type: "radio", name: "view", value });
      input.onchange = () => {
        work.view = value;
        changed();
      };
      byId("views").append(element("label", {}, input, element("span", {}, title)));
    }
  }
  for (const input of byId("views").querySelectorAll("input")) {
    input.parentElement.hidden = !offered.includes(input.value);
    input.checked = input.value === chosen;
  }
}

byId("more").onclick = () => {
  work.showsMore = !work.showsMore;
  save();
  showMore();
};

// A reload also keeps what is being typed.
addEventListener("pagehide", () => {
  for (const [name, { holder, widget, typed }] of drawn) {
    if (widget !== "choice" && holder.contains(document.activeElement)) work.values.set(name, typed());
  }
  save();
});
