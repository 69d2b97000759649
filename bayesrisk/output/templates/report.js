"use strict";
// Draws the chosen bands over the figure of the specimens, and reads risks off them.
const { loads, log, levels, level, bands, frame } = JSON.parse(document.getElementById("numbers").textContent);
const [curves, input, choice, outside] = ["curves", "load", "level", "outside"].map((id) => document.getElementById(id));
const [lowest, highest] = [loads[0], loads[loads.length - 1]];
const scale = log ? Math.log : (load) => load;
const DASHES = ["7 4", "2 3", "9 3 2 3", "12 4", "4 2", "1 5"];

const across = (load) =>
  frame.left + ((scale(load) - scale(lowest)) / (scale(highest) - scale(lowest))) * (frame.right - frame.left);
const down = (risk) => frame.zero + risk * (frame.one - frame.zero);
const isCredible = (band) => band.method.startsWith("posterior");
const chosen = (band) => band.levels[choice.selectedIndex];

function shape(parent, tag, attributes) {
  const element = document.createElementNS(curves.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

function points(risks) {
  const drawn = loads.map((load, at) => `${across(load).toFixed(1)},${down(risks[at]).toFixed(1)}`);
  return drawn.slice(risks.lastIndexOf(null) + 1); // limits can be missing, at the lowest loads or at all
}

function interpolate(risks, load) {
  const after = Math.max(1, loads.findIndex((each) => each >= load));
  if (risks[after] === null || risks[after - 1] === null) return null;
  const share = (load - loads[after - 1]) / (loads[after] - loads[after - 1]);
  return risks[after - 1] + share * (risks[after] - risks[after - 1]);
}

// The tenth of a per cent is left out where the error could change it, unless it is all that there is to show.
function percent(risk, error) {
  if (risk === null) return "–";
  const decimals = error > 0.001 && risk > 0.01 && risk < 0.99 ? 0 : 1;
  return risk < 0.0005 ? "< 0.1%" : risk > 0.9995 ? "> 99.9%" : `${(100 * risk).toFixed(decimals)}%`;
}

// The Monte Carlo errors of the estimate and its limits, which grow with their distances on the logit.
function errors(band, risks) {
  const [estimate, lower, upper] = risks.map((risk) => Math.log(risk / (1 - risk)));
  const distances = [Math.min(estimate - lower, upper - estimate), estimate - lower, upper - estimate];
  return risks.map((risk, at) => band.error * distances[at] * risk * (1 - risk));
}

function draw() {
  curves.replaceChildren();
  for (const band of [...bands].reverse().filter((each) => each.box.checked)) {
    const [estimate, lower, upper] = chosen(band).map(points);
    if (isCredible(band)) {
      shape(curves, "polygon", { points: [...lower, ...upper.reverse()].join(" "), fill: band.colour, opacity: 0.2 });
    } else {
      for (const limit of [lower, upper]) {
        shape(curves, "polyline", { points: limit.join(" "), ...band.stroke, "stroke-width": 1.2 });
      }
    }
    const width = isCredible(band) ? 2.6 : 1.4;
    shape(curves, "polyline", { points: estimate.join(" "), fill: "none", stroke: band.colour, "stroke-width": width });
  }
  shape(curves, "line", { id: "marker", y1: frame.zero, y2: frame.one, stroke: "#1c2430", "stroke-width": 0.7 });
  read();
}

function read() {
  const load = input.valueAsNumber;
  const inside = load >= lowest && load <= highest;
  const marker = document.getElementById("marker");
  marker.style.display = inside ? "" : "none";
  if (inside) for (const end of ["x1", "x2"]) marker.setAttribute(end, across(load));
  outside.hidden = inside;
  outside.textContent =
    `The read-out covers ${+lowest.toPrecision(4)} to ${+highest.toPrecision(4)}. Beyond, use bayesrisk predict.`;
  for (const band of bands) {
    const risks = chosen(band).map((curve) => (inside ? interpolate(curve, load) : null));
    errors(band, risks).forEach((error, at) => {
      band.cells[at].textContent = percent(risks[at], error);
      band.cells[at].dataset.value = risks[at] ?? "";
    });
  }
}

function addRow(band, at) {
  const row = document.querySelector("#readout tbody").insertRow();
  const label = row.insertCell().appendChild(document.createElement("label"));
  row.dataset.method = band.method;
  band.colour = isCredible(band) ? "#0072b2" : "#b34700";
  band.stroke = { fill: "none", stroke: band.colour, "stroke-dasharray": DASHES[at % DASHES.length] };
  band.box = Object.assign(document.createElement("input"), { type: "checkbox", onchange: draw });
  band.box.checked = band.drawn;
  label.append(band.box);
  const swatch = shape(label, "svg", { width: 30, height: 12 });
  if (isCredible(band)) shape(swatch, "rect", { width: 30, height: 12, fill: band.colour, opacity: 0.3 });
  else shape(swatch, "line", { x2: 30, y1: 6, y2: 6, ...band.stroke, "stroke-width": 1.5 });
  label.append(band.name);
  band.cells = [0, 1, 2].map(() => Object.assign(row.insertCell(), { className: "n" }));
}

function point(event) {
  const box = curves.getBoundingClientRect();
  const share = (((event.clientX - box.left) / box.width) * frame.width - frame.left) / (frame.right - frame.left);
  if (share < 0 || share > 1) return;
  const value = scale(lowest) + share * (scale(highest) - scale(lowest));
  input.value = +(log ? Math.exp(value) : value).toPrecision(4);
  read();
}

bands.forEach(addRow);
for (const each of levels) choice.add(new Option(`${+(100 * each).toPrecision(12)}%`, each, false, each === level));
const quarter = bands[bands.length - 1].levels[0][0].findIndex((risk) => risk >= 0.25);
input.value = +loads[quarter > 0 ? quarter : loads.length >> 1].toPrecision(3);
input.oninput = read;
choice.onchange = draw;
curves.onpointermove = curves.onpointerdown = point;
document.getElementById("controls").onsubmit = (event) => event.preventDefault();
draw();
