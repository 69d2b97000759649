// The files. Each is made for the settings at the moment of its click, and none cancels another.

import { byId, element, say, sayError } from "./dom.js";
import { Lane } from "./server.js";
import { inTurn, request, work } from "./work.js";

const OF_ONE_CURVE = ["workbook", "fit"];

async function download(button) {
  const cancel = element("button", { type: "button" }, "Cancel");
  const indicator = element("span", {}, `${button.textContent}: `, element("progress"), " ", element("span", { role: "status" }), " ", cancel);
  byId("writing").append(indicator);
  say("download-problem", null);
  try {
    const settings = await inTurn(request); // after a mend that is on its way
    const job = await new Lane(indicator).run({ ...settings, download: button.dataset.download });
    if (job) element("a", { href: `jobs/${job}/file`, download: "" }).click();
  } catch (error) {
    sayError("download-problem", error);
  } finally {
    indicator.remove();
  }
}

export function showDownloads(view) {
  for (const button of byId("downloads").children) {
    button.hidden = view !== "curve" && OF_ONE_CURVE.includes(button.dataset.download);
  }
  byId("downloads").querySelector("[data-download=table]").textContent = work.unmended.length ? "Mended table" : "Table";
}

byId("downloads").onclick = ({ target }) => target.dataset.download && download(target);
