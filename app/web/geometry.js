// Fibers as lines of pixels.

const LANE = 11;

/** The corners of a fiber's line between its ends' pixels. */
export function course(a, b, lane) {
  if (!lane) return [a, b];
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const length = Math.hypot(dx, dy) || 1;
  const aside = (lane * Math.min(LANE, length / 4)) / length;
  const at = (share) => ({ x: a.x + dx * share - dy * aside, y: a.y + dy * share + dx * aside });
  return [a, at(0.2), at(0.8), b];
}

export function middle(points) {
  const [a, b] = points.slice(points.length / 2 - 1);
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
}

export const trace = (points) => `M${points.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;

/** Points along a line, about `step` apart, and no more than 200 on a segment. */
export const stations = (points, step) =>
  points.slice(1).flatMap((b, i) => {
    const a = points[i];
    const length = Math.min(Math.ceil(Math.hypot(b.x - a.x, b.y - a.y) / step), 200);
    return Array.from({ length }, (_, k) => ({
      x: a.x + ((b.x - a.x) * k) / length,
      y: a.y + ((b.y - a.y) * k) / length,
    }));
  });

export function distanceToLine(point, points) {
  let least = Infinity;
  for (let i = 1; i < points.length; i++) {
    const [a, b] = [points[i - 1], points[i]];
    const [dx, dy] = [b.x - a.x, b.y - a.y];
    const along = ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy || 1);
    const share = Math.min(Math.max(along, 0), 1);
    least = Math.min(least, Math.hypot(a.x + dx * share - point.x, a.y + dy * share - point.y));
  }
  return least;
}

/** The item that is nearest by `distance`, if one is within `reach`. */
export function nearest(items, distance, reach) {
  let best;
  for (const item of items) {
    const apart = distance(item);
    if (apart < reach) [best, reach] = [item, apart];
  }
  return best;
}
