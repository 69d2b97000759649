// The path through the page: a table, its reading, the result, and the downloads.

import { modelSettings, resetModel, showResult } from "./result.js";
import { Lane, ask, byId, element, say } from "./server.js";
import { choose, fileSettings, readingSettings, showTable } from "./table.js";

const choices = await ask("choices");
const fitting = new Lane(byId("working"), () => (byId("again").hidden = false));
const writing = new Lane(byId("writing"));
let table = null;
let without = null;
// Counts the changes of the table and of its reading. An answer to an earlier one is dropped.
let turn = 0;

const settings = () => ({ table, without, ...readingSettings(), ...modelSettings() });

/** What is shown no longer belongs to the controls. */
function outdate() {
  fitting.cancel();
  writing.cancel();
  byId("result").classList.add("stale");
  byId("result").dataset.stage = "";
  byId("take").hidden = byId("again").hidden = true;
}

/** Runs a step, and says its problem unless a later step has begun. */
async function step(problem, work) {
  const own = ++turn;
  outdate();
  try {
    await work(() => own === turn);
  } catch (error) {
    if (own !== turn) return;
    say(problem, error.message);
    byId("results").hidden = true;
  }
}

function load(path, content) {
  return step("source-problem", async (isLatest) => {
    byId("reading").hidden = byId("results").hidden = true;
    say("source-problem", null);
    if (content?.size > choices.largest) {
      throw new Error(`The page takes up to ${choices.largest / 1e6} MB. Remove unused columns, or use “bayesrisk fit”.`);
    }
    const added = await ask(path, "POST", content);
    if (!isLatest()) return;
    table = added.table;
    byId("name").textContent = added.name;
    byId("decimal").value = byId("header_row").value = "";
    byId("result").replaceChildren();
    document.body.classList.add("loaded");
    resetModel();
    suggest({});
  });
}

const loadFile = (file, name = file.name) => load(`tables?name=${encodeURIComponent(name)}`, file);

function suggest(file) {
  return step("source-problem", async (isLatest) => {
    const suggestion = await ask("suggestion", "POST", { table, file });
    if (!isLatest()) return;
    choose(suggestion);
    byId("reading").hidden = false;
    read(suggestion.notes);
  });
}

function read(notes = []) {
  without = null;
  return step("reading-problem", async (isLatest) => {
    const preview = await ask("reading", "POST", { table, ...readingSettings() }).catch((error) => {
      if (isLatest()) showTable({ columns: [], rows: [], warnings: [] }, choices.roles);
      throw error;
    });
    if (!isLatest()) return;
    showTable({ ...preview, warnings: [...new Set([...notes, ...preview.warnings])] }, choices.roles);
    byId("results").hidden = !preview.summary;
    if (preview.summary) fit();
  });
}

async function fit() {
  outdate();
  say("result-problem", null);
  byId("with-all").hidden = !without;
  try {
    await fitting.run(settings(), (result) => showResult(result, without));
  } catch (error) {
    say("result-problem", error.message);
    if (!byId("result").dataset.stage) byId("result").replaceChildren();
  }
}

async function download(what) {
  say("download-problem", null);
  try {
    const job = await writing.run({ ...settings(), download: what });
    if (job) element("a", { href: `jobs/${job}/file`, download: "" }).click();
  } catch (error) {
    say("download-problem", error.message);
  }
}

function leaveOut(row) {
  without = row === without ? null : row;
  fit();
}

byId("example").append(...Object.entries(choices.examples).map(([name, title]) => new Option(title, name)));
byId("family").append(...Object.entries(choices.families).map(([name, title]) => new Option(title, name)));
byId("family").value = choices.family;
byId("level").value = 100 * choices.level;
byId("risks").value = choices.risks.map((risk) => 100 * risk).join(", ");

byId("example").onchange = ({ target }) => target.value && load(`examples/${target.value}`);
byId("file").onchange = ({ target }) => {
  const [file] = target.files;
  target.value = ""; // so that the same file, once mended, can be chosen again
  if (file) loadFile(file);
};
addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (event.target.tagName === "INPUT" || !text.trim()) return;
  event.preventDefault();
  loadFile(new Blob([text]), "pasted.txt");
});
byId("paste").onchange = ({ target }) => target.value.trim() && loadFile(new Blob([target.value]), "pasted.txt");
for (const kind of ["dragover", "dragleave", "drop"]) {
  addEventListener(kind, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", kind === "dragover");
    if (kind === "drop" && event.dataTransfer.files.length) loadFile(event.dataTransfer.files[0]);
  });
}

byId("reading").addEventListener("change", ({ target }) => {
  if (!["sheet", "header_row"].includes(target.id)) return read();
  resetModel();
  suggest(fileSettings());
});
byId("results").addEventListener("change", ({ target }) => {
  if (target.name === "view") without = null;
  fit();
});
for (const form of document.forms) form.onsubmit = (event) => event.preventDefault();
byId("result").onclick = ({ target }) => target.dataset.row && leaveOut(+target.dataset.row);
byId("with-all").onclick = () => leaveOut(null);
byId("again").onclick = fit;
byId("downloads").onclick = ({ target }) => target.dataset.download && download(target.dataset.download);
document.body.dataset.ready = "yes";
