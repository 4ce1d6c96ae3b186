// The report's plots, with a pinned result's curves behind. Their paths are in MHz and dB, on any axes.
/* global addReadout */

import { $, element } from "./dom.js";
import * as mask from "./mask.js";
import { cards } from "./rivals.js";

const PINNED = { S21: "#7a4fb5", S11: "#c9a7e8", S31: "#b0559b", S41: "#4f4fb5", S51: "#5b2a6b" };
const FADED = "#c3cad3";
const OF_FEW_SPECS = ["close", "isolation", "structures"]; // tabs that are hidden, and not just disabled

let plots = {};
let rivals = [];
let earlier = []; // the last curves that were shown, which a plot of the mask alone keeps behind it
let pinned = {};
let chosen = "response";
let ofRivals;

/** `actions` are those of the Structures tab; see rivals.js. */
export function setUp(actions) {
  ofRivals = actions;
  $("tabs").addEventListener("click", ({ target }) => {
    chosen = target.dataset.plot ?? chosen;
    draw();
  });
}

/** `markup` has a plot for each tab that can be shown, and the response stands in for the others.
 * `ofFamilies` are the cards of the Structures tab. */
export function show(markup, ofFamilies = []) {
  const before = curvesOf(plots.response);
  if (before.length || !markup.response) earlier = markup.response ? before : [];
  [plots, rivals] = [ofFamilies.length ? { ...markup, structures: "" } : markup, ofFamilies];
  $("figure").classList.remove("stale");
  draw();
}

/** Greys the plot, which is of an earlier spec. */
export function outdate() {
  $("figure").classList.add("stale");
}

export function pin(curves) {
  pinned = curves ?? {};
  draw();
}

/** The main curves of each plot, for `pin`. */
export function curves() {
  return Object.fromEntries(Object.entries(plots).map(([name, markup]) => [name, curvesOf(markup)]));
}

/** The name and the path of each curve that is a plain S-parameter, but for an output's own match. */
function curvesOf(markup) {
  const paths = element("template", { innerHTML: markup ?? "" }).content.querySelectorAll("[data-label]");
  return [...paths]
    .map((path) => [path.dataset.label.replace(", field solver", ""), path.getAttribute("d")])
    .filter(([label]) => /^S(11|(\d)(?!\2)\d)$/.test(label));
}

function draw() {
  const name = chosen in plots ? chosen : "response";
  for (const tab of $("tabs").querySelectorAll("button")) {
    tab.ariaPressed = tab.dataset.plot === name;
    tab.disabled = !(tab.dataset.plot in plots);
    tab.hidden = tab.disabled && OF_FEW_SPECS.includes(tab.dataset.plot);
  }
  $("figure").innerHTML = plots[name] ?? "";
  if (name === "structures" && rivals.length) $("figure").replaceChildren(...cards(rivals, ofRivals));
  const area = $("figure").querySelector(".area");
  if (area) {
    const hasCurves = area.querySelector("[data-label]");
    for (const [, d] of hasCurves ? [] : earlier) addCurve(area, { d, stroke: FADED });
    for (const [label, d] of pinned[name] ?? []) addPinned(area, label, d);
    if (hasCurves) addReadout(area);
  }
  $("hint").hidden = !area || !["response", "close"].includes(name);
  mask.cover($("hint").hidden ? null : area);
}

/** The path goes under the result's own curves, and the limits lie over both. */
function addCurve(area, attributes) {
  const path = document.createElementNS("http://www.w3.org/2000/svg", "path");
  for (const [name, value] of Object.entries({ fill: "none", "stroke-width": 1.4, ...attributes }))
    path.setAttribute(name, value);
  area.querySelector("[data-label], .mask")?.before(path);
}

function addPinned(area, label, d) {
  const stroke = PINNED[label] ?? PINNED.S21;
  addCurve(area, { d, stroke, "data-label": `${label}, pinned` });
  const key = element("i", { style: `border-top:2px solid ${stroke}` });
  $("figure")
    .querySelector(".legend")
    .append(element("span", {}, key, `${label}, pinned`));
}
