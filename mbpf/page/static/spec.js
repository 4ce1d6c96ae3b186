// Turns the form, the mask and the YAML into changes of the state, and has the server read each new state.

import { $, debounced } from "./dom.js";
import * as fault from "./fault.js";
import * as form from "./form.js";
import * as mask from "./mask.js";
import { recall, remember } from "./memory.js";
import { ask } from "./server.js";
import * as state from "./state.js";
import * as yaml from "./yaml.js";

export const BLANK = { name: "spec.yaml", text: "bands:\n" };
const TYPING = 200; // ms of quiet after which the YAML is read
const RETRY = 1000; // ms between tries, while the server does not answer

let read = {}; // { state, axes, reply }: the server's latest reading
let reading = null; // a promise, while one is on its way
let listeners;
const readSoon = debounced(check, TYPING);
const retry = debounced(check, RETRY);
const isRead = () => read.state === state.now() && read.axes === mask.heldAxes();

/** The server's reading of all that the page now shows; null while anything is typed, dragged or on its way. */
export const checked = () => (isRead() && !read.axes && !form.isTyping() ? read.reply : null);

/** `changed()` is called with each new state, `update()` when `checked()` may be another,
 * `dragged(reply)` with the readings during a drag, `remarked(sentences)` with what a reading has to say of
 * the edits, and `answered()` or `failed(error)` after each request. */
export function setUp(choices, callbacks) {
  listeners = callbacks;
  form.setUp(choices, { edit, typing: listeners.update });
  fault.setUp();
  mask.setUp({ grab: form.commit, move: form.setRow, match: form.setReturnLoss, drop: dropped });
  yaml.setUp((text, gesture) => state.change({ text }, gesture));
  $("undo").addEventListener("click", () => move(-1));
  $("redo").addEventListener("click", () => move(1));
  // The browser's own history knows nothing of what the page writes into the fields.
  document.addEventListener("keydown", (event) => {
    const way = { z: event.shiftKey ? 1 : -1, y: 1 }[event.key?.toLowerCase()];
    if (way && (event.ctrlKey || event.metaKey) && !event.altKey) move(way, event);
  });
  document.addEventListener("beforeinput", (event) => {
    const way = { historyUndo: -1, historyRedo: 1 }[event.inputType];
    if (way) move(way, event);
  });
  addEventListener("pagehide", () => form.commit());

  // A file on the command line comes before what the browser remembers, but not again at each reload.
  const given = choices.first && JSON.stringify(choices.first) !== JSON.stringify(recall("first"));
  remember("first", choices.first);
  if (!state.now() && state.elsewhere()) state.change(state.elsewhere());
  if (given || !state.now()) open(choices.first ?? { name: "wifi.yaml", text: choices.examples.wifi });
  state.setUp(changed);
  changed();
}

/** Another file in place of this spec, which Undo brings back. */
export const open = (file) => restore(state.ofFile(file));

export function restore(other) {
  form.commit();
  form.outdate();
  state.change(other);
}

/** `checked()`, once all that was typed has been read; null if the server does not answer. */
export async function settled() {
  form.commit();
  await check();
  return checked();
}

/** Asks until the server answers again. */
export function readAgain() {
  read = {};
  retry();
}

function move(way, event = null) {
  event?.preventDefault();
  if (mask.heldAxes()) return;
  form.commit();
  if (state.canMove(way)) form.outdate();
  state.move(way);
}

function dropped() {
  check();
  listeners.update();
}

/** Queues an edit for the server. It takes the place of the last one if that set values in the same place. */
function edit(path, value, gesture = null) {
  const edits = [...state.now().edits];
  const last = edits.at(-1);
  const setsValues = (some) => some && Object.keys(some).length > 0 && !Object.hasOwn(some, "port");
  if (setsValues(value) && setsValues(last?.value) && `${last.path}` === `${path}`) {
    edits.pop();
    if (typeof value === "object") value = { ...last.value, ...value };
  }
  state.change({ edits: [...edits, { path, value }] }, gesture);
}

function changed() {
  const { name, text } = state.now();
  const typed = document.activeElement === $("yaml") && $("yaml").value === text;
  yaml.show(text);
  $("name").textContent = name;
  document.title = `${name} – mbpf-layout`;
  $("undo").disabled = !state.canMove(-1);
  $("redo").disabled = !state.canMove(1);
  listeners.changed();
  if (typed) readSoon();
  else check();
}

/** Resolves when the state has been read, or the server has not answered. */
export function check() {
  readSoon.cancel();
  retry.cancel();
  if (!reading && !isRead()) reading = readUntilSteady();
  return reading;
}

async function readUntilSteady() {
  try {
    while (!isRead()) {
      const [asked, axes] = [state.now(), mask.heldAxes()];
      const reply = await ask("check", { name: asked.name, text: asked.text, edits: asked.edits, axes });
      listeners.answered();
      state.complete(asked, { text: reply.text, edits: [] });
      read = { state: asked, axes, reply };
      if (asked === state.now()) show(reply); // the form's ids must be those of the state's text
      if (axes) listeners.dragged(reply);
    }
  } catch (error) {
    if (error.gone) retry();
    listeners.failed(error);
  } finally {
    reading = null;
  }
}

function show(reply) {
  const error = reply.text === BLANK.text ? null : reply.error;
  yaml.show(reply.text, error?.line);
  form.show(reply);
  fault.show(error);
  mask.show(reply.form, reply.returnLosses);
  listeners.remarked(reply.remarks);
  listeners.update();
}
