// The report's picture of the board, with zoom, pan, and a line's dimensions under the pointer.

import { $ } from "./dom.js";
import { strokeAt } from "./pointing.js";

const CLOSEST = 200; // times the size that fits
const PAN = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOM = { "+": 1.6, "=": 1.6, "-": 0.625, 0: 0 };

let picture, whole, filter;
let pointer = null; // its last event, while it is over the board
let [shown, pinned] = ["", ""]; // markup
let view = { zoom: 1, x: 0.5, y: 0.5 }; // the centre, in shares of the picture; kept for one filter

const viewBox = (svg) => svg.getAttribute("viewBox").split(" ").map(Number);

export function setUp() {
  const copper = $("copper");
  $("zoom").addEventListener("click", ({ target }) => target.dataset.factor && zoom(+target.dataset.factor));
  $("enlarge").addEventListener("click", () => alone(!$("result").matches(".board-alone")));
  copper.addEventListener("dblclick", (event) => zoom(2.5, event));
  // The wheel scrolls the page past the board, until the board is clicked. A pinch comes with Ctrl.
  copper.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && document.activeElement !== copper) return;
    const factor = Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 100, 0.3));
    if (event.ctrlKey || factor > 1 || view.zoom > 1) event.preventDefault();
    zoom(factor, event);
  });
  copper.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey) return;
    if (event.key in ZOOM) zoom(ZOOM[event.key]);
    else if (event.key in PAN && view.zoom > 1) pan(...PAN[event.key].map((way) => 40 * way));
    else return;
    event.preventDefault();
  });
  copper.addEventListener("pointermove", (event) => {
    pointer = event;
    if (event.buttons === 1) pan(event.movementX, event.movementY);
    else label();
  });
  copper.addEventListener("pointerleave", () => {
    pointer = null;
    label();
  });
}

/** Names what is under the pointer now. The board may have moved under a pointer that has not. */
function label() {
  const stroke = pointer && picture && strokeAt(picture, pointer);
  $("copper").querySelector(".pointed")?.classList.remove("pointed");
  $("dimension").hidden = !stroke;
  if (!stroke) return;
  stroke.classList.add("pointed");
  $("dimension").textContent = stroke.dataset.dimension;
  $("dimension").style.left = `${pointer.clientX + 14}px`;
  $("dimension").style.top = `${pointer.clientY - 32}px`;
}

/** `ofFilter` is the same for the boards of one filter. */
export function show(markup, ofFilter) {
  if (ofFilter !== filter) view.zoom = 1;
  [shown, filter] = [markup, ofFilter];
  draw();
}

export function pin(markup) {
  pinned = markup ?? "";
  draw();
}

function draw() {
  $("board").hidden = !shown;
  $("copper").innerHTML = shown;
  picture = $("copper").querySelector("svg");
  if (!picture) return alone(false);
  whole = viewBox(picture);
  if (pinned && pinned !== shown) addPinned();
  for (const title of picture.querySelectorAll("title")) {
    if (!title.parentNode.matches("svg")) title.parentNode.dataset.dimension = title.textContent;
    title.remove(); // the browser would show it too, a second later
  }
  frame();
}

/** To the right of the board, and at its scale. */
function addPinned() {
  picture.insertAdjacentHTML("beforeend", pinned);
  const [other, [left, top, width, height]] = [picture.lastElementChild, whole];
  const [, , wide, high] = viewBox(other);
  const box = { class: "pinned", x: left + width, y: top + (height - high) / 2, width: wide, height: high };
  for (const name in box) other.setAttribute(name, box[name]);
  whole = [left, Math.min(top, box.y), width + wide, Math.max(height, high)];
}

function alone(wanted) {
  $("enlarge").ariaPressed = $("result").classList.toggle("board-alone", wanted);
}

function frame() {
  const [left, top, width, height] = whole;
  const within = (centre) => (view.zoom > 1 ? Math.min(Math.max(centre, 0), 1) : 0.5);
  [view.x, view.y] = [within(view.x), within(view.y)];
  const half = 0.5 / view.zoom;
  const box = [
    left + width * (view.x - half),
    top + height * (view.y - half),
    2 * half * width,
    2 * half * height,
  ];
  picture.setAttribute("viewBox", box.join(" "));
  label();
}

function pan(dx, dy) {
  const scale = picture.getScreenCTM().a;
  view.x -= dx / scale / whole[2];
  view.y -= dy / scale / whole[3];
  frame();
}

/** About the pointer, if there is an `event`. A factor of 0 fits the board. */
function zoom(factor, event = null) {
  const before = view.zoom;
  view.zoom = Math.min(Math.max(before * factor, 1), CLOSEST);
  frame();
  if (!event) return;
  const box = picture.getBoundingClientRect();
  const share = 1 - view.zoom / before;
  pan(share * (event.clientX - box.left - box.width / 2), share * (event.clientY - box.top - box.height / 2));
}
