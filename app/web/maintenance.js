// The Maintenance view: who is hit while some fibers or sites are out, and the moves that spare them.

import { Answer } from "./answer.js";
import { solveRequest } from "./api.js";
import { setCurl } from "./curl.js";
import { failures, fiberAction, siteAction } from "./cuts.js";
import { dock } from "./dock.js";
import { button, byId, fill, html } from "./dom.js";
import { inventoryOf, loadLines } from "./inventory.js";
import { setActions, setMarks } from "./map.js";
import { Tasks } from "./tasks.js";
import { banner, forgetFate } from "./what-if.js";

const PLAN_S = 20;

const tasks = new Tasks(byId("maintenance-status"));
const answer = new Answer("maintenance", byId("maintenance-answer"), () => isOpen && show());
let network;
let inventory = null;
let asked = null;
let isOpen = false;

export function reset(next) {
  tasks.clear();
  answer.clear();
  [network, inventory, asked] = [next, null, null];
}

function planMoves() {
  const ids = (kind) => failures.filter((risk) => risk.kind === kind).map(({ id }) => id);
  const exclude = Object.fromEntries(
    ["fiber", "srlg", "node"].filter((kind) => ids(kind).length).map((kind) => [`${kind}s`, ids(kind)]),
  );
  const request = solveRequest("repair", { ...network.reference, exclude, time_limit_s: PLAN_S });
  answer.run("Finding the moves…", network, request, { back: "Back to the impact" });
}

function askImpact() {
  const hit = ({ result }) => result.summary.down + result.summary.switched + result.exposed > 0;
  const actions = (job) => button("Get the moves", planMoves, { class: hit(job) && "primary", "data-key": "moves" });
  const request = solveRequest("what-if", { ...network.reference, failures });
  answer.run("Judging the circuits…", network, request, { actions, firstTable: "customers" });
}

export function show() {
  isOpen = true;
  setActions({ fiber: fiberAction, node: siteAction });
  if (!inventory)
    tasks.run("Reading the circuits…", async (task) => {
      inventory = await inventoryOf(network, task);
      if (isOpen) show();
    });
  const empty = inventory?.live.length === 0;
  fill(
    byId("maintenance-note"),
    empty && html("p", { class: "note" }, "No circuit is in service yet, so a window hits nobody."),
  );
  if (asked !== failures) answer.clear();
  forgetFate();
  if (answer.show()) return;
  setMarks({ failures, lines: inventory ? loadLines(inventory.load) : [] });
  dock.show("maintenance");
  setCurl("maintenance", network.madeBy ?? network.request);
  if (!failures.length) banner("", "Click the fibers or sites that will be out");
  else if (inventory && !empty) {
    asked = failures;
    askImpact();
  }
}

export function leave() {
  isOpen = false;
}
