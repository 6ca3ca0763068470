// The Fibers view: each fiber's load and slots, and the form that edits, adds or deletes one.

import { revise } from "./changes.js";
import { setCurl } from "./curl.js";
import { dock } from "./dock.js";
import { button, byId, fill, html, refill } from "./dom.js";
import { fiberFields, fillFiberForm } from "./fiber-form.js";
import { inventoryOf, loadLines, loadRequest, loadText, shareOf } from "./inventory.js";
import { focusOn, setActions, setMarks, showAll } from "./map.js";
import { slotStrip } from "./slots.js";
import { columnsOf } from "./table.js";
import { Tasks } from "./tasks.js";
import { count, listing } from "./words.js";

const NEW = Symbol("new");
const COLUMNS = columnsOf({
  Fiber: "text",
  From: "text",
  To: "text",
  Length: "km",
  Slots: "count",
  "In use": "count",
  Free: "count",
  Full: "%",
  SRLGs: "list",
});

const tasks = new Tasks(byId("fibers-status"));
const saving = new Tasks(byId("fiber-status"));
const form = byId("fiber-form");
let network;
let inventory = null;
let table = null;
let picked = null;
let isOpen = false;

export function reset(next) {
  tasks.clear();
  saving.clear();
  [network, inventory, table, picked] = [next, null, null, null];
}

function fiberTable() {
  const row = ({ id, a, b, length_km, wavelengths, srlgs }) => {
    const load = inventory.load.get(id);
    const share = load && shareOf(load);
    const cells = [
      id,
      a.label,
      b.label,
      length_km,
      wavelengths,
      load?.used,
      load?.available,
      share == null ? null : Math.round(100 * share),
      srlgs,
    ];
    return { cells, demand: id, fibers: [id] };
  };
  const pick = ({ demand }) => {
    choose(demand);
    focusOn([demand]);
  };
  return { id: "fibers", title: "Fibers", columns: COLUMNS, rows: [...network.fibers.values()].map(row), pick };
}

function choose(id) {
  picked = id;
  saving.clear();
  if (id !== null) fillFiberForm(form, network.fibers.get(id));
  show();
  if (id === NEW) form.elements.fiber.focus();
}

function details() {
  const back = button("All fibers", () => (choose(null), showAll()), { class: "link" });
  if (picked === NEW) return html("div", { class: "verdict" }, html("h3", {}, "A new fiber"), back);
  const [fiber, load] = [network.fibers.get(picked), inventory.load.get(picked)];
  const riders = inventory.live.filter(({ paths }) => paths.some(({ fibers }) => fibers.includes(picked)));
  return [
    html(
      "div",
      { class: "verdict" },
      html("h3", {}, picked),
      html("span", { class: "muted" }, `${fiber.a.label} – ${fiber.b.label}`),
      back,
    ),
    load && [html("p", {}, loadText(load)), slotStrip(fiber, riders, load.used)],
    riders.length > 0 &&
      html(
        "p",
        { class: "muted" },
        `${count(riders.length, "circuit")}: ${listing(
          riders.map(({ id }) => id),
          12,
        )}`,
      ),
  ];
}

function overview() {
  const full = [...inventory.load.values()].filter(({ available }) => available === 0).map(({ id }) => id);
  return [
    full.length > 0 && html("p", { class: "note bad" }, `${count(full.length, "fiber")} full: ${listing(full)}.`),
    html("p", { class: "muted" }, "Click a fiber on the map or in the table to see its slots, or to change it."),
    network.isOwn &&
      html(
        "div",
        { class: "actions" },
        button("Add a fiber", () => choose(NEW), { "data-key": "add" }),
      ),
  ];
}

export function show() {
  isOpen = true;
  form.hidden = picked === null || !network.isOwn;
  byId("delete-fiber").hidden = picked === NEW;
  setCurl("fibers", network.madeBy, network.isOwn ? loadRequest(network) : network.request);
  if (!inventory) {
    fill(byId("fiber-details"));
    setActions({});
    setMarks({});
    dock.show("fibers");
    return tasks.run("Reading the load…", async (task) => {
      inventory = await inventoryOf(network, task);
      table = fiberTable();
      if (isOpen) show();
    });
  }
  const { load } = inventory;
  refill(byId("fiber-details"), picked === null ? overview() : details());
  setActions({
    fiber: (id) => ({ hint: load.has(id) ? loadText(load.get(id)) : "Click to see it", run: () => choose(id) }),
  });
  setMarks({
    lines: [...(network.fibers.has(picked) ? [{ style: "highlight", fibers: [picked] }] : []), ...loadLines(load)],
  });
  dock.show("fibers", [table]);
}

export function leave() {
  isOpen = false;
}

const store = (title, id, fields) =>
  saving.run("Trying it…", (task) => revise(network, title, { fibers: { [id]: fields } }, task));

form.onsubmit = (event) => {
  event.preventDefault();
  const fields = fiberFields(form, network, network.fibers.get(picked));
  const id = picked === NEW ? form.elements.fiber.value.trim() : picked;
  if (fields) store(`${picked === NEW ? "Add" : "Change"} the fiber ${id}?`, id, fields);
};
form.oninput = () => [...form.elements].forEach((input) => input.setCustomValidity(""));
byId("delete-fiber").onclick = () => store(`Delete the fiber ${picked}?`, picked, null);
