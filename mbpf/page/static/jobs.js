// The result on screen follows the state: `update` shows it if it belongs to the state, and else fetches it.

import { debounced } from "./dom.js";
import * as fault from "./fault.js";
import * as form from "./form.js";
import { recall, remember } from "./memory.js";
import * as origins from "./origin.js";
import * as plot from "./plot.js";
import * as result from "./result.js";
import { Refusal, ask, events, post } from "./server.js";
import * as spec from "./spec.js";
import * as state from "./state.js";

const QUIET = 120; // ms without a change, after which a preview starts
const FIRST_DRAFT = 1200; // ms; a search starts with poor boards, and a quick one need not show them

let latest = null; // the last result: a view from bench.py, with its `spec` and whether it is `kept`
let job = null; // { spec, board, stoppable, again, stopping, controller }
let special = null; // the state, if the board last shown was a saved design or a second cut
let listener;
const fetchSoon = debounced(fetchResult, QUIET);

export const running = () => (job?.stoppable ? job : null);

/** The state's board, if the spec is still its own. */
export function board() {
  const kept = state.now().board;
  return kept && kept.spec === spec.checked()?.spec ? kept : null;
}

export const origin = () => board()?.origin ?? origins.DESIGNED;

/** The result of this very state, or null. */
export function shown() {
  const reply = spec.checked();
  const same = latest && reply && latest.spec === reply.spec && latest.title === reply.title;
  return same && (latest.kept ? latest.saved : undefined) === board()?.saved && !running() ? latest : null;
}

/** `onUpdate()` is called whenever `shown()` or `running()` may be another. */
export function setUp(onUpdate) {
  listener = onUpdate;
}

export function noteReload() {
  if (recall("running")) result.note("The field solver's run had not finished, and the reload ended it.");
  remember("running", false);
}

export function update() {
  const reply = spec.checked();
  fetchSoon.cancel();
  if (reply && job && (job.spec !== reply.spec || job.board !== board())) abandon();
  if (reply && !job) remember("running", false);
  if (reply) noteWhatLeft();
  if (shown()) result.conclude(latest, origin());
  else if (!reply) awaitChange();
  else if (!running()) awaitResult(reply);
  listener();
}

export function failed(error) {
  if (!(error instanceof Refusal)) throw error;
  result.notice(error.whole ?? error.message, error.gone);
  if (error.gone && !spec.checked())
    result.status("No server", "Your changes are kept, and will be read when the server answers.", "missed");
}

/** Solves the spec. A board that the spec alone would not give again is replaced only on request. */
export async function solve({ anew = false } = {}) {
  const reply = await spec.settled();
  if (!reply || reply.error || running()) return;
  const [kind, { structure }] = [origins.kind(origin()), origin()];
  if (kind && !anew) {
    const question = `This is the ${kind}. A run starts from the spec alone, and would replace this board.`;
    return result.note(question, { "Design a new board": () => solve({ anew: true }) });
  }
  if (structure && !anew) {
    return result.note("The spec says structure: auto, so a run may choose another family than this one.", {
      [`Solve ${structure} only`]: () => (form.setStructure(structure), solve()),
      "Let auto choose": () => solve({ anew: true }),
    });
  }
  if (!anew && shown()?.kept && !shown().stopped) return result.note("This board is solved already.");
  const stopped = "Stopped before the first field solve, so there is no new board.";
  const [{ name, text }, replaced] = [state.now(), board()];
  const start = (signal) => events("run", { name, text, job: "solve" }, signal);
  run(start, { stage: "Solving", again: () => solve({ anew }), stopped }, (view) => {
    const solved = keeping(view, view.model === "fullwave" ? origins.DESIGNED : null);
    if (replaced) state.change({ board: solved });
    else if (solved) state.complete(state.now(), { board: solved });
  });
}

export function stop() {
  job.stopping = true;
  listener();
  post("stop").catch(failed);
}

/** Corrects the board on screen from the `files` of one measurement. The spec takes the fitted values. */
export async function secondCut(files) {
  if (!(await spec.settled())) return;
  const [first, names] = [board(), files.map(({ name }) => name).join(", ")];
  const why = whyNoCut(first);
  if (why) return result.notice(`${names}: ${why}`);
  async function* start(signal) {
    const { key } = await ask("hold", { saved: first.saved });
    const parts = files.flatMap(({ name, size }) => Object.entries({ name, size }));
    yield* events(`second-cut?${new URLSearchParams([["key", key], ...parts])}`, new Blob(files), signal);
  }
  const corrected = { ...first.origin, measurements: [...first.origin.measurements, { name: names }] };
  const stopped = "Stopped before the measurement was fitted, so nothing has changed.";
  run(start, { stage: "Second cut", again: () => secondCut(files), stopped }, async (view) => {
    const { name, text } = state.now();
    const fitted = await ask("adopt", { name, text, saved: view.saved });
    view.spec = fitted.spec;
    state.change({ name, text: fitted.text, edits: [], board: keeping(view, corrected), derived: true });
    if (view.model !== "fullwave")
      result.note("The fitted values are in the spec, but no board is solved for them yet.", {
        "Solve one": () => solve({ anew: true }),
      });
  });
}

function whyNoCut(first) {
  if (running()) return "the field solver is at work. Let it finish or stop it, then give this again.";
  if (!first)
    return "a measurement needs the board that was cut. Open its saved design (.json), or drop both together.";
}

/** Shows the best board of one family in the Structures tab. The spec stays as it is. */
export function showRival(structure) {
  if (!shown()) return;
  const asked = { saved: shown().saved, structure };
  const start = (signal) => events("rival", asked, signal);
  run(start, { stage: "Opening" }, (view) => {
    const chosen = view.model === "fullwave" ? origins.DESIGNED : null;
    state.change({ board: keeping(view, view.isRival ? { ...origins.DESIGNED, structure } : chosen) });
  });
}

/** The state's `board` for this result. A preview has no origin, and is not kept. */
function keeping(view, origin) {
  view.kept = Boolean(origin);
  return origin && { saved: view.saved, spec: view.spec, origin };
}

function fetchResult() {
  if (!spec.checked()) return; // a drag has begun, and its end asks again
  const [{ name, text }, kept, { title }] = [state.now(), board(), spec.checked()];
  const asked = kept ? { name, text: kept.saved, title, job: "open_saved" } : { name, text, job: "preview" };
  const start = (signal) => events("run", asked, signal);
  run(start, { stage: kept ? "Opening" : "Preview" }, (view) => {
    const found = keeping(view, kept?.origin ?? (view.model === "fullwave" ? origins.DESIGNED : null));
    if (found) state.complete(state.now(), { board: found });
  });
}

function abandon() {
  if (running()) result.note("Your change to the spec ended the field solver's run.");
  job.controller.abort();
  job = null;
}

/** A saved design or a second cut never leaves the screen unannounced. */
function noteWhatLeft() {
  const before = special;
  special = origins.kind(origin()) ? state.now() : null;
  if (!before || (special && origin().measurements.length >= before.board.origin.measurements.length)) return;
  const left = `The ${origins.kind(before.board.origin)} of ${before.name} is no longer shown.`;
  result.note(left, { "Bring it back": () => spec.restore(before) });
}

function awaitChange() {
  result.outdate();
  if (form.isTyping()) result.status("Editing", "Press Enter, or leave the field, to make the change.");
  else if (!running()) result.status("Reading", "", "", true);
}

function awaitResult(reply) {
  result.outdate();
  result.warn(reply.cautions ?? []);
  if (reply.plots) {
    plot.show(reply.plots);
    if (reply.lumped) result.status("Ideal", "The lumped circuit's response. A board follows…", "", true);
    else result.status("Mask", "These are the spec's limits. A board follows…", "", true);
    if (!job) fetchSoon();
  } else if (reply.text === spec.BLANK.text) {
    result.clear();
    result.status("New", "Type a passband's edges, pick an example, or drop a file here.");
  } else {
    result.status("Error", "The spec has an error, which is marked in red.", "missed");
  }
}

/** Follows the events of `start(signal)` to their end, unless another job takes this one's place.
 * `keep(view)` puts the result into the state. A job that can be stopped has `again()`, which starts it anew,
 * and the words for when it is `stopped` before it has a result. */
async function run(start, { stage, again = null, stopped = null }, keep) {
  const stoppable = Boolean(again);
  fetchSoon.cancel();
  job?.controller.abort();
  const previewed = Boolean(shown());
  const mine = (job = {
    spec: spec.checked().spec,
    board: board(),
    stoppable,
    again,
    controller: new AbortController(),
  });
  const progress = (line) => result.status(stage, `${line}…`, stoppable ? "solving" : "preview", true);
  const draftsFrom = performance.now() + FIRST_DRAFT;
  let timer, view;
  const glimpse = (seen) => {
    clearTimeout(timer);
    if (seen.model === "fullwave") return result.show(seen);
    if (previewed) return; // the field solver starts from the preview's drafts, which have been seen
    timer = setTimeout(() => {
      if (job !== mine) return;
      result.show(seen);
      progress("A draft from the circuit model. The search goes on");
    }, draftsFrom - performance.now());
  };
  if (stoppable) {
    result.hush();
    progress("Starting");
  }
  remember("running", stoppable);
  listener();
  try {
    for await (const event of start(mine.controller.signal)) {
      if (event.error) throw new Refusal(event.error);
      if (event.progress) progress(event.progress);
      if (event.glimpse) glimpse(event.glimpse);
      if (event.result) view = { ...event.result, spec: mine.spec };
    }
    await spec.check(); // a change that is still on its way may yet end this job
    if (job !== mine) return;
    if (view) await keep((latest = view));
    else if (mine.stopping) result.note(stopped);
    else throw new Refusal({ message: "A copy of this tab has taken over its solver. Reload this one." });
  } catch (error) {
    if (job === mine) ended(error);
    return;
  }
  remember("running", false);
  if (job === mine) job = null;
  update();
}

/** A run that fails gives way to what was there before it. */
function ended(error) {
  const wasRun = running();
  job = null;
  if (error.gone)
    spec.readAgain(); // a reload looks the same, and must still find the run remembered
  else remember("running", false);
  if (error.gone && wasRun) {
    const lost = "The server stopped during the field solver's run, so that run gave no board.";
    result.note(lost, { "Run it again": wasRun.again });
  }
  const atField = error.at?.length && !board();
  if (atField) fault.show(error);
  else failed(error);
  if (wasRun && !atField) return update();
  if (!error.gone) result.status("No board", "The message in red says why.", "missed");
  listener();
}
