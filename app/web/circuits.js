// The Circuits view: every circuit with its state and nines, and the plans that protect them or add one.

import { Answer, figureList } from "./answer.js";
import { solve, solveRequest } from "./api.js";
import { isAiling, takeOutOfService } from "./changes.js";
import { circuitCard, circuitMarks, circuitTable } from "./circuit-list.js";
import { setCurl } from "./curl.js";
import { dock } from "./dock.js";
import { button, byId, fill, html, refill } from "./dom.js";
import { auditDownloads } from "./downloads.js";
import { inventoryOf, listRequest, loadLines, loadText } from "./inventory.js";
import { focusOn, setActions, setMarks, showAll } from "./map.js";
import { newCircuitForm } from "./new-circuit.js";
import { Tasks } from "./tasks.js";
import { count } from "./words.js";

const PLAN_S = 20;
const DISCARD = { back: "Back to the circuits" };

const tasks = new Tasks(byId("circuits-status"));
const acting = new Tasks(byId("circuit-status"));
const answer = new Answer("circuits", byId("circuits-answer"), () => isOpen && show());
const form = newCircuitForm(
  (demand) => plan("provision", { demands: [demand] }),
  () => isOpen && show(),
);
let network;
let inventory = null;
let nines = new Map();
let table = null;
let picked = null;
let isOpen = false;

export function reset(next) {
  tasks.clear();
  acting.clear();
  answer.clear();
  [network, inventory, nines, table, picked] = [next, null, new Map(), null, null];
  form.reset(next);
}

function plan(problem, fields) {
  answer.run(
    "Planning…",
    network,
    solveRequest(problem, { ...network.reference, ...fields, time_limit_s: PLAN_S }),
    DISCARD,
  );
}

export const repair = () => plan("repair", {});

function provision(protection) {
  const asked = (demand) =>
    protection && !demand.paths && demand.protection !== "shared" ? { ...demand, protection } : demand;
  plan("provision", { demands: inventory.waiting.map(asked) });
}

const ninesRequest = () => solveRequest("availability", { ...network.reference, store: false });

const hasNines = () => inventory.live.length > 0 && network.hasFailureFigures;

function read() {
  tasks.run("Reading the circuits…", async (task) => {
    const render = () => {
      table = circuitTable(network, inventory, nines, pick);
      if (isOpen) show();
    };
    inventory = await inventoryOf(network, task);
    form.offerCustomers(customers());
    form.refuseIds([...inventory.live, ...inventory.waiting].map(({ id }) => id));
    fill(byId("audit"), network.isOwn && auditDownloads(network, customers(inventory.live)));
    render();
    if (!hasNines()) return;
    const { result } = await solve({ ...ninesRequest(), unasked: true }, task);
    nines = new Map(result.services.map((service) => [service.id, service]));
    render();
  });
}

const customers = (circuits = [...inventory.live, ...inventory.waiting]) =>
  [...new Set(circuits.map(({ customer }) => customer).filter(Boolean))].sort();

function pick(circuit) {
  picked = circuit;
  acting.clear();
  show();
  const { lines, pins } = circuitMarks(network, circuit);
  focusOn(
    lines.flatMap(({ fibers }) => fibers),
    pins.map(({ site }) => site),
  );
}

function offers() {
  const { live, waiting } = inventory;
  const bare = live.filter(({ paths }) => paths.length === 1).length;
  const ailing = live.filter(isAiling).length;
  const offer = (text, ...buttons) =>
    html("div", { class: "offer" }, html("p", {}, text), html("div", { class: "actions" }, buttons));
  const choice = (label, run, first) => button(label, run, { class: first && "primary", "data-key": label });
  const listed = waiting.some(({ protection }) => protection === "none");
  return [
    waiting.length > 0 &&
      offer(
        `${count(waiting.length, "circuit")} not in service yet.`,
        choice("Protect them all", () => provision("dedicated"), true),
        choice("With shared protection", () => provision("shared")),
        listed && choice("As listed", () => provision()),
      ),
    bare + ailing > 0 &&
      offer(
        [
          bare && `${count(bare, "live circuit")} without protection.`,
          ailing && `${count(ailing, "circuit")} at risk or broken.`,
        ]
          .filter(Boolean)
          .join(" "),
        bare > 0 && choice("Protect the live ones", () => plan("repair", { protect: true }), !waiting.length),
        ailing > 0 && choice("Repair", repair, !waiting.length && !bare),
      ),
  ];
}

function summary() {
  const { live, waiting } = inventory;
  if (live.length + waiting.length === 0)
    return html(
      "p",
      { class: "muted" },
      "No circuits yet. Add one here, or drop a workbook that has a sheet of circuits.",
    );
  const missed = [...nines.values()].filter((service) => service.meets_target === false).length;
  return figureList([
    { label: "In service", value: live.length },
    { label: "Protected", value: live.filter(({ state }) => state === "protected").length },
    ...(nines.size ? [{ label: "Miss their target", value: missed }] : []),
  ]);
}

export function show() {
  isOpen = true;
  setActions({});
  byId("circuits-home").hidden = Boolean(answer.job) || !inventory;
  if (answer.show()) return;
  if (!inventory) {
    setMarks({});
    dock.show("circuits");
    return read();
  }
  const card =
    picked &&
    circuitCard(network, picked, nines.get(picked.id), {
      close: () => ((picked = null), show(), showAll()),
      remove: () => acting.run("Deleting…", (task) => (task.settle(), takeOutOfService(network, picked))),
    });
  refill(byId("circuits-summary"), card || [summary(), offers()]);
  const hint = (id) => inventory.load.has(id) && { hint: loadText(inventory.load.get(id)) };
  setActions({ fiber: hint, node: form.isOpen ? form.siteAction : undefined });
  setMarks(
    picked && !form.isOpen ? circuitMarks(network, picked) : { lines: loadLines(inventory.load), pins: form.pins() },
  );
  dock.show("circuits", [table]);
  setCurl(
    "circuits",
    network.madeBy,
    ...(network.isOwn ? [listRequest(network)] : [network.request]),
    hasNines() && ninesRequest(),
  );
}

export function leave() {
  isOpen = false;
}
