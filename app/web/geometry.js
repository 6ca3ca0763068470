// Fibers as lines of pixels. A fiber's course is a list of lines: more than one if it leaves the map at one side.

const LANE = 11;
// Fibers on one route keep close to it, and meet this far from their sites.
const ROUTE_LANE = 7;
const TAPER = 14;
const DETAIL = 2.5;
const EXIT = 15;

const apart = (a, b) => Math.sqrt((b.x - a.x) ** 2 + (b.y - a.y) ** 2);
const between = (a, b, share) => ({ x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share });
const lengthOf = (points) => points.reduce((sum, point, i) => sum + apart(points[i - 1] ?? point, point), 0);

/** The top left and bottom right corners of the box that holds some points. */
export const corners = (points) =>
  [Math.min, Math.max].map((end) => points.reduce((a, b) => ({ x: end(a.x, b.x), y: end(a.y, b.y) })));

/** A point that shows which way a line leaves its start. */
export const leaving = (points) => points.find((point) => apart(points[0], point) > EXIT) ?? points.at(-1);

/** Move a point to the right of the way from `a` to `b`. */
function beside({ x, y }, a, b, pixels) {
  const share = pixels / (apart(a, b) || 1);
  return { x: x - (b.y - a.y) * share, y: y + (b.x - a.x) * share };
}

function straight(a, b, lane) {
  if (!lane) return [a, b];
  const aside = lane * Math.min(LANE, apart(a, b) / 4);
  return [a, ...[0.2, 0.8].map((share) => beside(between(a, b, share), a, b, aside)), b];
}

function thinned(points, step) {
  const kept = [points[0]];
  for (let i = 1; i < points.length - 1; i++) if (apart(kept.at(-1), points[i]) >= step) kept.push(points[i]);
  return [...kept, points.at(-1)];
}

function inLane(points, lane) {
  if (!lane) return points;
  const near = (a, b, most) => between(a, b, Math.min(TAPER / (apart(a, b) || 1), most));
  const [first, last] = [points[0], points.at(-1)];
  const line = [first, near(first, points[1], 0.4), ...points.slice(1, -1), near(last, points.at(-2), 0.4), last];
  return line.map((point, i) => {
    const aside = lane * ROUTE_LANE * Math.min(apart(first, point) / TAPER, apart(last, point) / TAPER, 1);
    return aside ? beside(point, near(point, line[i - 1], 1), near(point, line[i + 1], 1), aside) : point;
  });
}

/** A fiber's course in a view, with no more detail than can be seen. */
export function course({ a, b, parts, lane, box }, view) {
  if (!parts || !view.meets(box)) return [straight(view.project(a), view.project(b), lane)];
  const step = (lane ? ROUTE_LANE : DETAIL) / view.scale;
  const pixels = (part) => thinned(part, step).map((point) => view.project(point));
  return parts.map((part) => inLane(pixels(part), lane));
}

export const reversed = (lines) => lines.map((points) => [...points].reverse()).reverse();

/** The point halfway along a course's longest line. */
export function middle(lines) {
  const points = lines.reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a));
  let left = lengthOf(points) / 2;
  for (let i = 1; i < points.length; i++) {
    const step = apart(points[i - 1], points[i]);
    if (left < step) return between(points[i - 1], points[i], left / step);
    left -= step;
  }
  return points[0];
}

export const trace = (points) => `M${points.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;

/** Points along a line, about `step` apart, and no more than 200 on a segment. */
export const stations = (line, step) =>
  thinned(line, step).flatMap((a, i, points) => {
    const b = points[i + 1] ?? a;
    const length = Math.min(Math.ceil(apart(a, b) / step), 200);
    return Array.from({ length }, (_, k) => between(a, b, k / length));
  });

export function distanceToCourse(point, lines) {
  let least = Infinity;
  for (const points of lines) {
    for (let i = 1; i < points.length; i++) {
      const [a, b] = [points[i - 1], points[i]];
      const [dx, dy] = [b.x - a.x, b.y - a.y];
      const along = ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy || 1);
      least = Math.min(least, apart(between(a, b, Math.min(Math.max(along, 0), 1)), point));
    }
  }
  return least;
}

/** The item that is nearest by `distance`, if one is within `reach`. */
export function nearest(items, distance, reach) {
  let best;
  for (const item of items) {
    const away = distance(item);
    if (away < reach) [best, reach] = [item, away];
  }
  return best;
}
