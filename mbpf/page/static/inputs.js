// What the user has typed and not yet committed, which no answer of the server may overwrite.

import { element } from "./dom.js";

/** The inputs whose new value is not yet committed. */
export const typed = new Set();

/** Puts a value into an input as if the user had typed it. */
export function type(input, value) {
  input.value = value;
  typed.add(input);
}

/** Shows the server's value, unless the user is typing another. */
export function fill(input, value) {
  if (typed.has(input)) return;
  if (input.options) {
    input.querySelector(".other")?.remove();
    const listed = [...input.options].find((option) => option.value.toLowerCase() === value.toLowerCase());
    const other = element("option", { className: "other", value, textContent: value });
    value = (listed ?? input.appendChild(other)).value;
  }
  // `2.50 GHz` stays while it is being stepped, though the text reads back as `2.5 GHz`.
  const plain = (text) => text.trim().replace(/\d+\.\d+/, Number);
  const [focused, wasEmpty] = [input === document.activeElement, !input.value];
  if (focused ? plain(input.value) !== plain(value) : input.value !== value) {
    input.value = value;
    if (focused && wasEmpty) input.select?.(); // so that the next key still starts a value of its own
  }
  input.dataset.committed = input.value.trim();
}

/** Changes the last digit of the number at the caret, or the one before. Returns whether there is a number. */
export function step(input, way, byTen) {
  const text = input.value || input.placeholder;
  const all = [...text.matchAll(/(?<![\w.])(\d+|(?=\.\d))(?:([.,])(\d+))?/g)];
  const found = all.findLast(({ index }) => index <= input.selectionStart) ?? all[0];
  if (!found) return false;
  const [old, , point = ".", decimals = ""] = found;
  const value = Math.max(0, +old.replace(",", ".") + way * 10 ** (byTen - decimals.length));
  const number = value.toFixed(decimals.length).replace(".", point);
  type(input, text.slice(0, found.index) + number + text.slice(found.index + old.length));
  input.setSelectionRange(found.index + number.length, found.index + number.length);
  return true;
}
