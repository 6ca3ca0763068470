// Starts the page, switches between its views, and opens networks.

import { dropGoodNews, showAbout } from "./about.js";
import { onChanged } from "./changes.js";
import { showChooser, startChooser } from "./chooser.js";
import * as circuits from "./circuits.js";
import { withdrawQuestion } from "./confirm.js";
import { showCurl } from "./curl.js";
import { linkCuts, resetCuts } from "./cuts.js";
import { dock } from "./dock.js";
import { byId } from "./dom.js";
import * as fibers from "./fibers.js";
import * as importing from "./importing.js";
import { inventoryOf, isOutdated } from "./inventory.js";
import * as ipLayer from "./ip-layer.js";
import * as job from "./job.js";
import { leaveJobs, showJobs } from "./jobs.js";
import * as maintenance from "./maintenance.js";
import { setNetwork, showAll } from "./map.js";
import { loadNetwork } from "./network.js";
import * as paths from "./paths.js";
import { offerChoices } from "./pickers.js";
import * as risks from "./risks.js";
import { Tasks } from "./tasks.js";
import { forgetFate } from "./what-if.js";

// A view has `show()` and perhaps `leave()`. Those of the open network also have `reset(network)`.
const NETWORK_VIEWS = { circuits, fibers, maintenance, risks, paths, "ip-layer": ipLayer };
const VIEWS = {
  ...NETWORK_VIEWS,
  job,
  import: importing,
  networks: { show: showChooser },
  jobs: { show: showJobs, leave: leaveJobs },
};
const TAB_OF = { job: "jobs", import: "networks" };

const opening = new Tasks(byId("open-status"));
const tabs = [...document.querySelectorAll("nav button")];
const linked = () => new URLSearchParams(location.hash.slice(1));
const isNetworkView = (name) => Object.hasOwn(NETWORK_VIEWS, name);
const hasSameCuts = (link) => `${link.getAll("cut")}` === `${linkCuts(linked()).getAll("cut")}`;
let view = null;
let network = null;

function switchTo(next, ...details) {
  opening.clear();
  withdrawQuestion();
  VIEWS[view]?.leave?.();
  forgetFate();
  view = next;
  for (const tab of tabs) tab.setAttribute("aria-current", tab.dataset.view === (TAB_OF[view] ?? view));
  for (const part of document.querySelectorAll("[data-in]"))
    part.hidden = !part.dataset.in
      .split(" ")
      .some((name) => name === view || (name === "network" && isNetworkView(view)));
  document.querySelector("aside").scrollTop = 0;
  document.title = isNetworkView(view) ? `${network.name} · survroute` : "survroute";
  if (isNetworkView(view)) setNetwork(network);
  dock.show(view);
  showCurl(view);
  VIEWS[view].show(...details);
  if (isNetworkView(view) && network.unreadChange) openNetwork(network.id, view, network.unreadChange);
  else catchUp();
}

/** Others change circuits too, and an answer from a stale list could say that a window hits nobody. */
async function catchUp() {
  const [seen, seenIn] = [network, view];
  if (!isNetworkView(view) || !(await isOutdated(seen)) || network !== seen || view !== seenIn) return;
  if (!seen.unreadChange) openNetwork(seen.id, view, { text: "The network or its circuits were changed elsewhere." });
}

/** Switch to a view, and put it in the address. */
function go(next, ...details) {
  const link = new URLSearchParams(isNetworkView(next) ? { network: network.id } : {});
  link.set("view", next);
  if (isNetworkView(next)) linkCuts(link);
  if (`#${link}` !== location.hash) history.pushState(null, "", `#${link}`);
  switchTo(next, ...details);
}

/** `notice` tells of the change that led here, if one did. */
async function open(id, task, wanted, notice) {
  const next = await loadNetwork(id, task);
  const { live, waiting } = next.isOwn && !wanted ? await inventoryOf(next, task) : { live: [], waiting: [] };
  const link = linked();
  if (next.id !== network?.id) dock.forget();
  network = Object.assign(next, { madeBy: notice?.request });
  offerChoices(network);
  resetCuts(network, link.get("network") === id ? link.getAll("cut") : [], () => {
    history.replaceState(null, "", `#${linkCuts(linked())}`);
    VIEWS[view].show();
    catchUp();
  });
  const repair = () => (go("circuits"), circuits.repair());
  showAbout(network, notice, repair);
  for (const each of Object.values(NETWORK_VIEWS)) each.reset(network);
  for (const tab of tabs) tab.disabled = false;
  const first = wanted ?? (live.length + waiting.length > 0 ? "circuits" : "paths");
  (link.get("network") === id && (link.get("view") ?? first) === first ? switchTo : go)(first);
  if (first === "paths" && link.get("network") === id) paths.pick(link.get("from"), link.get("to"));
  if (first !== "fibers") showAll();
  // The button that had the focus is hidden now. From here the next Tab reaches the view's first control.
  byId("about").focus({ preventScroll: true });
}

function openNetwork(id, wanted, notice) {
  if (!isNetworkView(view) && view !== "networks") switchTo("networks");
  return opening.run("Opening the network…", (task) => open(id, task, wanted, notice));
}

function followLink() {
  const link = linked();
  const named = link.has("from") ? "paths" : link.get("view");
  const wanted = isNetworkView(named) ? named : undefined;
  if (link.has("job")) switchTo("job", link.get("job"));
  else if (!link.has("network")) switchTo(named === "jobs" ? "jobs" : "networks");
  else if (link.get("network") === network?.id && wanted && !link.has("from") && hasSameCuts(link)) switchTo(wanted);
  else openNetwork(link.get("network"), wanted);
}

for (const tab of tabs) tab.onclick = () => (dropGoodNews(), go(tab.dataset.view), showAll());
onChanged((id, notice) => {
  // Switching the view ends the reading, which must then begin again.
  if (id === network?.id) network.unreadChange = notice;
  return openNetwork(id, notice.view ?? (isNetworkView(view) ? view : undefined), notice);
});
startChooser({ open: openNetwork, files: (files) => go("import", files, network) });
byId("cancel-import").onclick = () => go("networks");
// A button often goes with what it was pressed for. The focus then returns to the top of the panel.
document.querySelector("aside").addEventListener("click", ({ target }) => {
  const isGone = (element) => !element.isConnected || element.closest("[hidden]");
  const { activeElement, body } = document;
  if (isGone(target) && (activeElement === body || isGone(activeElement)))
    byId(view === "job" ? "job-about" : "about").focus({ preventScroll: true });
});
addEventListener("hashchange", followLink);
document.addEventListener("visibilitychange", () => document.hidden || catchUp());
followLink();
