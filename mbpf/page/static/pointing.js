// Finds the line or the gap of the board's picture that a point on the screen means.
//
// The picture has an unseen stroke along each line, and one with square ends for each other dimension: across
// a gap, or along a resonator to its tap. A gap is a pixel or two wide, so the nearest one counts.

const REACH = 8; // px from a line's edge or from a gap's middle
const PAST_THE_EDGE = 0.01; // mm from a gap's side to a point that is surely in the copper

const minus = (a, b) => ({ x: a.x - b.x, y: a.y - b.y });
const along = (a, way, share) => ({ x: a.x + share * way.x, y: a.y + share * way.y });
const size = ({ x, y }) => Math.hypot(x, y);

/** Returns the stroke that is meant at `{ clientX, clientY }`, or null. */
export function strokeAt(picture, { clientX, clientY }) {
  const found = [picture, ...picture.querySelectorAll("svg")].flatMap((board) => {
    const copper = board.querySelectorAll(":scope > path")[1];
    const matrix = copper.getScreenCTM();
    const point = new DOMPoint(clientX, clientY).matrixTransform(matrix.inverse());
    const isCopper = ({ x, y }) => copper.isPointInFill(new DOMPoint(x, y));
    return [...board.querySelectorAll(":scope > [data-dimension]")].map((stroke) => {
      const { middle, half, isGap } = measured(stroke, point, isCopper);
      return { stroke, isGap, middle: matrix.a * middle, edge: matrix.a * (middle - half) };
    });
  });
  const nearest = (some, by) => some.reduce((best, one) => (best?.[by] < one[by] ? best : one), null);
  const gap = nearest(
    found.filter(({ isGap, middle, edge }) => isGap && (middle < REACH || edge <= 0)),
    "middle",
  );
  const lines = found.filter(({ isGap, edge }) => !isGap && edge < REACH);
  const line = lines.findLast(({ edge }) => edge <= 0) ?? nearest(lines, "edge"); // the last lies on top
  return (gap && (!line || gap.edge <= 0 || gap.middle < line.middle) ? gap : line)?.stroke ?? null;
}

/** How far a point is from the middle of a stroke's line or gap, and half the width of that; in mm. */
function measured(stroke, point, isCopper) {
  const points = Array.from(stroke.points);
  const [start, across] = [points[0], minus(points.at(-1), points[0])];
  const isMark = stroke.getAttribute("stroke-linecap") === "square";
  if (!isMark || isCopper(along(start, across, 0.5)) || !size(across)) {
    const middle = Math.min(...points.slice(1).map((end, index) => toSegment(point, points[index], end)));
    return { middle, half: stroke.getAttribute("stroke-width") / 2, isGap: false };
  }
  // The gap goes on to either side of its mark for as long as it has copper on both its sides.
  const [share, spare] = [shareAlong(point, start, across), PAST_THE_EDGE / size(across)];
  const beside = [-spare, 1 + spare].every((side) => isCopper(along(point, across, side - share)));
  const toMark = size(minus(point, along(start, across, 0.5)));
  const middle = beside ? Math.abs(share - 0.5) * size(across) + 1e-6 * toMark : toMark;
  return { middle, half: size(across) / 2, isGap: true };
}

function shareAlong(point, start, way) {
  const to = minus(point, start);
  return (to.x * way.x + to.y * way.y) / size(way) ** 2 || 0;
}

function toSegment(point, start, end) {
  const way = minus(end, start);
  return size(minus(point, along(start, way, Math.min(Math.max(shareAlong(point, start, way), 0), 1))));
}
