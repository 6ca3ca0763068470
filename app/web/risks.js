// The Risks view: the failures that hurt most, and the shared ducts and disaster areas that the map shows.

import { Answer } from "./answer.js";
import { solveRequest } from "./api.js";
import { isAiling } from "./changes.js";
import { circuitMarks, circuitTable } from "./circuit-list.js";
import { setCurl } from "./curl.js";
import { dock } from "./dock.js";
import { byId } from "./dom.js";
import { inventoryOf } from "./inventory.js";
import { setActions, setMarks } from "./map.js";
import { Tasks } from "./tasks.js";

const tasks = new Tasks(byId("risks-status"));
const answer = new Answer("risks", byId("risks-answer"), () => isOpen && show());
let network;
let inventory = null;
let tables = [];
let isOpen = false;

export function reset(next) {
  tasks.clear();
  answer.clear();
  [network, inventory, tables] = [next, null, []];
}

function ask(form, problem, fields, firstTable) {
  byId(form).onsubmit = (event) => {
    event.preventDefault();
    const request = solveRequest(problem, { ...network.reference, ...fields(event.target.elements) });
    answer.run("Searching…", network, request, { back: "Back to the risks", firstTable });
  };
}

function read() {
  tasks.run("Reading the circuits…", async (task) => {
    inventory = await inventoryOf(network, task);
    const live = inventory.live.filter(isAiling);
    const table = circuitTable(network, { live, waiting: [] }, new Map(), (circuit) =>
      setMarks(circuitMarks(network, circuit)),
    );
    tables = live.length ? [{ ...table, title: "Circuits at risk or broken" }] : [];
    if (isOpen) show();
  });
}

/** Say why a form cannot be used, or nothing. */
function hinder(form, reason) {
  byId(form).querySelector("button").disabled = Boolean(reason);
  byId(form).querySelector(".hindrance").textContent = reason || "";
}

export function show() {
  isOpen = true;
  setActions({});
  byId("risks-home").hidden = Boolean(answer.job);
  if (answer.show()) return;
  if (!inventory) read();
  const fibers = [...network.fibers.values()];
  const idle = inventory?.live.length === 0 && "This needs circuits in service.";
  const unmeasured = !network.hasFailureFigures && "This needs every fiber's length.";
  const unplaced =
    !fibers.some((f) => f.route || !(f.a.estimated || f.b.estimated)) &&
    "This needs a route map, or the sites' coordinates.";
  hinder("worst-form", idle);
  hinder("downtime-form", idle || unmeasured);
  hinder("duct-form", unplaced);
  hinder("disk-form", unplaced);
  const listed = fibers.filter(({ srlgs }) => srlgs.length).map(({ id }) => id);
  setMarks({ lines: listed.length ? [{ style: "highlight", label: "In a listed SRLG", fibers: listed }] : [] });
  dock.show("risks", tables);
  setCurl("risks", network.madeBy ?? network.request);
}

export function leave() {
  isOpen = false;
}

ask(
  "worst-form",
  "what-if",
  ({ sites }) => ({ survive: ["fiber", "srlg", ...(sites.checked ? ["node"] : [])] }),
  "failures",
);
ask("downtime-form", "availability", () => ({}), "risks");
ask("duct-form", "find-risks", ({ within, least }) => ({
  within_m: within.valueAsNumber,
  min_km: least.valueAsNumber,
}));
ask("disk-form", "find-risks", ({ radius }) => ({ method: "disk", radius_km: radius.valueAsNumber }));
