// Handles over the plot, by which bands and rejection lines are dragged. They lie outside the plot's own
// markup, which is replaced at each step of a drag.

import { $, element } from "./dom.js";
import * as formRows from "./rows.js";

const STEPS = 250; // at least, across the plot; a dragged frequency is rounded to a power of ten

let actions;
let area = null;
// For each row that can be read: { key, number, element, port, numbers }. The `numbers` are its two frequencies
// in GHz, then a line's level or a band's return loss in dB.
let rows = [];
let drag = null;

/** `grab()` is called before a drag and `drop()` after it. In between come `move(row, numbers, before, gesture)`
 * and `match(row, dB, gesture)`, with the row's element in the form. */
export function setUp(callbacks) {
  actions = callbacks;
  new ResizeObserver(() => cover(area)).observe($("plot"));
}

/** The plot's ranges while a drag holds them still. */
export const heldAxes = () => drag?.axes ?? null;

/** Takes the rows that the form has just shown. Without `returnLosses`, the bands keep those that they had. */
export function show(form, returnLosses) {
  if (drag) return;
  const ofKey = (key) =>
    form[key].map(({ numbers, port }, index) => {
      const element = formRows.all(key)[index];
      const level = returnLosses?.[index] ?? rows.find((row) => row.element === element)?.numbers[2] ?? 0;
      return numbers && { key, number: index + 1, element, port, numbers: [...numbers, level].slice(0, 3) };
    });
  rows = form ? formRows.KEYS.flatMap(ofKey).filter(Boolean) : [];
  cover(area);
}

export function cover(plotArea) {
  area = plotArea;
  $("handles").hidden = !area;
  if (!area) return;
  const [box, outer] = [area.getBoundingClientRect(), $("plot").getBoundingClientRect()];
  const size = {
    left: box.left - outer.left,
    top: box.top - outer.top,
    width: box.width,
    height: box.height,
  };
  for (const side in size) $("handles").style[side] = `${size[side]}px`;
  if (!drag) $("handles").replaceChildren(...handles());
  for (const handle of $("handles").querySelectorAll("div")) place(handle);
}

function axes() {
  const [x, y, width, height] = area.querySelector("svg").getAttribute("viewBox").split(" ").map(Number);
  return (
    drag?.axes ?? [
      [x / 1000, (x + width) / 1000],
      [-y - height, -y],
    ]
  );
}

function* handles() {
  for (const sides of [[0, 1], [0], [1]]) {
    for (const row of rows) {
      const [whole, spot] = [sides.length > 1, row.numbers[0] === row.numbers[1]];
      if (!whole && (spot || !row.numbers[sides[0]])) continue;
      const kind = whole ? "bar" : row.key === "bands" ? "edge" : "end";
      const handle = element("div", { className: spot ? "end spot" : kind });
      handle.dataset.part = `${row.key} ${row.number} ${whole ? "whole" : ["low", "high"][sides[0]]}`;
      handle.grip = { row, sides };
      handle.addEventListener("pointerdown", grab);
      yield handle;
    }
  }
}

function place(handle) {
  const [{ numbers }, sides] = [handle.grip.row, handle.grip.sides];
  const [[left, right], [bottom, top]] = axes();
  const [from, to] = [sides[0], sides.at(-1)].map((side) => (100 * (numbers[side] - left)) / (right - left));
  const level = `${(100 * (top + numbers[2])) / (top - bottom)}%`;
  handle.hidden = !handle.matches(".held") && (to < -0.1 || from > 100.1);
  handle.style.left = `${Math.max(from, 0)}%`;
  if (handle.matches(".bar")) handle.style.width = `${Math.min(to, 100) - Math.max(from, 0)}%`;
  handle.style.setProperty(handle.matches(".edge") ? "--level" : "top", level);
}

function grab(event) {
  if (event.button) return;
  const handle = event.target;
  actions.grab(); // what was typed before is a step of its own
  const label = element("output", { hidden: true });
  drag = { axes: axes(), x: event.clientX, y: event.clientY, start: handle.grip.row.numbers, label };
  $("handles").append(label);
  handle.classList.add("held");
  handle.setPointerCapture(event.pointerId);
  handle.onpointermove = (moved) => follow(handle, moved.clientX - drag.x, moved.clientY - drag.y);
  handle.onlostpointercapture = () => {
    drag = null;
    cover(area);
    actions.drop();
  };
}

/** A bar goes either along or up and down, whichever way it first moves. */
function follow(handle, dx, dy) {
  const { row, sides } = handle.grip;
  if (!drag.way && Math.hypot(dx, dy) < 3) return;
  drag.way ??= sides.length > 1 && Math.abs(dy) > Math.abs(dx) ? "level" : "frequency";
  const [[left, right], [bottom, top]] = drag.axes;
  const { width, height } = $("handles").getBoundingClientRect();
  const [before, numbers] = [row.numbers, [...drag.start]];
  if (drag.way === "frequency") {
    const moved = sides.filter((side) => numbers[side] > 0); // an edge at 0 Hz stays there
    const shift = allowed(row, moved, (dx / width) * (right - left));
    for (const side of moved) numbers[side] = +(numbers[side] + shift).toPrecision(10);
    drag.label.value = `${[...new Set(moved.map((side) => numbers[side]))].join(" – ")} GHz`;
  } else {
    const level = Math.round(numbers[2] + (dy / height) * (top - bottom));
    numbers[2] = Math.min(Math.max(level, 1), Math.floor(-bottom));
    drag.label.value = `${numbers[2]} dB${row.key === "bands" ? " return loss" : ""}`;
  }
  row.numbers = numbers;
  if (row.key === "bands" && numbers[2] !== before[2]) actions.match(row.element, numbers[2], drag);
  else if (`${numbers}` !== `${before}`) actions.move(row.element, numbers, before, drag);
  cover(area);
  drag.label.hidden = false;
  drag.label.style.left = `${handle.offsetLeft + handle.offsetWidth / 2}px`;
}

/** The round shift nearest to `wanted` that keeps the row in view, of some width, and off its neighbours. */
function allowed(dragged, sides, wanted) {
  const [left, right] = drag.axes[0];
  const [low, high] = drag.start;
  const step = 10 ** Math.floor(Math.log10((right - left) / STEPS));
  const others = rows.filter((row) => row !== dragged && mayNotMeet(row, dragged)).map((row) => row.numbers);
  const floor = Math.max(0, ...others.filter((row) => row[1] < low).map((row) => row[1]));
  const ceiling = Math.min(...others.filter((row) => row[0] > high).map((row) => row[0]));
  const least = Math.max(left - drag.start[sides.at(-1)], sides.includes(0) ? floor - low : low - high);
  const most = Math.min(right - drag.start[sides[0]], sides.includes(1) ? ceiling - high : high - low);
  const [down, up] = [Math.floor(least / step + 1e-6) + 1, Math.ceil(most / step - 1e-6) - 1];
  return step * Math.min(Math.max(Math.round(wanted / step), Math.min(down, 0)), Math.max(up, 0));
}

/** No two bands may meet, nor a band and a line of its own output. One output's line may cover another's band. */
function mayNotMeet(one, other) {
  if (one.key === other.key) return one.key === "bands";
  return !one.port || !other.port || one.port === other.port;
}
