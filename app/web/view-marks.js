// Turns the marks of a job's view into lines and pins on the map, and into a key that says what they are.

import { html } from "./dom.js";
import { pointsAt, swatch } from "./map.js";

const SERIES = ["first", "second"];
const STYLES = {
  "path-down": "first down",
  "old-route": "old",
  lost: "old",
  chosen: "chosen",
  installed: "installed",
  routing: "lightpaths",
  backdrop: "backdrop",
  risk: "risk",
  cut: "risk",
};
// From the bottom up.
const LAYERS = ["backdrop", "highlight", "risk", "installed", "chosen", "lightpaths", "old", "first down", "first"];
const PINS = { end: "•", router: "R", waypoint: "R", "cut-off": "!" };
const MOST_PATHS = 4;
const MOST_PINS = 8;

const styleOf = ({ role, series }) =>
  role === "path" || role === "compared" ? (SERIES[series] ?? "further") : (STYLES[role] ?? "highlight");
const depth = ({ style }) => (LAYERS.includes(style) ? LAYERS.indexOf(style) : LAYERS.length);

/** Many paths on top of each other tell nothing, so they become one mark until a row is picked. */
export function uncluttered(marks) {
  const paths = marks.filter(({ role }) => role === "path");
  if (paths.length <= MOST_PATHS) return marks;
  const fibers = [...new Set(paths.flatMap((path) => path.fibers))];
  const together = { role: "chosen", label: "On a new path. Click a row to see one", fibers, sites: [] };
  return [together, ...marks.filter(({ role }) => role !== "path" && role !== "old-route")];
}

export function mapMarks(marks) {
  const failed = marks.filter(({ role }) => role === "failed");
  const drawn = marks.filter(({ role }) => role !== "failed");
  const pins = drawn.flatMap(({ role, number, sites }) =>
    role === "end" && sites.length > MOST_PINS
      ? []
      : sites.map((site, i) => ({
          site,
          text: number ?? (role === "end" && sites.length === 2 ? "AZ"[i] : (PINS[role] ?? "•")),
        })),
  );
  return {
    lines: drawn.map((mark) => ({ style: styleOf(mark), fibers: mark.fibers })).sort((a, b) => depth(a) - depth(b)),
    pins: pins.reverse(),
    numbers: drawn.filter(({ number, sites }) => number != null && !sites.length),
    failures: failed.flatMap(({ fibers, sites }) => [
      ...fibers.map((id) => ({ kind: "fiber", id })),
      ...sites.map((id) => ({ kind: "node", id })),
    ]),
    explained: true,
  };
}

export function marksKey(marks) {
  const sign = (mark) => {
    if (mark.role === "failed") return swatch("cut");
    if (mark.number != null) return html("span", { class: "sign" }, html("b", { class: "badge number" }, mark.number));
    return mark.fibers.length
      ? swatch(styleOf(mark))
      : html("span", { class: "sign" }, html("b", { class: "badge" }, PINS[mark.role] ?? "•"));
  };
  const listed = marks.filter(({ role, fibers, sites }) => role !== "end" && fibers.length + sites.length > 0);
  return (
    listed.length > 0 &&
    html(
      "ul",
      { class: "key" },
      listed.map((mark) => html("li", pointsAt(mark.fibers), sign(mark), mark.label)),
    )
  );
}
