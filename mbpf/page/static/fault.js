// The spec's first error. It stands beside its field and takes no room in the form, so nothing moves under the
// pointer when it comes or goes. An error that no field has goes under the YAML.

import { $ } from "./dom.js";
import * as rows from "./rows.js";

const ROOM = 200; // px that the message needs beside the form; in a narrower window it goes under its field

let marked = [];

export function setUp() {
  document.addEventListener("scroll", place, { capture: true });
  new ResizeObserver(place).observe($("fields"));
}

export function show(error) {
  const fault = $("fault");
  for (const input of marked) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
  marked = error ? inputsAt(error) : [];
  fault.hidden = !error;
  const inForm = marked.length > 0 && marked[0] !== $("yaml");
  (inForm ? marked[0].closest("section") : $("source")).append(fault);
  if (!error) return;
  fault.textContent = inForm ? error.in_field : error.in_text;
  for (const input of marked) {
    input.setAttribute("aria-invalid", "true");
    input.setAttribute("aria-describedby", fault.id);
  }
  if (inForm) fault.closest("details")?.setAttribute("open", "");
  if (inForm && !$("form").matches(":hover")) marked[0].scrollIntoView({ block: "nearest" });
  place();
}

function inputsAt({ at, row }) {
  if ($("fields").disabled) return [$("yaml")];
  const element = row && rows.all(row.key)[row.index];
  if (element) {
    const cell = rows
      .inputsOf(element)
      .find((input) => input.dataset.cell === row.cell && input.offsetParent);
    return cell ? [cell] : rows.cellsOf(element);
  }
  const key = at.filter((step) => typeof step === "string").join(".");
  const inputs = rows.KEYS.includes(at[0])
    ? rows.all(at[0]).flatMap(rows.cellsOf)
    : [...$("form").querySelectorAll("[name]")].filter(({ name, dataset }) =>
        [name, ...(dataset.also?.split(" ") ?? [])].includes(key),
      );
  return inputs.length ? inputs : [$("yaml")];
}

/** Beside its field, or at the form's top or bottom while that field is scrolled out of sight. */
function place() {
  const fault = $("fault");
  if (fault.hidden || !$("form").contains(fault)) return;
  const [form, field] = [$("form"), marked[0]].map((part) => part.getBoundingClientRect());
  const beside = innerWidth - form.right > ROOM;
  const top = beside ? field.top : field.bottom + 2;
  fault.style.left = `${beside ? form.right + 6 : form.left + 14}px`;
  fault.style.top = `${Math.max(form.top, Math.min(top, form.bottom - fault.offsetHeight))}px`;
}
