// A network as the page needs it: sites with positions, and lookups by id.

import { call, networkPath } from "./api.js";
import { corners, leaving } from "./geometry.js";
import { readableIn } from "./words.js";

function grouped(pairs) {
  const groups = new Map();
  for (const [key, value] of pairs) {
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(value);
  }
  return groups;
}

function sitesOf(nodes, layout) {
  const places = new Map(layout.nodes.map((place) => [place.id, place]));
  const names = grouped(nodes.map((node) => [node.name || node.id, node]));
  return new Map(
    nodes.map(({ id, name }) => {
      const label = name && names.get(name).length > 1 ? `${name} (${id})` : name || id;
      return [id, { ...places.get(id), label, named: Boolean(name), neighbours: [], exits: [] }];
    }),
  );
}

/** A fiber's `parts` are its line in the layout, if it has one, and `box` the corners that hold it. */
function fibersOf(listed, sites, layout) {
  const lines = new Map(layout.fibers.map((line) => [line.id, line]));
  const fibers = listed.map((fiber) => {
    const [a, b, line] = [sites.get(fiber.source), sites.get(fiber.target), lines.get(fiber.id)];
    const parts = line?.parts.map((part) => part.map(([x, y]) => ({ x, y })));
    const points = parts?.flat() ?? [a, b];
    a.neighbours.push(b);
    b.neighbours.push(a);
    a.exits.push(leaving(points));
    b.exits.push(leaving([...points].reverse()));
    return { srlgs: [], ...fiber, a, b, parts, lane: line?.lane, box: corners(points) };
  });
  // Parallel fibers run in lanes beside each other, so that each can be seen and clicked.
  for (const parallel of grouped(fibers.map((f) => [JSON.stringify([f.source, f.target].sort()), f])).values()) {
    parallel.forEach((fiber, i) => {
      fiber.lane ??= (i - (parallel.length - 1) / 2) * (fiber.source < fiber.target ? 1 : -1);
    });
  }
  return new Map(fibers.map((fiber) => [fiber.id, fiber]));
}

class Network {
  constructor(stored, layout, routings, request) {
    Object.assign(this, { stored, layout, routings, request, id: stored.id, revision: stored.revision });
    this.path = networkPath(this.id);
    this.name = stored.name || this.id || "A network given with the request";
    // Neither a catalog network nor one that came within a request can be changed.
    this.isOwn = Boolean(this.id) && !this.id.startsWith("catalog:");
    this.readable = readableIn(stored);
    this.sites = sitesOf(stored.nodes, layout);
    this.fibers = fibersOf(stored.fibers, this.sites, layout);
    this.srlgs = grouped([...this.fibers.values()].flatMap(({ id, srlgs }) => srlgs.map((srlg) => [srlg, id])));
    // With the revision, answers fit the drawing even after someone has stored a newer one.
    this.reference = {
      network_id: this.id,
      ...(this.isOwn && { network_revision: this.revision }),
    };
  }

  /** The SRLGs that hold every fiber, and so rule out all disjoint paths. */
  get placeholders() {
    const all = this.fibers.size;
    return all < 2 ? [] : [...this.srlgs].filter(([, fibers]) => fibers.length === all).map(([id]) => id);
  }

  get hasFailureFigures() {
    return [...this.fibers.values()].every((f) => f.length_km != null || f.failure_probability != null);
  }

  label(site) {
    return this.sites.get(site)?.label ?? site;
  }

  /** The site that a typed label or id means. */
  findSite(text) {
    const sites = [...this.sites.values()];
    const folded = text.trim().toLowerCase();
    const found =
      sites.find((site) => site.label === text) ??
      this.sites.get(text) ??
      sites.find((site) => site.label.trim().toLowerCase() === folded);
    return found?.id;
  }

  riskLabel({ kind, id }) {
    return { fiber: this.readable(id), srlg: `SRLG ${id}`, node: `Site ${this.label(id)}` }[kind];
  }

  fibersAt({ kind, id }) {
    if (kind === "fiber") return [id];
    if (kind === "srlg") return this.srlgs.get(id) ?? [];
    return [...this.fibers.values()].filter((f) => f.source === id || f.target === id).map((fiber) => fiber.id);
  }
}

export async function loadNetwork(id, task) {
  const path = networkPath(id);
  const request = { path, docs: "Networks/get_network" };
  const stored = await call(request, task);
  const [layout, routings] = await Promise.all([
    call({ path: `${path}/layout?revision=${stored.revision}` }, task),
    call({ path: `${path}/routings?limit=1000` }, task),
  ]);
  return new Network(stored, layout, routings.items, request);
}

export async function loadJobNetwork(job, task) {
  const [stored, layout] = await Promise.all(
    ["network", "layout"].map((part) => call({ path: `v1/jobs/${job.id}/${part}` }, task)),
  );
  return new Network({ ...stored, id: job.network_id ?? "", revision: job.network_revision }, layout, [], null);
}
