// Where a board came from: { file, measurements, inFile, structure }.
//
//   file          the saved design that was opened, or null for a board that was designed here
//   measurements  each, { name }, corrected the cut before it; the first `inFile` of them came with the file
//   structure     set if the board is another family's than the one that `structure: auto` chose

export const DESIGNED = { file: null, measurements: [] };

const cut = (number) => ["first cut", "second cut", "third cut"][number - 1] ?? `cut ${number}`;
const capital = (text) => text[0].toUpperCase() + text.slice(1);

/** The origin of a saved design, which knows the measurements that corrected it. */
export const ofFile = (file, names) => ({
  file,
  measurements: names.map((name) => ({ name })),
  inFile: names.length,
});

/** "second cut", "saved design", or "" for a board that was designed from the spec alone. */
export function kind({ file, measurements }) {
  return measurements.length ? cut(measurements.length + 1) : file ? "saved design" : "";
}

export const opening = (origin) => (kind(origin) ? `${capital(kind(origin))}. ` : "");

export function sentence({ file, measurements, inFile = 0, structure }) {
  if (structure && !measurements.length) return `The best ${structure} board, which auto did not choose.`;
  const designed = `designed from ${measurements.length ? "the" : "this"} spec`;
  const cuts = measurements.map(({ name }, index) => `corrected from the ${cut(index + 1)} and ${name}`);
  const steps = [file ? null : designed, ...cuts];
  if (file) steps[inFile] = [steps[inFile], `opened from ${file}`].filter(Boolean).join(", then ");
  const before = steps.slice(0, -1).map((how, index) => (how ? ` The ${cut(index + 1)} was ${how}.` : ""));
  return `${capital(steps.at(-1))}.${before.reverse().join("")}`;
}

/** A file's name without its ending, such that no two boards share one. `derived` is as in state.js. */
export function fileName(stem, origin, { model, stopped }, derived) {
  const isNewCut = origin.measurements.length > (origin.inFile ?? 0);
  const words = [
    origin.structure,
    isNewCut ? kind(origin) : derived && !origin.file && "redesigned",
    (isNewCut || !origin.file) && { circuit: "preview", ideal: "ideal" }[model],
    stopped && "stopped",
  ];
  const suffix = words.map((word) => (word ? `-${word.replace(" ", "-")}` : "")).join("");
  return (isNewCut ? stem.replace(/-(second-cut|third-cut|cut-\d+)$/, "") : stem) + suffix;
}
