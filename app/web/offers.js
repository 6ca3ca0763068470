// What can be done with an answer, wherever it is shown: store its plan, or accept its SRLGs.

import { solve, solveRequest } from "./api.js";
import { carryOut, revise } from "./changes.js";
import { button, html } from "./dom.js";
import { count, listing, percent } from "./words.js";

const MOST_JUDGED = 2000;

/** Resolve to a sentence on the circuits of a plan that would miss their availability targets, if any would. */
export async function missedTargets({ id, problem, result }, network, task) {
  const served = problem === "provision" ? result.demands.length - result.blocked : 0;
  if (!served || served > MOST_JUDGED || !network.hasFailureFigures) return null;
  const request = { ...solveRequest("availability", { job_id: id, store: false }), unasked: true };
  const judged = await solve(request, task).catch(() => null);
  task.check();
  const missing = judged?.result.services.filter((service) => service.meets_target === false) ?? [];
  const told = (s) => `${s.id} (${percent(s.availability)} against ${percent(s.target_availability)})`;
  const verb = missing.length === 1 ? "would miss its target" : "would miss their targets";
  return missing.length > 0 && `${count(missing.length, "circuit")} ${verb}: ${listing(missing.map(told), 3)}.`;
}

function planOffer(job, network, tasks) {
  const { result, problem } = job;
  const size = problem === "repair" ? result.moves.length : result.demands.length - result.blocked;
  const label = problem === "repair" ? "Apply the moves…" : "Put in service…";
  const run = () => tasks.run("Storing…", (task) => (task.settle(), carryOut(job, network)));
  return () => size > 0 && button(label, run, { class: "primary", "data-key": "offer" });
}

function patchFor(network, srlgs) {
  const fibers = new Map();
  for (const { id, fibers: members } of srlgs)
    for (const fiber of members)
      fibers.set(fiber, [...new Set([...(fibers.get(fiber) ?? network.fibers.get(fiber).srlgs), id])]);
  return {
    fibers: Object.fromEntries([...fibers].map(([id, srlgs]) => [id, { srlgs }])),
    srlgs: Object.fromEntries(srlgs.filter(({ id }) => !network.srlgs.has(id)).map(({ id, name }) => [id, { name }])),
  };
}

function ductOffer({ result }, network, table, tasks, redraw) {
  Object.assign(table, { ticked: new Set(), onTick: redraw });
  const accept = () => {
    const ids = new Set([...table.ticked].map((row) => row.demand));
    const patch = patchFor(
      network,
      result.srlgs.filter(({ id }) => ids.has(id)),
    );
    tasks.run("Trying it…", (task) => revise(network, `Accept ${count(ids.size, "shared duct")}?`, patch, task));
  };
  return () => {
    const { size } = table.ticked;
    return [
      button(size ? `Accept ${count(size, "duct")}…` : "Accept…", accept, {
        class: "primary",
        disabled: !size,
        "data-key": "offer",
      }),
      !size && html("span", { class: "muted" }, "Tick the true ones in the table."),
    ];
  };
}

/** Return a function that makes the buttons. Disks are not offered: as SRLGs they leave no demand a diverse path. */
export function offersFor(job, network, tables, tasks, redraw) {
  const ducts =
    job.problem === "find-risks" && job.result.method === "corridor" && tables.find(({ id }) => id === "srlgs");
  if (network.isOwn && ducts) return ductOffer(job, network, ducts, tasks, redraw);
  return network.isOwn && ["provision", "repair"].includes(job.problem) ? planOffer(job, network, tasks) : () => null;
}
