// The Networks view: reference networks, stored ones, and the file drop.

import { call, fetchFile } from "./api.js";
import { setCurl } from "./curl.js";
import { button, byId, fill, html, refill } from "./dom.js";
import { workbookDownloads } from "./downloads.js";
import { Tasks } from "./tasks.js";
import { count, facts, figure, when } from "./words.js";

const FEATURED = new Map([
  ["sndlib/nobel-us", "The US research backbone"],
  ["sndlib/germany50", "A national mesh"],
  ["sndlib/cost266", "A pan-European core"],
  ["backbone/europe", "A continent, synthetic"],
]);
const CATALOG = { path: "v1/catalog", docs: "Networks/list_catalog" };
const STORED = { path: "v1/networks?limit=1000", docs: "Networks/list_networks" };
const MOST_ROWS = 50;

const tasks = new Tasks(byId("list-status"));
let catalog = null;
let handlers;

const size = (entry, ...more) =>
  html("span", { class: "muted" }, facts(count(entry.node_count, "site"), count(entry.fiber_count, "fiber"), ...more));

const choice = (id, ...label) => button(label, () => handlers.open(id), { "data-key": id });

function renderCatalog() {
  if (!catalog) return;
  const search = byId("catalog-search").value.trim().toLowerCase();
  const found = catalog.filter(({ key }) => key.toLowerCase().includes(search));
  const remark = (text) => html("li", {}, html("p", { class: "muted" }, text));
  fill(
    byId("catalog"),
    found.slice(0, MOST_ROWS).map((entry) => html("li", {}, choice(entry.network_id, entry.key, size(entry)))),
    found.length > MOST_ROWS && remark(`Search to find ${figure(found.length - MOST_ROWS)} more`),
    found.length === 0 && remark("No reference network has that in its name"),
  );
}

async function loadCatalog(task) {
  const real = ({ key }) => /^(sndlib|topozoo)\//.test(key);
  catalog = (await call(CATALOG, task)).items.sort((a, b) => real(b) - real(a));
  const featured = catalog.filter(({ key }) => FEATURED.has(key)).sort((a, b) => a.node_count - b.node_count);
  fill(
    byId("featured"),
    featured.map((entry) =>
      choice(entry.network_id, html("strong", {}, entry.key.split("/").at(-1)), FEATURED.get(entry.key), size(entry)),
    ),
  );
  byId("catalog-search").placeholder = `Search all ${figure(catalog.length)}`;
  renderCatalog();
}

export function showChooser() {
  setCurl("networks", STORED, CATALOG);
  tasks.run("Listing the networks…", async (task) => {
    const { items } = await call(STORED, task);
    refill(
      byId("stored"),
      items.map((each) => html("li", {}, choice(each.id, each.name || each.id, size(each, when(each.created_at))))),
    );
    if (!catalog) await loadCatalog(task);
  });
}

/** `on` has `open(id)` and `files(files)`. Files may be dropped anywhere, in any view. */
export function startChooser(on) {
  handlers = on;
  byId("catalog-search").oninput = renderCatalog;
  fill(byId("workbooks"), workbookDownloads());
  byId("try-sample").onclick = () =>
    tasks.run("Fetching the sample…", async (task) =>
      on.files([await fetchFile("v1/sample.xlsx", "sample.xlsx", task)]),
    );
  byId("file").onchange = ({ target }) => {
    if (target.files.length) on.files([...target.files]);
    target.value = "";
  };
  const dragging = (active) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", active);
    if (event.type === "drop" && event.dataTransfer.files.length) on.files([...event.dataTransfer.files]);
  };
  document.ondragover = dragging(true);
  document.ondragleave = document.ondrop = dragging(false);
}
