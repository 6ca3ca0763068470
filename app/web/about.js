// The open network's name, size and warnings, and what the last change did to it.

import { deleteNetwork, revise, storeCopy } from "./changes.js";
import { button, byId, fill, html } from "./dom.js";
import { networkDownloads } from "./downloads.js";
import { Tasks } from "./tasks.js";
import { count, facts, listing, telling, withControls } from "./words.js";

const tasks = new Tasks(html("div", { class: "task" }));

function placeholderOffer(network) {
  const { placeholders, stored } = network;
  if (!placeholders.length || !network.isOwn) return null;
  const without = ({ id, srlgs }) => [id, { srlgs: srlgs.filter((srlg) => !placeholders.includes(srlg)) }];
  const drop = (task) =>
    revise(network, "Drop the placeholder SRLG?", { fibers: Object.fromEntries(stored.fibers.map(without)) }, task);
  return html(
    "div",
    { class: "note warn" },
    html("p", {}, `SRLG ${listing(placeholders)} holds every fiber, so no two paths are diverse.`),
    button("Drop the placeholder SRLG", () => tasks.run("Trying it…", drop)),
  );
}

function noticeBox({ text, harmed = [], tone = "good" }, repair) {
  const dismiss = (then) => () => {
    box.remove();
    then?.();
  };
  const broken = harmed.some(({ state }) => state === "broken");
  const names = listing(
    harmed.map(({ id, customer }) => (customer ? `${id} (${customer})` : id)),
    5,
  );
  const box = html(
    "div",
    { class: `note ${harmed.length ? "bad" : tone}`, id: "notice", role: "status" },
    html(
      "p",
      {},
      text,
      harmed.length > 0 && ` ${count(harmed.length, "circuit")} lost ${broken ? "a path or " : ""}diversity: ${names}.`,
    ),
    harmed.length > 0 && button("Repair them", dismiss(repair), { class: "primary" }),
    button("×", dismiss(), { class: "link close", "aria-label": "Dismiss" }),
  );
  return box;
}

/** A notice of harm stays until it is dealt with. */
export const dropGoodNews = () => document.querySelector("#notice:not(.bad)")?.remove();

export function showAbout(network, notice, repair) {
  const warnings = telling(network.stored.warnings).map(withControls);
  const size = facts(
    count(network.sites.size, "site"),
    count(network.fibers.size, "fiber"),
    network.srlgs.size > 0 && count(network.srlgs.size, "SRLG"),
    network.revision > 1 && `revision ${network.revision}`,
    !network.layout.geographic && "schematic layout",
  );
  const store = () => {
    copy.disabled = true;
    return storeCopy(network).finally(() => (copy.disabled = false));
  };
  const copy = button("Store a copy", () => tasks.run("Storing…", store), { class: "link" });
  tasks.clear();
  fill(
    byId("about"),
    html("div", {}, html("h2", {}, network.name), html("p", { class: "muted" }, size)),
    !network.isOwn && html("p", { class: "muted" }, "Read-only. ", copy, " to keep circuits on it."),
    notice && noticeBox(notice, repair),
    warnings.length > 0 &&
      html(
        "details",
        { class: "note warn" },
        html("summary", {}, count(warnings.length, "warning")),
        html(
          "ul",
          {},
          warnings.map((warning) => html("li", {}, warning)),
        ),
      ),
    placeholderOffer(network),
    tasks.element,
  );
  const remove = () => tasks.run("Deleting…", (task) => deleteNetwork(network, task));
  fill(
    byId("network-downloads"),
    networkDownloads(network),
    network.isOwn && html("div", { class: "downloads" }, button("Remove this network…", remove, { class: "link" })),
  );
}
