// A demand's answer, as cards in the side panel and as lines on the map.

import { riskButton, riskButtons } from "./cuts.js";
import { button, html } from "./dom.js";
import { jobDownloads } from "./downloads.js";
import { pointsAt, swatch, zoomTo } from "./map.js";
import { count, facts, figure, km, ms, sentence } from "./words.js";

const STATUSES = {
  optimal: ["good", "✓ Optimal", "proven best"],
  feasible: ["warn", "Feasible", "not proven best"],
  infeasible: ["bad", "✕ Infeasible", "proven impossible"],
  unknown: ["warn", "? Unknown", "nothing found in time"],
};
const UNITS = {
  length: km,
  latency: ms,
  cost: (value) => figure(value, 2),
  hops: (value) => `${figure(value, 2)} hops`,
};

/** The pair, or else the overlapping paths that stand in for it. */
export const pathsOf = (answer) => answer.alternative?.paths ?? answer.paths;

export const pathName = (answer, i) => (answer.alternative ? `Path ${i + 1}` : ["Working", "Protection"][i]);

const styleOf = (i) => ["first", "second"][i] ?? "further";

/** `fate` is null, or has the index of the carrying `path` and the set of `lost` fibers. */
function stateOf(path, i, fate) {
  if (!fate) return "";
  if (fate.path === i) return "carrying";
  return path.fibers.some((id) => fate.lost.has(id)) ? "down" : "standby";
}

export function answerLines(network, answer, fate) {
  const lines = pathsOf(answer).map((path, i) => {
    const state = stateOf(path, i, fate);
    const label = pathName(answer, i) + (state && ` (${state})`);
    return { style: `${styleOf(i)} ${state}`, label, fibers: path.fibers, from: answer.source };
  });
  const marked = (label, risks) =>
    risks.length ? [{ style: "risk", label, fibers: risks.flatMap((risk) => network.fibersAt(risk)) }] : [];
  return [...marked("Blocking risk", answer.blocking_risks), ...marked("Shared risk", answer.shared_risks), ...lines];
}

function card(network, answer, path, i, fate, open) {
  const state = stateOf(path, i, fate);
  const tone = { carrying: "good", down: "bad", standby: "warn" }[state];
  return html(
    "div",
    { class: "path", ...pointsAt(path.fibers) },
    html(
      "h3",
      {},
      swatch(styleOf(i)),
      pathName(answer, i),
      state && html("span", { class: `status ${tone}` }, sentence(state)),
    ),
    html("p", { class: "figures" }, facts(km(path.length_km), ms(path.latency_ms), count(path.hops, "hop"))),
    html(
      "details",
      { open },
      html("summary", {}, path.nodes.map((id) => network.label(id)).join(" › ")),
      html(
        "div",
        { class: "chips" },
        path.fibers.map((id) => riskButton({ kind: "fiber", id })),
      ),
    ),
  );
}

const riskNote = (tone, text, risks) =>
  html("div", { class: `note ${tone}` }, html("p", {}, text), risks.length > 0 && riskButtons(risks));

export function answerCards(network, job, fate, unfolded) {
  const [answer] = job.result.demands;
  const paths = pathsOf(answer);
  const [tone, word, promise] = STATUSES[answer.status];
  const unit = UNITS[job.result.metric];
  const latencies = answer.paths.map((path) => path.latency_ms).filter((latency) => latency != null);
  const summary = facts(
    answer.objective_value != null && `Objective ${unit(answer.objective_value)}`,
    answer.status === "feasible" && answer.bound != null && `at least ${unit(answer.bound)}`,
    answer.separation_km != null && `at least ${km(answer.separation_km)} apart`,
    latencies.length === 2 && `latency difference ${ms(Math.abs(latencies[1] - latencies[0]))}`,
  );
  return [
    html(
      "div",
      { class: "verdict" },
      html("b", { class: `status ${tone}` }, word),
      html("span", { class: "muted" }, promise),
      paths.length > 0 && button("Zoom to", () => zoomTo(paths.flatMap((path) => path.fibers)), { class: "link" }),
    ),
    answer.reason && riskNote(tone, sentence(answer.reason), answer.blocking_risks),
    answer.shared_risks.length > 0 && riskNote("warn", "Not fully disjoint. Both paths share:", answer.shared_risks),
    answer.alternative && html("h3", {}, `Alternative: ${paths.length} overlapping paths`),
    paths.map((path, i) => card(network, answer, path, i, fate, unfolded[i])),
    summary && html("p", { class: "muted" }, summary),
    jobDownloads(job),
  ];
}
