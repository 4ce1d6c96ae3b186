// The Structures tab: each family's best board under `structure: auto`, side by side and at one scale.

import { element } from "./dom.js";

const PICTURE = { width: 120, height: 96 }; // px that the largest board may take

/** Returns the tab's content for the `rivals` of views.py: a card for each board, and a line for each other
 * family. A click calls `actions.show(structure)` on a card, and `actions.design(structure)` in a line. */
export function cards(rivals, actions) {
  const drawn = rivals.filter(({ size }) => size);
  const scale = Math.min(...drawn.flatMap(({ size: [x, y] }) => [PICTURE.width / x, PICTURE.height / y]));
  return [
    element("div", { id: "rivals" }, ...drawn.map((rival) => card(rival, scale, actions.show))),
    ...rivals.filter(({ size }) => !size).map((rival) => line(rival, actions.design)),
  ];
}

function card({ structure, outcome, figures, picture, size, shown }, scale, show) {
  const frame = element("span", { className: "picture", innerHTML: picture });
  frame.firstElementChild.style = `width:${scale * size[0]}px;height:${scale * size[1]}px`;
  const lines = Object.entries(figures).map(([name, value]) =>
    element("span", { className: "figure" }, element("small", {}, name), " ", value),
  );
  const properties = { ariaPressed: shown, onclick: () => shown || show(structure) };
  const title = element("b", {}, structure);
  return element("button", properties, title, frame, ...lines, element("small", {}, outcome));
}

function line({ structure, outcome, serves }, design) {
  const title = `Write structure: ${structure} into the spec. Undo comes back here.`;
  const button = element("button", { title, onclick: () => design(structure) }, "Design it");
  return element(
    "p",
    { className: "undrawn" },
    element("b", {}, structure),
    ` ${outcome}. `,
    serves ? button : "",
  );
}
