// The failures that the visitor has set, and the buttons that set them.

import { button, byId, fill, html, refill } from "./dom.js";
import { pointsAt } from "./map.js";
import { picker, setField } from "./pickers.js";
import { count, figure } from "./words.js";

const MOST_SRLGS = 200;

let network;
let onChange;
export let failures = [];

const keyOf = ({ kind, id }) => `${kind}:${id}`;
const isCut = (risk) => failures.some((other) => keyOf(other) === keyOf(risk));

export function setFailures(risks) {
  failures = risks;
  render();
  onChange();
}

function toggle(risk) {
  setFailures(isCut(risk) ? failures.filter((other) => keyOf(other) !== keyOf(risk)) : [...failures, risk]);
}

const cutting = (kind) => (id) => ({
  hint: isCut({ kind, id }) ? "Click to restore" : "Click to cut",
  run: () => toggle({ kind, id }),
});

export const fiberAction = cutting("fiber");
export const siteAction = cutting("node");

/** A button that shows a risk's fibers while it is pointed at, and cuts or repairs it when pressed. */
export function riskButton(risk, label = network.riskLabel(risk)) {
  const attributes = { "data-key": keyOf(risk), "aria-pressed": String(isCut(risk)) };
  return button(label, () => toggle(risk), { ...attributes, ...pointsAt(network.fibersAt(risk)) });
}

export const riskButtons = (risks) =>
  html(
    "div",
    { class: "chips" },
    risks.map((risk) => riskButton(risk)),
  );

function render() {
  const repair = failures.length > 0 && button("Restore all", () => setFailures([]), { class: "link" });
  refill(
    byId("cut-list"),
    failures.map((risk) => riskButton(risk)),
    repair,
  );
  const search = byId("srlg-search").value.toLowerCase();
  const found = [...network.srlgs].filter(([id]) => id.toLowerCase().includes(search));
  refill(
    byId("srlgs"),
    found
      .slice(0, MOST_SRLGS)
      .map(([id, fibers]) =>
        riskButton({ kind: "srlg", id }, [id, html("span", { class: "muted" }, ` · ${count(fibers.length, "fiber")}`)]),
      ),
    found.length > MOST_SRLGS &&
      html("span", { class: "muted" }, `Search for ${figure(found.length - MOST_SRLGS)} more`),
  );
}

/** Put the cuts into the parameters of an address, and return those. */
export function linkCuts(link) {
  link.delete("cut");
  for (const risk of failures) link.append("cut", keyOf(risk));
  return link;
}

/** `keys` are the cuts of an address. Those that the network lacks are dropped. */
export function resetCuts(next, keys, changed) {
  const known = { fiber: next.fibers, srlg: next.srlgs, node: next.sites };
  const risks = [...new Set(keys)].map((key) => /^(fiber|srlg|node):(.+)$/s.exec(key)).filter(Boolean);
  failures = risks.map(([, kind, id]) => ({ kind, id })).filter(({ kind, id }) => known[kind].has(id));
  [network, onChange] = [next, changed];
  setField(byId("cut-fiber"), "");
  byId("srlg-section").classList.toggle("idle", network.srlgs.size === 0);
  byId("srlg-search").value = "";
  byId("srlg-search").hidden = network.srlgs.size <= 12;
  fill(byId("srlg-title"), "SRLGs ", html("small", { class: "muted" }, "Point to see, click to cut"));
  render();
}

byId("srlg-search").oninput = render;
picker(
  byId("cut-fiber"),
  "fiber or site",
  (text) => {
    const [kind, id] = network.fibers.has(text) ? ["fiber", text] : ["node", network.findSite(text)];
    return id === undefined ? undefined : { kind, id };
  },
  (risk) => {
    setField(byId("cut-fiber"), "");
    if (risk) toggle(risk);
  },
);
