// The Paths view: two sites, their disjoint paths, and what a cut does to them.

import { solve, solveRequest } from "./api.js";
import { setCurl } from "./curl.js";
import { failures, fiberAction, linkCuts } from "./cuts.js";
import { byId, refill } from "./dom.js";
import { reveal, setActions, setMarks } from "./map.js";
import { answerCards, answerLines, pathName, pathsOf } from "./path-answer.js";
import { picker, setField } from "./pickers.js";
import { Tasks } from "./tasks.js";
import { askFate, banner, forgetFate } from "./what-if.js";
import { facts, km, ms } from "./words.js";

const tasks = new Tasks(byId("paths-status"));
let network;
let opened;
let ends = {};
let request = null;
let job = null;
let isOpen = false;

export function reset(next) {
  tasks.clear();
  byId("apart").hidden = [...next.sites.values()].some((site) => site.estimated);
  [network, opened, ends, request, job] = [next, next.madeBy ?? next.request, {}, null, null];
  for (const end of ["source", "target"]) setField(byId(end), "");
}

// Paths that leave one site need some way to part.
const separation = (km) => ({ min_separation_km: km, end_radius_km: 2 * km });

function options() {
  const objective = byId("objective").value;
  return {
    objective,
    ...(objective === "weighted" && { primary_failure_probability: byId("probability").valueAsNumber }),
    survive: [...document.querySelectorAll("[name=survive]:checked")].map((box) => box.value),
    ...(byId("relax").checked && { relax: true }),
    ...(!byId("apart").hidden && byId("separation").valueAsNumber > 0 && separation(byId("separation").valueAsNumber)),
  };
}

function find() {
  const complete = ends.source !== undefined && ends.target !== undefined;
  const weighted = byId("objective").value === "weighted";
  byId("weight").hidden = !weighted;
  const ready = complete && (!weighted || byId("probability").reportValidity());
  const next = ready ? solveRequest("disjoint-paths", { ...network.reference, demands: [ends], ...options() }) : null;
  // Enter in a field and then leaving it both commit it.
  if (next && JSON.stringify(next) === JSON.stringify(request)) return;
  tasks.clear();
  [request, job] = [next, null];
  show();
  if (!request) return;
  tasks.run("Finding paths…", async (task) => {
    job = await solve(next, task);
    if (isOpen) show();
  });
}

/** Set the two ends. One that is not a site of the network is left open. */
export function pick(source, target) {
  const known = (id) => (network.sites.has(id) ? id : undefined);
  ends = { source: known(source), target: source === target ? undefined : known(target) };
  const link = new URLSearchParams({ network: network.id, view: "paths" });
  for (const [end, word] of [
    ["source", "from"],
    ["target", "to"],
  ]) {
    const text = ends[end] === undefined ? "" : network.label(ends[end]);
    if (byId(end).value !== text) setField(byId(end), text);
    if (text) link.set(word, ends[end]);
  }
  history.replaceState(null, "", `#${linkCuts(link)}`);
  find();
}

function siteAction(id) {
  const { source, target } = ends;
  if (source !== undefined && target === undefined) {
    return id === source
      ? { hint: "Click to clear", run: () => pick() }
      : { hint: "Click to end here", run: () => pick(source, id) };
  }
  return { hint: "Click to start here", run: () => pick(id, source === undefined ? target : undefined) };
}

function draw(fate) {
  const answer = job?.result.demands[0];
  const pins = [
    { site: ends.source, text: "A" },
    { site: ends.target, text: "Z" },
  ].filter((pin) => pin.site !== undefined);
  const named = answer ? pathsOf(answer).flatMap((path) => path.nodes) : [];
  setMarks({ pins, failures, named, lines: answer ? answerLines(network, answer, fate) : [] });
  const result = byId("paths-result");
  const unfolded = [...result.querySelectorAll("details")].map((details) => details.open);
  refill(result, job && answerCards(network, job, fate, unfolded));
}

function tellFate(answer, { fate, path }) {
  const paths = pathsOf(answer);
  if (fate === "down") return banner("bad", "✕ Service down", "The cuts hit every path.");
  if (fate === "unaffected")
    return banner("good", "✓ Unaffected", `Traffic stays on ${pathName(answer, 0).toLowerCase()}.`);
  const change = (field, unit) => {
    const [before, after] = [paths[0][field], paths[path][field]];
    return (
      before != null &&
      after != null &&
      `${unit(after)} (${after < before ? "−" : "+"}${unit(Math.abs(after - before))})`
    );
  };
  const figures = facts(change("length_km", km), change("latency_ms", ms));
  return banner("warn", `⇄ Switched to ${pathName(answer, path).toLowerCase()}`, figures);
}

function hint(paths) {
  if (ends.source === undefined) banner("", "Click a site to start from");
  else if (ends.target === undefined) banner("", "Now click the far end");
  else if (paths.length) banner("", "Click a fiber to cut it");
}

export function show() {
  isOpen = true;
  setActions({ node: siteAction, fiber: fiberAction });
  forgetFate();
  draw(null);
  const answer = job?.result.demands[0];
  const paths = answer ? pathsOf(answer) : [];
  if (!paths.length || !failures.length) {
    hint(paths);
    return setCurl("paths", request ?? opened);
  }
  const services = [{ id: "A-Z", ...ends, paths: paths.map((path) => path.links) }];
  const cut = askFate({ ...network.reference, services }, (result) => {
    tellFate(answer, result.services[0]);
    draw({ path: result.services[0].path, lost: new Set(result.fibers_lost) });
  });
  setCurl("paths", request, cut);
}

export function leave() {
  isOpen = false;
}

for (const end of ["source", "target"]) {
  picker(
    byId(end),
    "site",
    (text) => network.findSite(text),
    (id) => {
      const { source, target } = { ...ends, [end]: id };
      pick(source, target);
      if (id !== undefined) reveal([id]);
    },
  );
}
byId("demand").onchange = ({ target }) => target.list || find();
