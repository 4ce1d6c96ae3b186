// The menus of examples and downloads, and files that are chosen or dropped.

import { $, element } from "./dom.js";

const FORMATS = {
  ".gds": "GDSII, for a mask or a laser",
  ".dxf": "DXF, for a laser or a mill",
  ".zip": "Gerber and drill files, for a board house",
  ".kicad_mod": "KiCad footprint",
  ".kicad_pcb": "KiCad board",
  ...Object.fromEntries([2, 3, 4, 5].map((ports) => [`.s${ports}p`, "Simulated S-parameters"])),
  ".csv": "Dimensions",
  ".json": "Saved design: keep it for the second cut",
  ".cir": "Lumped circuit, for SPICE",
  ".svg": "Board, to scale",
  ".png": "Board and response",
  ".html": "Report",
  ".py": "openEMS model, for a second opinion",
};

let format; // makes the menu's item for an ending

/** `actions` has `example(name)`, `download(extension)` and `open(files, measured)`. */
export function setUp(choices, actions) {
  for (const [name, text] of Object.entries(choices.examples)) {
    const about = /^(#.*\n)*/.exec(text)[0].replace(/^# ?/gm, "").replaceAll("\n", " ");
    $("examples").append(item(name, about, () => actions.example(name)));
  }
  format = (ending) => item(ending, FORMATS[ending] ?? "", () => actions.download(ending));
  for (const group of ["fabrication", "documents"]) $(group).append(...choices[group].map(format));
  for (const menu of document.querySelectorAll("[popover]")) hang(menu);

  let measured = false;
  for (const button of [$("open"), $("measured")]) {
    button.addEventListener("click", () => {
      measured = button === $("measured");
      $("file").click();
    });
  }
  $("file").addEventListener("change", () => {
    if ($("file").files.length) actions.open([...$("file").files], measured);
    $("file").value = measured = "";
  });
  for (const kind of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(kind, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      $("drop").hidden = kind !== "dragover";
      if (kind === "drop") actions.open([...event.dataTransfer.files], false);
    });
  }
}

/** Which downloads there are for this result, which is null while there is none. */
export function offer(view) {
  const solved = view?.model === "fullwave";
  const listed = [...$("documents").querySelectorAll("b")].map((ending) => ending.textContent);
  if (view && `${view.documents}` !== `${listed}`)
    $("documents").replaceChildren(...view.documents.map(format));
  $("solve-first").hidden = solved;
  for (const button of $("fabrication").children) button.disabled = !solved;
  for (const button of $("documents").children) button.disabled = !view;
}

function item(name, about, action) {
  const button = element("button", { title: about }, element("b", {}, name), " ", element("span", {}, about));
  button.addEventListener("click", () => {
    button.closest("[popover]").hidePopover();
    action();
  });
  return button;
}

/** Under its button, and towards the middle of the window. */
function hang(menu) {
  menu.addEventListener("beforetoggle", () => {
    const { left, right, bottom } = menu.previousElementSibling.getBoundingClientRect();
    const side =
      left < innerWidth / 2 ? `left:${left}px` : `right:${document.documentElement.clientWidth - right}px`;
    menu.style = `top:${bottom + 4}px;${side}`;
  });
}
