// The middle of the page: what is known of the spec so far, from its ideal response to its solved board.

import * as board from "./board.js";
import { $, element } from "./dom.js";
import { recall, remember } from "./memory.js";
import * as origins from "./origin.js";
import * as plot from "./plot.js";

const STAGES = { ideal: "Ideal circuit", circuit: "Preview", fullwave: "Field-solved" };

let figures = {};
let pinned = recall("pin"); // { key, figures, curves, picture, label, state }
let actions;
let concluded = null; // the result that is on screen

/** `restore(state)` goes back to the pinned result, `unpinned()` is called when it is removed, and
 * `rivals` has the actions of the Structures tab. */
export function setUp(callbacks) {
  actions = callbacks;
  $("restore").addEventListener("click", () => actions.restore(pinned.state));
  $("unpin").addEventListener("click", () => {
    pin(null);
    actions.unpinned();
  });
  board.setUp();
  plot.setUp(actions.rivals);
  showPinned();
}

export function status(stage, sentence, kind = "", busy = false) {
  $("stage").textContent = stage;
  $("sentence").textContent = sentence;
  $("origin").textContent = "";
  $("status").className = `${kind} ${busy ? "busy" : ""}`;
}

/** What went wrong. One that is about a server that is `gone` goes when it is back. */
export function notice(message, gone = false) {
  if (message && $("notice").hidden) $("result").scrollTo(0, 0);
  $("notice").textContent = message ?? "";
  $("notice").hidden = !message;
  $("notice").classList.toggle("gone", gone);
}

export function connected() {
  if ($("notice").matches(".gone")) notice(null);
}

/** What has just happened, with a button for each of the `offers`: what may be wanted next, by its label. */
export function note(message, offers = {}) {
  const buttons = Object.entries(offers).map(([label, action]) =>
    element("button", { onclick: () => action() }, label),
  );
  $("note").replaceChildren(element("span", {}, message ?? ""), ...buttons);
  $("note").hidden = !message;
}

/** What the last edit changed besides the value that was typed, and any value that another overrules. */
export function remark(sentences) {
  $("remarks").textContent = sentences.join(" ");
  $("remarks").hidden = !sentences.length;
}

export function hush() {
  notice(null);
  note(null);
}

export function warn(warnings) {
  $("warnings").replaceChildren(...warnings.map((warning) => element("li", {}, warning)));
  $("warnings").dataset.count = `${warnings.length} warning${warnings.length > 1 ? "s" : ""}`;
}

/** Greys what belongs to an earlier spec. */
export function outdate() {
  $("result").classList.add("stale");
  plot.outdate();
  concluded = null;
}

export function clear() {
  show({ figures: {}, plots: {}, board: "" });
}

/** A view from views.py: a result, or a board on the way to one. */
export function show(view) {
  $("result").classList.remove("stale");
  [figures, concluded] = [view.figures, null];
  showFigures();
  plot.show(view.plots, view.rivals);
  board.show(view.board, view.filter);
  warn(view.warnings ?? []);
  $("facts").innerHTML = view.facts ?? "";
  $("details").innerHTML = view.details ?? "";
}

export function conclude(view, origin) {
  if (concluded !== view) show(view);
  concluded = view;
  const kind = !view.meets ? "missed" : view.model === "fullwave" ? "met" : "preview";
  const stopped = view.stopped ? "Stopped early, with the best board so far. " : "";
  status(STAGES[view.model], `${origins.opening(origin)}${stopped}${view.verdict}`, kind);
  $("origin").textContent = origins.sentence(origin);
}

export const isPinned = (view) => Boolean(pinned) && (!view || pinned.key === view.key);

/** Pins this result in place of any other; unpins if it is the pinned one, or there is none. */
export function togglePin(view, state, origin) {
  if (isPinned(view)) return pin(null);
  const what = [
    STAGES[view.model].toLowerCase(),
    origins.kind(origin),
    view.stopped && "stopped",
    view.about,
  ];
  const label = `${view.title} (${what.filter(Boolean).join(", ")})`;
  pin({
    key: view.key,
    figures,
    curves: plot.curves(),
    picture: view.board,
    label,
    state: structuredClone(state),
  });
}

function pin(what) {
  remember("pin", (pinned = what));
  showPinned();
}

function showPinned() {
  plot.pin(pinned?.curves);
  board.pin(pinned?.picture);
  showFigures();
  $("pinned").hidden = !pinned;
  $("restore").textContent = `Pinned: ${pinned?.label}`;
}

function showFigures() {
  const names = Object.keys({ ...figures, ...pinned?.figures });
  const cells = names.map((name) =>
    element(
      "div",
      {},
      element("small", {}, name),
      element("b", { className: "now" }, figures[name] ?? "–"),
      pinned ? element("span", { className: "pinned" }, pinned.figures[name] ?? "–") : "",
    ),
  );
  $("figures").replaceChildren(...cells);
}
