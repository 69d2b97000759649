// The path through the page. After every change: read the table, show the controls that apply, and fit if all is settled.

import { fileControls, showControls, showViews } from "./controls.js";
import { say, sayError } from "./dom.js";
import { showDownloads } from "./downloads.js";
import { showReading } from "./reading.js";
import { leadToAwaited } from "./remedies.js";
import { dropResult, fit, outdate } from "./result.js";
import { ask } from "./server.js";
import { connectSources, showEarlier } from "./source.js";
import { showLeftOut } from "./specimens.js";
import { changed, request, save, setAside, startAfresh, whileBusy, work } from "./work.js";

const choices = await ask("choices");
// Counts the changes. An answer to an earlier one is dropped.
let turn = 0;
// The last work whose roles belonged to its columns.
let matched = work;

/** The table as the present work reads it, or null if that has changed meanwhile. */
async function read(isLatest) {
  if (!work.columns) {
    const { roles, design, values, guess, obstacles } = await ask("suggestion", "POST", request());
    if (!isLatest()) return null;
    Object.assign(work, { roles: new Map(roles), design, values: new Map([...work.values, ...values]), guess, obstacles });
  }
  const screen = await ask("reading", "POST", request());
  if (!isLatest()) return null;
  work.columns ??= screen.columns;
  if (!screen.columns.length || JSON.stringify(screen.columns) === JSON.stringify(work.columns)) return screen;
  // Another sheet, header or encoding has given other columns.
  if (work.columns.length) setAside(matched);
  startAfresh(fileControls());
  return read(isLatest);
}

async function refresh() {
  const own = ++turn;
  outdate();
  say("source-problem", null);
  say("download-problem", null);
  try {
    const screen = await read(() => own === turn);
    if (!screen) return;
    show(screen);
  } catch (error) {
    if (own !== turn) return;
    dropResult();
    sayError("source-problem", error);
  }
  showEarlier();
}

function show(screen) {
  if (screen.columns.length) matched = structuredClone(work);
  save();
  document.body.classList.add("loaded");
  showControls(screen.controls);
  showViews(choices.views, screen.views, screen.view);
  showDownloads(screen.view);
  showLeftOut(screen.view);
  if (showReading(screen, choices.roles)) fit();
  else dropResult();
  leadToAwaited();
}

connectSources(choices);
addEventListener("workchange", () => whileBusy(refresh()));
addEventListener("pageshow", ({ persisted }) => persisted && work.table && changed());
document.body.ariaBusy = "false";
if (work.table) changed();
