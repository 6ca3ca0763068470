// What can be done with an answer, wherever it is shown: store its plan, or accept its SRLGs.

import { carryOut, revise } from "./changes.js";
import { button, html } from "./dom.js";
import { count } from "./words.js";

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
