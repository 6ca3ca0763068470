// The Import view: how a file was read, what can be corrected, and the choice of where to store it.

import { call, ifOutdated } from "./api.js";
import { basedOn, describeChanges, storeFile } from "./changes.js";
import { confirmed } from "./confirm.js";
import { setCurl } from "./curl.js";
import { Dock } from "./dock.js";
import { byId, fill, html, refill } from "./dom.js";
import { columnChoices, previewTables, sketch } from "./import-preview.js";
import { Tasks } from "./tasks.js";
import { count, facts, telling, withControls } from "./words.js";

const tasks = new Tasks(byId("import-status"));
const storing = new Tasks(byId("store-status"));
const preview = new Dock(byId("import-rows"));
const form = byId("import-options");
const into = byId("import-into");
let files = [];
let columns = [];
let corrections = new Map();
let networks = [];
let trial = null;

function request(dry) {
  const options = [...new FormData(form)].filter(([name, value]) => value.trim() && (name !== "only" || into.value));
  options.push(...[...corrections].map((correction) => ["columns", correction.join("=")]));
  const base = networks.find(({ id }) => id === into.value);
  if (base) options.push(["into", base.id]);
  if (dry) options.push(["dry_run", "true"]);
  const query = options.length ? `?${new URLSearchParams(options)}` : "";
  return { path: `v1/networks/import${query}`, files, headers: base && basedOn(base), docs: "Networks/import_network" };
}

function correct({ sheet, header }, field) {
  corrections.set(sheet ? `${sheet}!${header}` : header, field);
  read();
}

function render() {
  const { network } = trial ?? {};
  const warnings = telling(trial?.warnings ?? []).map(withControls);
  byId("store-file").disabled = !trial;
  byId("store-file").textContent = into.value ? "Store the revision…" : "Store the network";
  const circuits = trial && trial.service_count + trial.demand_count;
  byId("import-summary").textContent = trial
    ? facts(
        count(trial.node_count, "site"),
        count(trial.fiber_count, "fiber"),
        circuits > 0 && count(circuits, "circuit"),
        trial.service_count > 0 && `${trial.service_count} in service`,
        `read as ${trial.format}`,
      )
    : "";
  fill(
    byId("import-notes"),
    trial?.changes &&
      html("div", { class: "changes" }, html("h3", {}, "What the revision changes"), describeChanges(trial)),
    warnings.length > 0 &&
      html(
        "div",
        { class: "note warn" },
        html("strong", {}, "What was assumed or left out"),
        html(
          "ul",
          { tabindex: 0 },
          warnings.map((text) => html("li", {}, text)),
        ),
      ),
    network && sketch(network),
  );
  refill(byId("import-columns"), columnChoices(columns, corrections, correct));
  preview.show("import", trial ? previewTables(trial) : []);
}

function read() {
  const asked = request(true);
  storing.clear();
  byId("store-file").disabled = true;
  setCurl("import", asked);
  tasks.run("Reading the file…", async (task) => {
    try {
      trial = await call(asked, task).catch(offerNewest);
      ({ columns } = trial);
    } catch (error) {
      // A misread column is the usual cause, so the columns stay open to correction.
      if (task.current) [trial, columns] = [null, error.problem?.columns ?? columns];
      throw error;
    } finally {
      if (task.current) render();
    }
  });
}

/** Offer the stored networks, the one with the id `first` before the others, and then read the file. */
function listAndRead(first) {
  tasks.run("Reading the file…", async (task) => {
    const { items } = await call({ path: "v1/networks?limit=1000" }, task);
    networks = items.sort((a, b) => (b.id === first) - (a.id === first));
    const option = ({ id, name, revision }) =>
      html("option", { value: id, selected: id === into.value }, `Revision ${revision + 1} of ${name || id}`);
    fill(into, into.options[0], networks.map(option));
    read();
  });
}

const offerNewest = ifOutdated("Compare with the newest revision", () => listAndRead(into.value));

/** Start on dropped files. `open` is the network that is open, if any. */
export function show(dropped, open) {
  [files, columns, corrections, networks, trial] = [dropped, [], new Map(), [], null];
  form.reset();
  preview.forget();
  fill(into, html("option", { value: "" }, "A new network"));
  byId("import-title").textContent = files.map(({ name }) => name).join(" + ");
  byId("import-title").focus();
  render();
  listAndRead(open?.id);
}

export const leave = () => tasks.clear();

form.onchange = into.onchange = read;
form.onsubmit = (event) => event.preventDefault();
byId("store-file").onclick = ({ target }) =>
  storing.run("Storing…", async () => {
    const title = `Store ${into.selectedOptions[0].text.replace("R", "r")}?`;
    if (into.value && !(await confirmed(title, "Store the revision", describeChanges(trial)))) return;
    target.disabled = true;
    await storeFile(request(false))
      .catch(offerNewest)
      .finally(() => (target.disabled = false));
  });
