// The Structures tab: each family's best board under `structure: auto`, side by side and at one scale.

import { element } from "./dom.js";

const PICTURE = { width: 120, height: 96 }; // px that the largest board may take

/** Returns a card for each of the `rivals` of views.py. `choose(structure)` is called with one that is clicked. */
export function cards(rivals, choose) {
  const sizes = rivals.map(({ size }) => size).filter(Boolean);
  const scale = Math.min(...sizes.flatMap(([x, y]) => [PICTURE.width / x, PICTURE.height / y]));
  return element("div", { id: "rivals" }, ...rivals.map((rival) => card(rival, scale, choose)));
}

function card({ structure, outcome, figures, picture, size, shown }, scale, choose) {
  const frame = element("span", { className: "picture", innerHTML: picture });
  if (size) frame.firstElementChild.style = `width:${scale * size[0]}px;height:${scale * size[1]}px`;
  const lines = Object.entries(figures).map(([name, value]) =>
    element("span", { className: "figure" }, element("small", {}, name), " ", value),
  );
  const properties = { disabled: !size, ariaPressed: shown, onclick: () => shown || choose(structure) };
  const title = element("b", {}, structure);
  return element("button", properties, title, size ? frame : "", ...lines, element("small", {}, outcome));
}
