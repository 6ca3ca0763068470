// Places site names so that none overlap. Where room is short, the earlier sites get it.

const HEIGHT = 14;
const LONGEST = 26;
const FEW = 70;
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [0.7, -0.7], [0.7, 0.7], [-0.7, -0.7], [-0.7, 0.7]];

const ruler = document.createElement("canvas").getContext("2d");
// The heaviest font that style.css gives a label.
ruler.font = `600 12px ${getComputedStyle(document.body).fontFamily}`;
const prepared = new WeakMap();

/** A site's text, its width, and its sides, those first that its fibers leave most free. */
function prepare(site) {
  if (!prepared.has(site)) {
    const letters = [...site.label];
    const text = letters.length > LONGEST ? `${letters.slice(0, LONGEST - 1).join("")}…` : site.label;
    const crowding = ([x, y]) =>
      site.neighbours.reduce((most, other) => {
        const [dx, dy] = [other.x - site.x, other.y - site.y];
        return Math.max(most, (dx * x + dy * y) / (Math.hypot(dx, dy) || 1));
      }, 0.3);
    const sides = [...SIDES].sort((a, b) => crowding(a) - crowding(b));
    prepared.set(site, { text, width: ruler.measureText(text).width, sides });
  }
  return prepared.get(site);
}

export const around = ({ x, y }, radius) => ({ x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius });

export const overlap = (a, b, gap = 0) =>
  a.x - gap < b.x + b.width && b.x - gap < a.x + a.width && a.y - gap < b.y + b.height && b.y - gap < a.y + a.height;

/**
 * Return a box with `site` and `text` for each candidate that finds room.
 * A candidate is {site, at, radius, wanted}. `taken` lists the boxes to keep clear.
 */
export function placeLabels(candidates, taken, view) {
  const crowded = candidates.length > FEW;
  const dots = candidates.filter(({ wanted }) => wanted || !crowded).map(({ at, radius }) => around(at, radius));
  const blocked = [...taken, ...dots];
  const labels = [];
  for (const { site, at, radius, wanted } of candidates) {
    const { text, width, sides } = prepare(site);
    // On a crowded map the names stand well apart, or they would hide the fibers.
    const gap = crowded && !wanted ? 26 : 2;
    if (crowded && !wanted && labels.some((label) => overlap(around(at, radius), label, gap))) continue;
    for (const [dx, dy] of sides) {
      const x = at.x + dx * (radius * 1.3 + 3) + ((Math.sign(dx) - 1) * width) / 2;
      const y = at.y + dy * (radius * 1.3 + 3) + ((Math.sign(dy) - 1) * HEIGHT) / 2;
      const box = { x, y, width, height: HEIGHT };
      if (!view.shows(box) || !view.shows({ x: x + width, y: y + HEIGHT })) continue;
      if (labels.some((label) => overlap(box, label, gap)) || blocked.some((other) => overlap(box, other))) continue;
      labels.push({ ...box, site, text, wanted });
      break;
    }
  }
  return labels;
}
