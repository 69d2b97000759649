// What stands around the table: faults, then questions, then a guess to confirm. Once all is settled, it is one line.

import { byId, say, setHtml } from "./dom.js";
import { scrollToFault, showTable } from "./table.js";
import { changed, save, startAfresh, work } from "./work.js";

const designs = [...document.querySelectorAll("[name=design]")];
let isSettled = false;

const listOf = (items) => items.map((html) => `<li>${html}</li>`).join("");

export function showFold() {
  const isFolded = isSettled && !work.isEditing;
  const wasFolded = byId("unfolded").hidden;
  byId("unfolded").hidden = isFolded;
  byId("in-short").hidden = !isFolded;
  Object.assign(byId("fold"), {
    hidden: !isSettled,
    textContent: isFolded ? "Show the table" : "Fold the table",
    ariaExpanded: String(!isFolded),
  });
  if (isFolded && !wasFolded) scrollTo({ top: 0 });
}

/** Says whether the table may be fitted. */
export function showReading(screen, roles) {
  isSettled = Boolean(screen.summary) && !work.guess;
  byId("reading").hidden = false;
  byId("name").textContent = work.name;
  byId("unmend").hidden = !work.unmended.length;
  byId("kept").hidden = !work.isKept;
  say("reading-problem", screen.problem);
  say("question", screen.question);
  byId("design").hidden = !screen.asks_design;
  byId("design").classList.toggle("open", !work.design);
  for (const input of designs) input.checked = input.value === work.design;
  byId("guess").hidden = !(screen.summary && work.guess);
  setHtml(byId("guess").firstElementChild, work.guess ?? "");

  showTable(screen, roles);
  setHtml(byId("summary"), screen.summary ?? "");
  byId("in-short").textContent = byId("in-short").title = byId("summary").textContent;
  const cut = screen.rows.length < screen.total_rows ? `Showing ${screen.rows.length} of ${screen.total_rows} rows. ` : "";
  byId("table-hint").textContent = screen.rows.length ? `${cut}Click a cell to change it.` : "";
  const obstacles = work.guess && !screen.problem ? work.obstacles : [];
  setHtml(byId("reading-warnings"), listOf([...new Set([...obstacles, ...screen.warnings])]));
  setHtml(byId("reading-notes"), listOf(screen.notes));
  showFold();
  scrollToFault();
  return isSettled;
}

for (const input of designs) {
  input.onchange = () => {
    work.design = input.value;
    changed();
  };
}
byId("confirm").onclick = () => {
  Object.assign(work, { guess: null, obstacles: [], isEditing: false });
  changed();
};
byId("afresh").onclick = () => {
  startAfresh();
  changed();
};
byId("fold").onclick = () => {
  work.isEditing = !work.isEditing;
  save();
  showFold();
};
