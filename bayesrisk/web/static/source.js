// Where a table comes from: a file, pasted cells, an example, or earlier work. None of them destroys what is there.

import { byId, say, sayError } from "./dom.js";
import { ask } from "./server.js";
import { changed, earlier, goBackTo, inTurn, request, setAside, startAfresh, work } from "./work.js";

const PASTED = "pasted.txt";
const OTHER_TABLE = "The roles are those of the last table, which has the same columns.";

/** Whether the present roles and settings open the new table with the same columns. */
async function hasSameColumns(table) {
  if (!work.columns?.length) return false;
  const { columns } = await ask("reading", "POST", { ...request(), table, roles: [] });
  return JSON.stringify(columns) === JSON.stringify(work.columns);
}

async function take(path, content) {
  const added = await ask(path, "POST", content);
  const isKept = content !== undefined && (await hasSameColumns(added.table));
  const isSameFile = added.name !== PASTED && added.name === (work.unmended[0] ?? work).name;
  setAside();
  Object.assign(work, added, { unmended: [], isKept, isEditing: false, obstacles: [] });
  work.values.delete("without"); // its number may now be another row's
  if (!isKept) startAfresh();
  else if (!isSameFile) work.guess ??= OTHER_TABLE;
  changed();
}

function load(path, content) {
  say("source-problem", null);
  inTurn(() => take(path, content)).catch((error) => sayError("source-problem", error));
}

export function showEarlier() {
  const options = earlier.map(({ name }, place) => new Option(name, place));
  byId("earlier").replaceChildren(new Option("an earlier table…", ""), ...options);
  byId("earlier").parentElement.hidden = !earlier.length;
}

export function connectSources({ examples, largest }) {
  function loadFile(file, name = file.name) {
    if (file.size <= largest) return load(`tables?name=${encodeURIComponent(name)}`, file);
    const message = `${name} is over the page's limit of ${largest / 1e6} MB. Remove unused columns, or use “bayesrisk fit”.`;
    sayError("source-problem", { message });
  }

  function paste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (event.target.closest?.("input[type=text]") || !text.trim()) return;
    event.preventDefault();
    const looksLikeCells = /\t/.test(text) && /[\r\n]/.test(text.trim());
    if (!work.table || looksLikeCells || event.target.id === "paste") return loadFile(new Blob([text]), PASTED);
    const message = "What you pasted does not look like cells, so the table stays. If it is a table, paste it into the box above.";
    sayError("source-problem", { message });
  }

  /** Each control is emptied after use, so that the same thing can be chosen again. */
  function onChoice(id, use) {
    byId(id).onchange = ({ target }) => {
      if (target.value.trim()) use(target);
      target.value = "";
    };
  }

  byId("example").append(...Object.entries(examples).map(([name, title]) => new Option(title, name)));
  onChoice("example", ({ value }) => load(`examples/${value}`));
  onChoice("file", ({ files }) => loadFile(files[0]));
  onChoice("paste", ({ value }) => loadFile(new Blob([value]), PASTED));
  onChoice("earlier", ({ value }) => inTurn(() => goBackTo(+value)));
  addEventListener("paste", paste);
  for (const kind of ["dragover", "dragleave", "drop"]) {
    addEventListener(kind, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", kind === "dragover");
      if (kind === "drop" && event.dataTransfer.files.length) loadFile(event.dataTransfer.files[0]);
    });
  }
}
