// Joins the parts, and serves the buttons and the files.

import { $, download } from "./dom.js";
import * as files from "./files.js";
import * as form from "./form.js";
import * as jobs from "./jobs.js";
import * as origins from "./origin.js";
import * as plot from "./plot.js";
import * as result from "./result.js";
import { ask, leave, post } from "./server.js";
import * as spec from "./spec.js";
import * as state from "./state.js";

const TOUCHSTONE = /\.(s\d+p|ts)$/i;

let largest; // bytes of a file that the server reads
let opening = Promise.resolve(); // files are taken in turn, so a measurement waits for its design

function updateButtons() {
  const [job, shown] = [jobs.running(), jobs.shown()];
  $("solve").textContent = job?.stopping ? "Stopping…" : job ? "Stop" : "Run field solver";
  $("solve").classList.toggle("stop", Boolean(job));
  $("solve").disabled = !job && Boolean(spec.checked()?.error);
  $("pin").textContent = result.isPinned(shown) ? "Unpin" : "Pin";
  $("pin").disabled = !shown && !result.isPinned(null);
  files.offer(shown);
}

/** The second click of a double one, and a key that is held, must not stop what the first started. */
function runOrStop(event) {
  if (event.detail > 1 || event.repeat) return;
  if (jobs.running()) jobs.stop();
  else opening.then(() => jobs.solve());
}

/** Takes at most one spec or saved design, and the Touchstone files of one measurement of it. */
async function open(given, measured) {
  const measurements = given.filter((file) => measured || TOUCHSTONE.test(file.name));
  const designs = given.filter((file) => !measurements.includes(file));
  if (designs.length > 1) return result.notice("The page opens one spec or saved design at a time.");
  const read = [];
  for (const file of [...designs, ...measurements]) {
    const bytes = await file
      .slice(0, largest + 1)
      .arrayBuffer()
      .catch(() => null);
    if (!bytes) return result.notice(`${file.name} cannot be read. Give a file, not a folder.`);
    if (measurements.includes(file)) read.push(new File([bytes], file.name));
    else spec.open(await ask(`open?${new URLSearchParams({ name: file.name })}`, new Blob([bytes])));
  }
  if (read.length) await jobs.secondCut(read);
}

const stem = () => state.now().name.replace(/\.[^.]*$/, "");

/** The saved design is the browser's own, and needs no server. */
async function fetchFile(extension) {
  const shown = jobs.shown();
  const name = origins.fileName(stem(), jobs.origin(), shown, state.now().derived) + extension;
  if (extension === ".json") return download(name, shown.saved);
  $("downloads-button").classList.add("waiting");
  try {
    const { key } = await ask("hold", { saved: shown.saved });
    download(name, await (await post("file", { key, extension })).blob());
  } catch (error) {
    jobs.failed(error);
  }
  $("downloads-button").classList.remove("waiting");
}

async function save() {
  await spec.settled();
  const { text, edits } = state.now();
  if (edits.length)
    result.notice(
      "Nothing was saved, because the server has not yet written your last changes into the YAML.",
      true,
    );
  else download(`${stem()}.yaml`, text);
}

async function start() {
  const choices = await ask("start");
  largest = choices.largest;
  result.setUp({
    restore: spec.restore,
    unpinned: updateButtons,
    rivals: { show: jobs.showRival, design: form.setStructure },
  });
  files.setUp(choices, {
    example: (name) => spec.open({ name: `${name}.yaml`, text: choices.examples[name] }),
    download: fetchFile,
    open: (...given) => (opening = opening.then(() => open(...given)).catch(jobs.failed)),
  });
  jobs.setUp(updateButtons);
  spec.setUp(choices, {
    changed() {
      result.hush();
      jobs.update();
    },
    update: jobs.update,
    dragged: (reply) => reply.plots && plot.show(reply.plots),
    remarked: result.remark,
    answered: result.connected,
    failed: jobs.failed,
  });
  jobs.noteReload();
  $("blank").addEventListener("click", () => {
    spec.open(spec.BLANK);
    form.clearRows();
    $("bands").querySelector("input")?.focus();
  });
  $("save").addEventListener("click", save);
  $("pin").addEventListener("click", () => {
    result.togglePin(jobs.shown(), state.now(), jobs.origin());
    updateButtons();
  });
  $("solve").addEventListener("click", runOrStop);
  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) runOrStop(event);
  });
  addEventListener("pagehide", leave);
}

start().catch((error) => result.notice(error.message));
