// The IP layer view: the fewest fibers and SRLGs whose loss splits a routing's routers, and ways to do better.

import { call, solve, solveRequest } from "./api.js";
import { setCurl } from "./curl.js";
import { failures, fiberAction, setFailures } from "./cuts.js";
import { dock } from "./dock.js";
import { button, byId, fill, html, refill } from "./dom.js";
import { jobDownloads } from "./downloads.js";
import { improvements } from "./improvements.js";
import { pointsAt, reveal, setActions, setMarks } from "./map.js";
import { routingOver, suggestRouters } from "./own-routing.js";
import { picker, setField } from "./pickers.js";
import { Tasks } from "./tasks.js";
import { askFate, banner, forgetFate } from "./what-if.js";
import { count, listing, when } from "./words.js";

const P = 0.001;

const tasks = new Tasks(byId("min-cuts-status"));
let network;
let opened;
let routings = [];
let routers = [];
let lightpaths = [];
let subject = null;
let request = null;
let job = null;
let isOpen = false;
let isStale = true;

const isOwn = () => byId("routing").value === "";

const survive = () => (byId("count-srlgs").checked ? ["fiber", "srlg"] : ["fiber"]);

const better = improvements({
  network: () => network,
  subject: () => subject,
  survive,
  result: () => job.result,
  lightpaths: () => lightpaths,
  routingOf: (value) => routings[value].given,
  adopt(routing, id, problem) {
    const label = `After ${problem === "reroute" ? "rerouting" : "adding"}, ${when(Date.now())}`;
    routings.unshift({ label, size: routing.lightpaths.length, given: id ? { routing_id: id } : { routing } });
    offerRoutings();
    setRouters([]);
  },
  drawBefore: () => draw(),
  redraw: () => isOpen && show(),
});

const options = (except) =>
  routings.map(
    ({ label, size }, i) => `${i}` !== except && html("option", { value: i }, `${label} (${count(size, "lightpath")})`),
  );

const offerRoutings = () => fill(byId("routing"), options(), html("option", { value: "" }, "Routers that I pick"));

export function reset(next) {
  tasks.clear();
  better.clear();
  byId("count-srlgs").parentElement.hidden = next.srlgs.size === 0;
  [network, opened, routers, subject, request, job, isStale] = [
    next,
    next.madeBy ?? next.request,
    [],
    null,
    null,
    null,
    true,
  ];
  routings = network.routings.map(({ id, name, created_at, lightpath_count }) => ({
    label: name || `Routing ${id.slice(0, 4)} of ${when(created_at)}`,
    size: lightpath_count,
    given: { routing_id: id },
  }));
  offerRoutings();
}

function analyse() {
  tasks.clear();
  better.clear();
  [subject, request, job, isStale] = [null, null, null, false];
  const own = routers.length > 1 && { routing: routingOver(network, routers, byId("shape").value) };
  const given = isOwn() ? own : routings[byId("routing").value].given;
  const others = options(byId("routing").value).filter(Boolean);
  fill(byId("compare-form").elements.other, others);
  byId("compare-form").hidden = others.length === 0;
  if (given) {
    subject = { ...network.reference, ...given };
    request = solveRequest("reliability", { ...subject, survive: survive(), default_failure_probability: P });
    tasks.run("Finding the min cuts…", async (task) => {
      ({ lightpaths } = given.routing ?? (await call({ path: `v1/routings/${given.routing_id}` }, task)));
      // A routing may be older than the network's revision. The solve then says what no longer fits.
      const ends = new Set(lightpaths.flatMap(({ source, target }) => [source, target]));
      if (!isOwn()) routers = [...ends].filter((site) => network.sites.has(site));
      job = await solve(request, task);
      if (isOpen) show();
    });
  }
  show();
}

function setRouters(next) {
  routers = next;
  analyse();
}

function siteAction(id) {
  if (!isOwn()) return null;
  if (routers.includes(id))
    return { hint: "Click to remove the router", run: () => setRouters(routers.filter((r) => r !== id)) };
  return { hint: "Click to place a router", run: () => setRouters([...routers, id]) };
}

function cutButton(risks, i) {
  const fails = (risk) => failures.some(({ kind, id }) => kind === risk.kind && id === risk.id);
  const isSet = failures.length === risks.length && risks.every(fails);
  const label = risks.map((risk) => (risk.kind === "fiber" ? risk.id : network.riskLabel(risk))).join(" + ");
  const shows = pointsAt(risks.flatMap((risk) => network.fibersAt(risk)));
  return button(label, () => setFailures(isSet ? [] : risks), {
    "data-key": i,
    "aria-pressed": String(isSet),
    ...shows,
  });
}

function headline({ min_cut_size: size, min_cut_count: number, fatal_risks: fatal }) {
  const detail = number !== null && count(number, "min cut");
  if (size === 0) return ["bad", "The routers are split before any cut"];
  if (fatal.length > 0) {
    const what = fatal.some(({ kind }) => kind === "fiber") ? "One fiber cut" : "One cut of an SRLG";
    return ["bad", `${what} can split the routers`, size === 1 && detail];
  }
  if (size === null) return ["warn", "The min cuts were not found in time"];
  return ["good", `It takes ${size} cuts to split the routers`, detail];
}

function assumption({ fibers, other_risks: others }) {
  const own = fibers.filter(({ id }) => network.fibers.get(id).failure_probability !== undefined).length;
  const each = others.length > 0 ? "fiber and SRLG" : "fiber";
  if (own === 0) return `if each ${each} fails with p = ${P}`;
  const rest = own < fibers.length + others.length ? `, and p = ${P} for each other ${each}` : "";
  return `at the own failure probabilities of ${count(own, "fiber")}${rest}`;
}

function report({ result }) {
  const [tone, title, detail] = headline(result);
  const [{ value, method }] = result.unreliability;
  const cuts = result.min_risk_cuts.filter((cut) => cut.length > 0);
  const some = result.min_cut_count > cuts.length ? `The first ${cuts.length}. ` : "";
  return [
    html("div", { class: `note ${tone}` }, html("strong", {}, title), detail && html("p", {}, detail)),
    result.warnings.map((warning) => html("p", { class: "note warn" }, warning)),
    cuts.length > 0 && [
      html("h3", {}, "Min cuts ", html("small", { class: "muted" }, `${some}Point to see, click to cut`)),
      html("div", { class: "chips" }, cuts.map(cutButton)),
    ],
    html("p", { class: "muted" }, `Unreliability ${value.toExponential(2)} (${method}) ${assumption(result)}.`),
    jobDownloads(job),
  ];
}

/** Once cuts split the routers, each pin has the number of its group. */
function draw(groups = []) {
  const groupOf = new Map(groups.length > 1 ? groups.flatMap((group, i) => group.map((id) => [id, i + 1])) : []);
  const fibers = job?.result.fibers ?? [];
  const critical = [
    ...fibers.filter((fiber) => fiber.min_cuts).map(({ id }) => id),
    ...(job?.result.other_risks ?? []).filter((each) => each.min_cuts).flatMap(({ risk }) => network.fibersAt(risk)),
  ];
  const lines = [
    { style: "risk", label: "In a min cut", fibers: [...new Set(critical)] },
    { style: "lightpaths", label: "Carries lightpaths", fibers: fibers.map(({ id }) => id) },
  ];
  const pins = routers.map((site) => ({ site, text: groupOf.get(site) ?? "R" }));
  setMarks({ lines: lines.filter((line) => line.fibers.length), pins, failures });
}

function tellFate({ router_groups: groups, lightpaths_lost: lost }) {
  const losses = `${count(lost.length, "lightpath")} lost${isOwn() || !lost.length ? "" : `: ${listing(lost)}`}.`;
  const apart = listing(
    groups
      .slice(1)
      .flat()
      .map((id) => network.label(id)),
  );
  if (groups.length > 1)
    banner("bad", `✕ The routers split into ${groups.length} groups`, `Cut off from group 1: ${apart}.`, losses);
  else banner("good", "✓ The routers stay connected", losses);
  draw(groups);
}

function renderRouters() {
  byId("own-routing").hidden = !isOwn();
  const chip = (id) => {
    const label = network.label(id);
    return button(`${label} ×`, () => siteAction(id).run(), { "aria-label": `Remove ${label}` });
  };
  const [label, next] = routers.length ? ["Clear", () => []] : ["Suggest routers", () => suggestRouters(network)];
  const all = button(label, () => setRouters(next()), {
    class: routers.length ? "link" : "primary",
    "data-key": "all",
  });
  refill(byId("routers"), isOwn() && [routers.map(chip), all]);
}

export function show() {
  isOpen = true;
  if (isStale) return analyse();
  forgetFate();
  setActions({});
  byId("ip-home").hidden = better.isShown;
  byId("improvements").hidden = !job || better.isShown;
  if (better.show()) return;
  dock.show("ip-layer");
  setActions({ node: siteAction, fiber: fiberAction });
  draw();
  renderRouters();
  refill(byId("min-cuts-result"), job && report(job));
  if (!subject) banner("", "Click sites to place routers on them");
  setCurl("ip-layer", request ?? opened, job && failures.length > 0 && askFate(subject, tellFate));
}

export function leave() {
  isOpen = false;
}

byId("routing").onchange = () => setRouters([]);
byId("shape").onchange = byId("count-srlgs").onchange = analyse;
picker(
  byId("router"),
  "site",
  (text) => network.findSite(text),
  (id) => {
    setField(byId("router"), "");
    if (id === undefined || routers.includes(id)) return;
    setRouters([...routers, id]);
    reveal([id]);
  },
);
