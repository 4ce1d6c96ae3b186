// The page's one state, and its one history. The form, the YAML, the plots and the files all follow from it.
//
//   name    of the spec's file
//   text    the YAML
//   edits   of the form, which the server has yet to write into the text
//   board   the last one that was solved or opened: { saved, spec, origin }. `saved` is its .json and `spec`
//           the server's key for its spec, so it is shown only while the text has that key.
//   derived whether the text came from a saved design or a second cut

import { recall, remember } from "./memory.js";
import * as origins from "./origin.js";

const MOST_STEPS = 1000;
const STEPS_OVER_A_RELOAD = 20; // each way; with their boards they must fit the browser's few MB
const PAUSE = 1000; // ms, after which typing or stepping starts a new step

let { steps, at } = recall("steps") ?? { steps: [], at: -1 };
let last = {}; // the latest change's gesture and time
let listener;

export const now = () => steps[at];
export const canMove = (way) => at + way in steps;

/** `onChange()` is called whenever `now()` is another state. */
export function setUp(onChange) {
  listener = onChange;
}

/** The state of a file as opening.py gives it. */
export function ofFile({ name, text, saved, spec, cuts = [] }) {
  const board = saved ? { saved, spec, origin: origins.ofFile(name, cuts) } : null;
  return { name, text, edits: [], board, derived: Boolean(saved) };
}

/** Where another tab, or an earlier visit, left off. Earlier releases kept only the text. */
export function elsewhere() {
  const old = recall("spec", { shared: true });
  return recall("state", { shared: true }) ?? (old && ofFile({ name: old.name, text: old.typed }));
}

/** A new step. One that goes on with the last one's `gesture` takes its place; a drag may pause. */
export function change(parts, gesture = null) {
  const dragged = typeof gesture === "object";
  const goesOn = gesture && gesture === last.gesture && (dragged || performance.now() - last.time < PAUSE);
  steps = [...steps.slice(0, goesOn ? at : at + 1), { ...now(), ...parts }].slice(-MOST_STEPS);
  at = steps.length - 1;
  last = { gesture, time: performance.now() };
  keep();
  listener?.();
}

/** Fills in what the server made of a state, which is no step of its own. */
export function complete(state, parts) {
  Object.assign(state, parts);
  keep();
}

/** -1 is Undo, and 1 is Redo. */
export function move(way) {
  if (!canMove(way)) return;
  [at, last] = [at + way, {}];
  keep();
  listener();
}

function keep() {
  const from = Math.max(at - STEPS_OVER_A_RELOAD, 0);
  const near = { steps: steps.slice(from, at + STEPS_OVER_A_RELOAD), at: at - from };
  if (!remember("steps", near)) remember("steps", { steps: [now()], at: 0 });
  remember("state", now(), { shared: true });
}
