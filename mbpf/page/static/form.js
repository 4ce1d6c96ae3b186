// The fields. They show what the server read from the YAML, and a committed change goes back as an edit to it.

import { $ } from "./dom.js";
import { fill, step, type, typed } from "./inputs.js";
import * as rows from "./rows.js";

const OWN_LAMINATE = "custom";

let actions;
let byKey = null; // the field in which a key has just been pressed; a list is not committed while keys pass through it
const named = () => [...$("form").querySelectorAll("[name]")];
const field = (name) => $("form").elements[name];
const isCell = (input) => Boolean(input?.matches(".row > input"));

export const isTyping = () => typed.size > 0;

/** `edit(path, value, gesture)` is called with each change, and `typing()` when `isTyping()` may be another. */
export function setUp(choices, callbacks) {
  actions = callbacks;
  const options = (names) => names.map((name) => new Option(name));
  field("substrate.name").append(
    ...options([...Object.keys(choices.laminates), ...choices.stackups]),
    new Option("Your own", OWN_LAMINATE),
  );
  field("structure").append(...options(choices.structures));
  field("mounting_holes").append(new Option("None", ""), ...options(choices.screws));
  field("fab").append(
    new Option("Any", ""),
    ...Object.entries(choices.houses).map(([name, title]) => new Option(title, name)),
  );
  $("form").addEventListener("submit", (event) => event.preventDefault());
  $("form").addEventListener("input", ({ target }) => {
    if (target.value.trim() === target.dataset.committed) typed.delete(target);
    else typed.add(target);
    actions.typing();
  });
  $("form").addEventListener("change", ({ target }) => {
    if (target.options ? byKey !== target : !isCell(target)) commit();
  });
  // A row's cells are committed together, since one new edge beside an old one is often no band at all.
  $("form").addEventListener("focusout", ({ target, relatedTarget }) => {
    if (!isCell(target) || !isCell(relatedTarget) || target.parentNode !== relatedTarget.parentNode) commit();
  });
  $("form").addEventListener("keydown", pressed);
  rows.setUp((path) => actions.edit(path, null));
  for (const key of rows.KEYS)
    $(key)
      .querySelector(".add")
      .addEventListener("click", () => add(key));
}

function pressed(event) {
  const { key, target } = event;
  byKey = target;
  setTimeout(() => (byKey = null));
  if (key === "Enter" && isTyping()) {
    event.preventDefault();
    commit();
  } else if (key === "Escape" && typed.delete(target)) {
    target.value = target.dataset.committed ?? "";
    actions.typing();
  } else if (["ArrowUp", "ArrowDown"].includes(key) && !event.altKey && target.matches("input")) {
    if (target.name === "name" || !step(target, key === "ArrowUp" ? 1 : -1, event.shiftKey)) return;
    event.preventDefault();
    commit(`stepping ${target.name || target.ariaLabel}`);
  }
}

/** Turns what has been typed into edits: one for a field, and one for all the cells of a row. */
export function commit(gesture = null) {
  const inputs = [...typed].filter((input) => input.isConnected);
  typed.clear();
  for (const input of inputs) input.dataset.committed = input.value.trim();
  for (const owner of new Set(inputs.map((input) => input.closest(".row") ?? input))) {
    if (owner.name) {
      actions.edit(owner.name.split("."), owner.value.trim() || null, gesture);
    } else {
      const cells = inputs.filter((input) => owner.contains(input));
      const values = Object.fromEntries(cells.map((input) => [input.dataset.cell, input.value.trim()]));
      actions.edit(rows.pathOf(owner), values, gesture);
    }
  }
  if (inputs.includes(field("substrate.name")) && field("substrate.name").value === OWN_LAMINATE) {
    field("substrate.er").closest("details").open = true;
    field("substrate.er").focus();
  }
}

/** The fields show an earlier spec until the next is read, so even the value that one shows is then an edit. */
export function outdate() {
  for (const input of $("form").elements) delete input.dataset.committed;
}

/** Sets the cells of a row that a drag has changed, each in the unit that it was typed in. */
export function setRow(row, values, before, gesture) {
  rows.cellsOf(row).forEach((cell, column) => {
    if (values[column] === before[column]) return;
    const [scale, unit] = column === 2 ? [1, "dB"] : /mhz/i.test(cell.value) ? [1000, "MHz"] : [1, "GHz"];
    type(cell, `${+(scale * values[column]).toPrecision(10)} ${unit}`);
  });
  commit(gesture);
}

/** Sets the return loss that holds in a band. The server knows which key or which entry of a list gives it. */
export function setReturnLoss(row, level, gesture) {
  if (row.isConnected) actions.edit(rows.pathOf(row), { match: `${level} dB` }, gesture);
}

/** Takes every row away at once, so that what is typed next cannot go into a row of the spec before. */
export function clearRows() {
  for (const key of rows.KEYS) rows.show(key, []);
}

export function setStructure(name) {
  type(field("structure"), name);
  commit();
}

/** Adds a row, for which the server proposes frequencies above all the others. */
function add(key) {
  commit();
  const row = rows.add(key);
  rows.cellsOf(row)[0].focus();
  actions.edit(rows.pathOf(row), {});
}

/** `form` is null while the YAML cannot be read; the fields then keep their values, and wait. */
export function show({ form, defaults, heights }) {
  $("fields").disabled = !form;
  if (!form) return;
  for (const key of rows.KEYS) rows.show(key, form[key]);
  for (const input of typed) if (!input.isConnected) typed.delete(input);
  for (const input of named()) {
    fill(input, form.values[input.name] || (input.options && defaults[input.name]) || "");
    input.placeholder = defaults[input.name] ?? input.dataset.empty ?? "";
  }
  const hasOutputs = form.bands.some(({ port }) => port !== form.bands[0].port);
  $("form").classList.toggle("with-outputs", hasOutputs);
  field("isolation").parentNode.hidden = !hasOutputs && !form.values.isolation;
  $("heights").replaceChildren(...heights.map((height) => new Option(`${height} mm`)));
}
