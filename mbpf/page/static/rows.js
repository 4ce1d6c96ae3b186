// The rows of bands and rejection lines. Each has the id by which an edit names it; see changes.py.

import { $, element } from "./dom.js";
import { fill } from "./inputs.js";

// For each cell: its key, its name, and what it shows while it is empty.
const KINDS = {
  bands: {
    noun: "Band",
    cells: [
      ["from", "lower edge", "from"],
      ["to", "upper edge", "to"],
    ],
  },
  rejection: {
    noun: "Rejection line",
    cells: [
      ["from", "from", "from"],
      ["to", "to", "to"],
      ["at_least", "at least", "30 dB"],
    ],
  },
};

export const KEYS = Object.keys(KINDS);
export const all = (key) => [...$(key).querySelectorAll(".row")];
export const inputsOf = (row) => [...row.querySelectorAll("input")];
export const cellsOf = (row) => [...row.querySelectorAll(":scope > input")];
export const pathOf = (row) => [row.closest("[data-key]").id, row.dataset.id];

let removed;

/** `onRemove(path)` is called when the user has removed a row. */
export function setUp(onRemove) {
  removed = onRemove;
}

/** Adds an empty row, which the spec does not have until an edit names it. */
export function add(key) {
  const row = element("div", { className: "row" });
  row.dataset.id = `new-${crypto.randomUUID()}`;
  for (const [cell, name, placeholder] of KINDS[key].cells)
    Object.assign(row.appendChild(element("input", { placeholder })).dataset, { cell, name });
  Object.assign(row.appendChild(element("select", { disabled: true })).dataset, {
    cell: "port",
    name: "port",
  });
  if (key === "bands") row.append($("own-levels").content.cloneNode(true));
  const remove = element("button", { type: "button", className: "remove", textContent: "×" });
  row.insertBefore(remove, row.querySelector(".pairs"));
  row
    .querySelector(".more")
    ?.addEventListener("click", () => unfold(row, row.querySelector(".pairs").hidden));
  remove.addEventListener("click", ({ detail }) => {
    if (detail > 1) return; // the next row has moved under the second click of a double one
    $(key).querySelector(".add").focus();
    const path = pathOf(row);
    row.remove();
    label(key);
    removed(path);
  });
  $(key).querySelector(".rows").append(row);
  label(key);
  return row;
}

/** Shows the rows that the server read. Each goes into the element that had it, with what is being typed there. */
export function show(key, read) {
  const spare = all(key);
  const take = (index) => (index < 0 ? null : spare.splice(index, 1)[0]);
  const known = read.map(({ was }) => take(spare.findIndex((row) => row.dataset.id === was)));
  const rows = known.map((row) => row ?? spare.shift() ?? add(key));
  // A spec without bands still shows one row to type in.
  if (key === "bands" && !read.length) {
    const blank = take(spare.findIndex((row) => !row.read)) ?? add(key);
    cellsOf(blank).forEach((input) => fill(input, ""));
    rows.push(blank);
  }
  const focused = document.activeElement;
  for (const row of spare) row.remove();
  if (rows.some((row, index) => row !== all(key)[index])) {
    $(key)
      .querySelector(".rows")
      .append(...rows);
    focused.focus();
  }
  read.forEach((values, index) => fillRow(rows[index], values));
  $(key).classList.toggle(
    "with-ports",
    read.some(({ ports }) => ports.length > 1),
  );
  label(key);
}

function fillRow(row, read) {
  const hasLevels = (values) => Object.values({ ...values?.levels, ...values?.hints }).some(Boolean);
  if (hasLevels(read) && !hasLevels(row.read)) unfold(row, true);
  [row.read, row.dataset.id] = [read, read.id];
  inputsOf(row).forEach((input, column) => {
    fill(input, read.cells[column] ?? read.levels[input.dataset.cell]);
    if (column >= read.cells.length) input.placeholder = read.hints[input.dataset.cell] ?? "as for all";
  });
  const port = row.querySelector("select");
  const options = read.ports.map((number) => new Option(number ? `Port ${number}` : "All", number ?? "all"));
  if (`${options.map(({ value }) => value)}` !== `${[...port.options].map(({ value }) => value)}`)
    port.replaceChildren(...options);
  port.disabled = false;
  fill(port, `${read.port ?? "all"}`);
}

/** Shows or hides a band's own limits. */
function unfold(row, open) {
  row.querySelector(".pairs").hidden = !open;
  row.querySelector(".more").ariaExpanded = open;
}

function label(key) {
  all(key).forEach((row, index) => {
    const name = `${KINDS[key].noun} ${index + 1}`;
    for (const input of row.querySelectorAll("[data-name]"))
      input.title = input.ariaLabel = `${name}, ${input.dataset.name}`;
    row.querySelector(".remove").ariaLabel = `Remove ${name.toLowerCase()}`;
  });
}
