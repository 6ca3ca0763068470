// Draws the network and a view's marks, in pixels, so that lines and names keep their size at any zoom.
//
// Marks are {lines, pins, numbers, failures, named, explained}. A line is {style, label?, fibers, from?}, a pin
// {site, text}, a number {fibers, number}, `failures` the risks to cross out, and `named` the sites whose names come
// first. Marks that are `explained` elsewhere get no legend.

import { drawCountries, setCountries } from "./countries.js";
import { byId, fill, html, svg } from "./dom.js";
import { corners, course, distanceToCourse, middle, nearest, reversed, stations, trace } from "./geometry.js";
import { around, overlap, placeLabels } from "./labels.js";
import { Viewport } from "./viewport.js";
import { count, facts, km } from "./words.js";

const NO_MARKS = { lines: [], pins: [], numbers: [], failures: [], named: [] };
const PIN_RADIUS = 11;
const NUMBER_RADIUS = 9;
const MOST_NUMBERED = 4;
const LEAST_GAIN = 1.6;
const CROWD = 150;

const element = byId("map");
let network = null;
let ranked = [];
let marks = NO_MARKS;
let spotlit = [];
let hovered = null;
let actions = {};
let drawn = { places: new Map(), courses: new Map(), labels: [] };
let frame = 0;

const view = new Viewport(element, {
  change: () => (frame ||= requestAnimationFrame(draw)),
  click(point) {
    if (frame) {
      cancelAnimationFrame(frame);
      draw();
    }
    const target = targetAt(point);
    if (target) actions[target.kind]?.(target.id)?.run?.();
    hover(null);
  },
  hover,
});

export const swatch = (style) =>
  svg(
    "svg",
    { class: "swatch", viewBox: "0 0 34 12", "aria-hidden": "true" },
    style === "cut" ? cross({ x: 17, y: 6 }, 4) : svg("path", { class: `line ${style}`, d: "M3 6H31" }),
  );

function cross({ x, y }, arm = 6) {
  const d = `M${x - arm} ${y - arm}l${2 * arm} ${2 * arm}m0 ${-2 * arm}l${-2 * arm} ${2 * arm}`;
  return svg("g", { class: "cross" }, svg("path", { class: "casing", d }), svg("path", { d }));
}

/** A path is one stroke from its first site, so that its dashes run on across short fibers. */
function outline({ fibers, from }) {
  if (from === undefined) return fibers.map((id) => drawn.courses.get(id).map(trace).join("")).join("");
  const strokes = [[]];
  let at = from;
  for (const id of fibers) {
    const { source, target } = network.fibers.get(id);
    const [first, ...others] = source === at ? drawn.courses.get(id) : reversed(drawn.courses.get(id));
    at = source === at ? target : source;
    strokes.push(strokes.pop().concat(first), ...others);
  }
  return strokes.map(trace).join("");
}

// A round-capped stroke of no length is a dot, so one element holds any number of sites.
const dots = (sites, style) =>
  ["rim", "core"].map((part) =>
    svg("path", {
      class: `dots ${part} ${style}`,
      d: sites.map((s) => `${trace([drawn.places.get(s.id)])}h0`).join(""),
    }),
  );

function controlBoxes() {
  const origin = element.getBoundingClientRect();
  return [...element.parentElement.querySelectorAll(".overlay")].map((overlay) => {
    const { x, y, width, height } = overlay.getBoundingClientRect();
    return { x: x - origin.x, y: y - origin.y, width, height };
  });
}

function labelled(visible, crosses) {
  const pinned = new Set(marks.pins.map((pin) => pin.site));
  const named = new Set(marks.named);
  const need = ({ id }) => (pinned.has(id) ? 2 : Number(named.has(id)));
  const candidates = [...visible]
    .sort((a, b) => need(b) - need(a))
    .map((site) => ({
      site,
      at: drawn.places.get(site.id),
      pinned: pinned.has(site.id),
      radius: pinned.has(site.id) ? PIN_RADIUS : 5,
      // Among hundreds of sites, a long path's bare numbers would only hide it.
      wanted: pinned.has(site.id) || (named.has(site.id) && (site.named || visible.length <= CROWD)),
    }));
  const marked = [...new Set(marks.lines.flatMap((line) => line.fibers))]
    .flatMap((id) => drawn.courses.get(id))
    .flatMap((line) => stations(line, 8))
    .filter((at) => view.shows(at))
    .map((at) => around(at, 2));
  return placeLabels(candidates, [...controlBoxes(), ...crosses.map((at) => around(at, 8))], marked, view);
}

/** A number goes on the first few of its fibers, and moves aside where one is already. */
function numberPlaces() {
  const places = [];
  for (const { fibers, number } of marks.numbers)
    for (const id of fibers.slice(0, MOST_NUMBERED)) {
      const at = { ...middle(drawn.courses.get(id)), text: number };
      const hit = () => places.find(({ x, y }) => Math.hypot(x - at.x, y - at.y) < 2 * NUMBER_RADIUS - 1);
      if (hit()?.text === number) continue;
      while (hit()) at.x += NUMBER_RADIUS;
      places.push(at);
    }
  return places;
}

function draw() {
  frame = 0;
  if (!network) return;
  const places = new Map(ranked.map((site) => [site.id, view.project(site)]));
  const courses = new Map([...network.fibers.values()].map((fiber) => [fiber.id, course(fiber, view)]));
  drawn = { places, courses };
  const visible = ranked.filter((site) => view.shows(places.get(site.id)));
  const cut = [...new Set(marks.failures.flatMap((risk) => network.fibersAt(risk)))];
  const crosses = marks.failures.flatMap((risk) =>
    risk.kind === "node" ? [places.get(risk.id)] : network.fibersAt(risk).map((id) => middle(courses.get(id))),
  );
  const numbers = numberPlaces();
  drawn.labels = labelled(visible, [...crosses, ...numbers]);
  const large = new Set(visible.length > CROWD ? drawn.labels.map((label) => label.site) : visible);
  element.classList.toggle("crowded", visible.length > CROWD);
  drawCountries(view);
  fill(
    byId("drawing"),
    svg("path", { class: "fibers", d: outline({ fibers: [...courses.keys()] }) }),
    dots(
      visible.filter((site) => !large.has(site)),
      "small",
    ),
    marks.lines.map((line) => svg("path", { class: `line ${line.style}`, d: outline(line) })),
    cut.length > 0 && ["severed-casing", "severed"].map((s) => svg("path", { class: s, d: outline({ fibers: cut }) })),
    dots([...large], "large"),
    drawn.labels.map(({ x, y, text, wanted }) =>
      svg("text", { x, y: y + 11, class: wanted ? "name wanted" : "name" }, text),
    ),
    marks.pins.map(({ site, text }) => {
      const { x, y } = places.get(site);
      return svg(
        "g",
        { class: "pin", transform: `translate(${x} ${y})` },
        svg("circle", { r: PIN_RADIUS }),
        svg("text", { y: 4 }, text),
      );
    }),
    numbers.map(({ x, y, text }) =>
      svg(
        "g",
        { class: "pin number", transform: `translate(${x} ${y})` },
        svg("circle", { r: NUMBER_RADIUS }),
        svg("text", { y: 4 }, text),
      ),
    ),
    crosses.map((at) => cross(at)),
  );
  drawGlow();
}

function drawGlow() {
  if (frame || !network) return;
  byId("spotlight").setAttribute("d", outline({ fibers: spotlit }));
  const { kind, id } = hovered ?? {};
  const d = kind === "node" ? `${trace([drawn.places.get(id)])}h0` : outline({ fibers: kind ? [id] : [] });
  byId("hovered").setAttribute("d", d);
  byId("hovered").setAttribute("class", kind ?? "");
}

function targetAt(point) {
  if (!network || frame) return null;
  const siteWithin = (reach) =>
    nearest(drawn.places, ([, at]) => Math.hypot(at.x - point.x, at.y - point.y), reach)?.[0];
  const fiberWithin = (ids, reach) => nearest(ids, (id) => distanceToCourse(point, drawn.courses.get(id)), reach);
  const as = (kind, id) => id !== undefined && { kind, id };
  return (
    as("node", siteWithin(element.classList.contains("crowded") ? 4 : 11)) ||
    as(
      "fiber",
      fiberWithin(
        marks.lines.flatMap((line) => line.fibers),
        3,
      ),
    ) ||
    as("node", drawn.labels.find((label) => overlap(label, around(point, 1)))?.site.id) ||
    as("fiber", fiberWithin(drawn.courses.keys(), 7)) ||
    as("node", siteWithin(18)) ||
    null
  );
}

function description({ kind, id }) {
  if (kind === "node") {
    const { label, neighbours, estimated } = network.sites.get(id);
    return [
      label,
      facts(count(neighbours.length, "fiber"), estimated && network.layout.geographic && "position estimated"),
    ];
  }
  const { a, b, length_km, srlgs, one_way } = network.fibers.get(id);
  const ends = `${a.label} ${one_way ? "→" : "–"} ${b.label}`;
  return [ends, facts(id, km(length_km), srlgs.length > 0 && `SRLG ${srlgs.join(", ")}`)];
}

function hover(point) {
  const tip = byId("tip");
  hovered = point && targetAt(point);
  const action = hovered && actions[hovered.kind]?.(hovered.id);
  tip.hidden = !hovered;
  element.classList.toggle("pointing", Boolean(action?.run));
  drawGlow();
  if (!hovered) return;
  const [title, detail] = description(hovered);
  fill(tip, html("strong", {}, title), html("div", {}, detail), action?.hint && html("em", {}, action.hint));
  tip.style.left = `${Math.max(0, Math.min(point.x + 14, view.width - tip.offsetWidth - 4))}px`;
  tip.style.top = `${point.y + (point.y > view.height - 110 ? -tip.offsetHeight - 12 : 18)}px`;
}

/** Another revision of the same network keeps the part that is in sight. With null the map is empty. */
export function setNetwork(next) {
  if (next === network) return;
  const frameOf = ({ id, layout }) => `${id} ${layout.width} ${layout.height}`;
  const same = next && network && frameOf(next) === frameOf(network);
  [network, hovered] = [next, null];
  setMarks({});
  setCountries(next?.layout.outlines);
  if (!next) {
    for (const id of ["spotlight", "hovered"]) byId(id).removeAttribute("d");
    return fill(byId("drawing"));
  }
  ranked = [...next.sites.values()].sort((a, b) => b.named - a.named || b.neighbours.length - a.neighbours.length);
  if (!same) view.reset(corners([...ranked, ...[...next.fibers.values()].flatMap((fiber) => fiber.box)]));
}

/** Say what a click does: `node(id)` and `fiber(id)` return {hint, run?}, or nothing. */
export function setActions(next) {
  actions = next;
}

export function setMarks(next) {
  marks = { ...NO_MARKS, ...next };
  spotlit = [];
  const cuts = marks.failures.length ? [{ style: "cut", label: "Cut" }] : [];
  const entries = [...marks.lines, ...cuts].filter(({ label }) => label && !marks.explained);
  fill(
    byId("legend"),
    entries.map(({ style, label }) => html("li", {}, swatch(style), label)),
  );
  view.on.change();
}

export function spotlight(fibers) {
  spotlit = fibers.filter((id) => network?.fibers.has(id));
  drawGlow();
}

/** Attributes for an element that lights these fibers up while it is pointed at or has the focus. */
export function pointsAt(fibers) {
  const light = (ids) => () => spotlight(ids);
  return { onpointerenter: light(fibers), onfocus: light(fibers), onpointerleave: light([]), onblur: light([]) };
}

/** Move to these fibers and sites, but not so close that their surroundings are lost. */
export function focusOn(fibers, sites = []) {
  const places = [...fibers.flatMap((id) => network.fibers.get(id).box), ...sites.map((id) => network.sites.get(id))];
  if (!places.length || view.gain(places) < LEAST_GAIN) showAll();
  else view.fit(places, 2 + network.sites.size / 20);
}

export function showAll() {
  view.fit();
}

export function zoomTo(fibers) {
  if (fibers.length) view.fit(fibers.flatMap((id) => network.fibers.get(id).box));
}

/** Pull back to the whole map if one of these sites is out of sight. */
export function reveal(sites) {
  if (sites.some((id) => !view.shows(view.project(network.sites.get(id))))) view.fit();
}

byId("zoom-in").onclick = () => view.zoom(1.6);
byId("zoom-out").onclick = () => view.zoom(1 / 1.6);
byId("zoom-fit").onclick = showAll;
