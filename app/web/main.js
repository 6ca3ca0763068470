// Starts the page, switches between its views, and opens networks.

import { showAbout } from "./about.js";
import { call } from "./api.js";
import { importRequest, showChooser, startChooser } from "./chooser.js";
import { setCurl, showCurl } from "./curl.js";
import { resetCuts } from "./cuts.js";
import { byId } from "./dom.js";
import { leaveJobs, showJobs } from "./jobs.js";
import { setNetwork } from "./map.js";
import * as minCuts from "./min-cuts.js";
import { loadNetwork } from "./network.js";
import * as paths from "./paths.js";
import { offerChoices } from "./pickers.js";
import { Tasks } from "./tasks.js";
import { forgetFate } from "./what-if.js";

// A view has `show()` and perhaps `leave()`. Those that share the map also have `reset(network, request)`.
const MAP_VIEWS = { paths, "min-cuts": minCuts };
const VIEWS = { ...MAP_VIEWS, networks: { show: showChooser }, jobs: { show: showJobs, leave: leaveJobs } };

const opening = new Tasks(byId("open-status"));
const tabs = [...document.querySelectorAll("nav button")];
let view = null;

function switchTo(next) {
  opening.clear();
  VIEWS[view]?.leave?.();
  forgetFate();
  view = next;
  for (const tab of tabs) tab.setAttribute("aria-current", tab.dataset.view === view);
  for (const part of document.querySelectorAll("[data-in]")) part.hidden = !part.dataset.in.split(" ").includes(view);
  showCurl(view);
  VIEWS[view].show();
}

const linked = () => new URLSearchParams(location.hash.slice(1));

async function open(id, task, imported) {
  const network = await loadNetwork(id, task);
  if (linked().get("network") !== id) history.pushState(null, "", `#${new URLSearchParams({ network: id })}`);
  document.title = `${network.name} · survroute`;
  offerChoices(network);
  setNetwork(network);
  resetCuts(network, () => VIEWS[view].show());
  showAbout(network, { justImported: Boolean(imported), reopen: () => openNetwork(id) });
  for (const each of Object.values(MAP_VIEWS)) each.reset(network, imported ?? network.request);
  for (const tab of tabs) tab.disabled = false;
  switchTo("paths");
  paths.pick(linked().get("from"), linked().get("to"));
  // The button that had the focus is hidden now. From here the next Tab reaches the first site's field.
  byId("about").focus({ preventScroll: true });
}

function inChooser(label, work) {
  if (view !== "networks") switchTo("networks");
  opening.run(label, work);
}

const openNetwork = (id) => inChooser("Opening the network…", (task) => open(id, task));

function importFile(file) {
  let stored;
  let request;
  inChooser(`Reading ${file.name}…`, async (task) => {
    // Trying again takes changed options, but must not store the file a second time.
    if (!stored) {
      request = importRequest(file);
      setCurl("networks", request);
      stored = await call(request, task);
    }
    await open(stored.id, task, request);
  });
}

function followLink() {
  const id = linked().get("network");
  if (id) openNetwork(id);
  else switchTo("networks");
}

for (const tab of tabs) tab.onclick = () => switchTo(tab.dataset.view);
startChooser({ open: openNetwork, file: importFile });
addEventListener("hashchange", followLink);
followLink();
