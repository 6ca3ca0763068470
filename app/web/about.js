// The open network's name, size and warnings, and the offer to drop placeholder SRLGs.

import { call } from "./api.js";
import { button, byId, fill, html } from "./dom.js";
import { networkDownloads } from "./downloads.js";
import { Tasks } from "./tasks.js";
import { count, facts, listing } from "./words.js";

function placeholderOffer(network, reopen) {
  const { placeholders, stored } = network;
  if (!placeholders.length) return null;
  const tasks = new Tasks(html("div", { id: "drop-status" }));
  const drop = async (task) => {
    const fibers = stored.fibers.map((f) => ({ ...f, srlgs: f.srlgs.filter((id) => !placeholders.includes(id)) }));
    const headers = { "If-Match": `"${stored.revision}"` };
    await call({ method: "PUT", path: network.path, headers, body: { ...stored, fibers } }, task);
    reopen();
  };
  return html(
    "div",
    { class: "note warn" },
    html("p", {}, `SRLG ${listing(placeholders)} holds every fiber. Dropping it stores a new revision.`),
    button("Drop the placeholder SRLG", () => tasks.run("Storing…", drop)),
    tasks.element,
  );
}

export function showAbout(network, { justImported, reopen }) {
  const { warnings } = network.stored;
  const size = facts(
    count(network.sites.size, "site"),
    count(network.fibers.size, "fiber"),
    network.srlgs.size > 0 && count(network.srlgs.size, "SRLG"),
    network.revision > 1 && `revision ${network.revision}`,
    !network.layout.geographic && "schematic layout",
  );
  fill(
    byId("about"),
    html("div", {}, html("h2", {}, network.name), html("p", { class: "muted" }, size)),
    warnings.length > 0 &&
      html(
        "details",
        { class: "note warn", open: justImported },
        html("summary", {}, count(warnings.length, "warning")),
        html(
          "ul",
          {},
          warnings.map((warning) => html("li", {}, warning)),
        ),
      ),
    placeholderOffer(network, reopen),
  );
  fill(byId("network-downloads"), networkDownloads(network));
}
