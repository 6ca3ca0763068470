// Places site names so that none overlap. Where room is short, the earlier sites get it.

const HEIGHT = 14;
const LONGEST = 26;
const FEW = 70;
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [0.7, -0.7],
  [0.7, 0.7],
  [-0.7, -0.7],
  [-0.7, 0.7],
];

const ruler = document.createElement("canvas").getContext("2d");
const { fontFamily } = getComputedStyle(document.body);
const prepared = new WeakMap();

/** A site's text, its widths plain and bold, and its sides, those first that its fibers leave most free. */
function prepare(site) {
  if (!prepared.has(site)) {
    const letters = [...site.label];
    const text = letters.length > LONGEST ? `${letters.slice(0, LONGEST - 1).join("")}…` : site.label;
    const crowding = ([x, y]) =>
      site.exits.reduce((most, other) => {
        const [dx, dy] = [other.x - site.x, other.y - site.y];
        return Math.max(most, (dx * x + dy * y) / (Math.hypot(dx, dy) || 1));
      }, 0.3);
    const sides = [...SIDES].sort((a, b) => crowding(a) - crowding(b));
    const widths = [400, 600].map((weight) => {
      ruler.font = `${weight} 12px ${fontFamily}`; // As in map.css.
      return ruler.measureText(text).width;
    });
    prepared.set(site, { text, widths, sides });
  }
  return prepared.get(site);
}

export const around = ({ x, y }, radius) => ({ x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius });

export const overlap = (a, b, gap = 0) =>
  a.x - gap < b.x + b.width && b.x - gap < a.x + a.width && a.y - gap < b.y + b.height && b.y - gap < a.y + a.height;

/**
 * Return a box with `site` and `text` for each candidate that finds room.
 * A candidate is {site, at, radius, wanted, pinned}. Labels keep off the boxes in `taken`, and if they can off `marked`.
 */
export function placeLabels(candidates, taken, marked, view) {
  const crowded = candidates.length > FEW;
  const dots = candidates.filter(({ wanted }) => wanted || !crowded).map(({ at, radius }) => around(at, radius));
  const blocked = [...taken, ...dots];
  const labels = [];
  const hits = (box, others, gap) => others.some((other) => overlap(box, other, gap));
  for (const { site, at, radius, wanted, pinned } of candidates) {
    // On a crowded map the names stand well apart, or they would hide the fibers.
    const gap = !crowded ? 2 : wanted ? 8 : 26;
    if (crowded && !wanted && hits(around(at, radius), labels, gap)) continue;
    const { text, widths, sides } = prepare(site);
    const width = widths[Number(wanted)];
    const free = sides
      .map(([dx, dy]) => ({
        x: at.x + Math.sign(dx) * (radius + (dy ? 0.5 : 4)) + ((Math.sign(dx) - 1) * width) / 2,
        y: at.y + Math.sign(dy) * (radius + (dx ? -1 : 2)) + ((Math.sign(dy) - 1) * HEIGHT) / 2,
        width,
        height: HEIGHT,
      }))
      .filter((box) => view.shows(box) && view.shows({ x: box.x + width, y: box.y + HEIGHT }))
      .filter((box) => !hits(box, labels, gap) && !hits(box, blocked));
    const mustShow = !crowded || pinned;
    const box = free.find((box) => !hits(box, marked)) ?? (mustShow && free[0]);
    if (box) labels.push({ ...box, site, text, wanted });
  }
  return labels;
}
