// Every change that the page makes to what is stored. Each asks first, and then has the network read again.

import { ApiError, call, ifOutdated, networkPath } from "./api.js";
import { bullets, confirmed } from "./confirm.js";
import { html } from "./dom.js";
import { count, facts, listing, readableIn } from "./words.js";

const NOUNS = {
  nodes: "site",
  fibers: "fiber",
  srlgs: "SRLG name",
  demands: "wanted circuit",
  services: "live circuit",
};
const FIELDS = { srlgs: "SRLGs", length_km: "length", wavelengths: "slots", source: "A end", target: "Z end" };
const AILING = ["at-risk", "broken"];

let reopen;

/** `handler(id, notice)` opens a network. A notice is {text, request, harmed?, view?}. */
export const onChanged = (handler) => (reopen = handler);

export const isAiling = ({ state }) => AILING.includes(state);

const paragraph = (text) => text && html("p", {}, text);
const called = ({ id, customer }) => (customer ? `${id} (${customer})` : id);
const endsOf = ({ source, target }, network) => `${network.label(source)} to ${network.label(target)}`;

export const harmedBy = (touched) => touched.filter((each) => isAiling(each) && each.state !== each.state_before);

/** The dry run of an import has the new `network`, and so the names of its sites. */
function changeLines({ changes, network }) {
  const names = new Map(network?.nodes.map(({ id, name }) => [id, name]));
  const lines = changes.fields.map((field) => `The network's ${field.replace("_", " ")} changes`);
  for (const [kind, noun] of Object.entries(NOUNS)) {
    const { added, removed, changed } = changes[kind];
    const fields = [...new Set(Object.values(changed).flat())].map((name) => FIELDS[name] ?? name.replaceAll("_", " "));
    for (const [ids, verb] of [
      [added, "added"],
      [removed, "deleted"],
      [Object.keys(changed), `changed (${fields.join(", ")})`],
    ])
      if (ids.length)
        lines.push(
          `${count(ids.length, noun)} ${verb}: ${listing(kind === "nodes" ? ids.map((id) => names.get(id) || id) : ids)}`,
        );
  }
  return lines;
}

/** What a revision changes, from a dry run's answer. */
export function describeChanges(trial, readable = readableIn(trial.network)) {
  const moved = trial.touched_services.filter((each) => each.state !== each.state_before);
  const fate = (each) => readable(`${called(each)}: ${each.state_before} → ${each.state}. ${each.finding}`);
  // A circuit is no safer for a duct that has been forgotten.
  const forgets = Object.values(trial.changes.fibers.changed).flat().includes("srlgs");
  return [
    bullets(changeLines(trial).map(readable)) || paragraph("Nothing differs."),
    moved.length > 0
      ? html(
          "div",
          { class: `note ${moved.some(isAiling) ? "bad" : forgets ? "warn" : "good"}` },
          `The state of ${count(moved.length, "circuit")} changes${forgets ? ", as the SRLGs do" : ""}:`,
          bullets(moved.map(fate)),
        )
      : paragraph("No circuit changes its state."),
  ];
}

export const basedOn = ({ revision }) => ({ "If-Match": `"${revision}"` });

const offerNewest = (id) =>
  ifOutdated("Open the network as it is now", () => reopen(id, { text: "This is the network as it is now." }));

export async function revise(network, title, patch, task) {
  const request = {
    method: "PATCH",
    path: network.path,
    headers: basedOn(network),
    body: patch,
    docs: "Networks/patch_network",
  };
  const trial = await call({ ...request, path: `${network.path}?dry_run=true` }, task).catch(offerNewest(network.id));
  task.settle();
  if (changeLines(trial).length === 0)
    throw new ApiError("Nothing differs, so there is nothing to store.", { remedy: null });
  const kept = paragraph(`This stores revision ${network.revision + 1}. The earlier ones are kept.`);
  const told = describeChanges(trial, network.readable);
  if (!(await confirmed(network.readable(title), "Store the revision", told, kept))) return;
  const { revision, touched_services: touched } = await call(request).catch(offerNewest(network.id));
  await reopen(network.id, { text: `Revision ${revision} is stored.`, request, harmed: harmedBy(touched) });
}

function describePlan({ problem, result }, network) {
  if (problem === "provision") {
    const served = result.demands.filter(({ paths }) => paths.length);
    const line = (d) =>
      `${called({ ...d, id: d.id ?? "A new circuit" })}: ${endsOf(d, network)}, ${d.protection === "none" ? "unprotected" : `${d.protection} protection`}`;
    return [
      `Put ${count(served.length, "circuit")} in service?`,
      "Put in service",
      paragraph("Their slots are reserved. No circuit in service moves."),
      result.blocked > 0 && paragraph(`${count(result.blocked, "blocked circuit")} will stay out of service.`),
      bullets(served.map(line)),
    ];
  }
  const line = (move) =>
    `${called(move)}: new ${move.moved.join(" and ")} path${move.make_before_break ? "" : ", after the old one is released"}`;
  return [
    `Change the paths of ${count(result.moves.length, "circuit")}?`,
    "Apply the moves",
    paragraph(
      result.working_moves
        ? `${count(result.working_moves, "working path")} will move, which interrupts that traffic for a moment.`
        : "No working path moves.",
    ),
    result.unrepaired.length > 0 && paragraph(`Not repaired: ${listing(result.unrepaired.map(({ id }) => id))}.`),
    bullets(result.moves.map(line)),
  ];
}

/** Store the plan of a provision or repair job. */
export async function carryOut(job, network) {
  if (!(await confirmed(...describePlan(job, network)))) return;
  const request = {
    path: `${networkPath(job.network_id)}/services`,
    body: { job_id: job.id },
    docs: "Services/create_services",
  };
  const { items, repeated } = await call(request).catch(offerNewest(job.network_id));
  const done = `${count(items.length, "circuit")} ${job.problem === "repair" ? "moved" : "put in service"}.`;
  const again = { text: "Nothing was changed: this plan was stored before. Make a new one if need be.", tone: "warn" };
  await reopen(job.network_id, { ...(repeated ? again : { text: done }), request, view: "circuits" });
}

export async function takeOutOfService(network, circuit) {
  // A browser resolves these in an address however they are encoded, so the request would go to the network itself.
  if ([".", ".."].includes(circuit.id))
    throw new ApiError("A circuit with this id cannot be taken out on this page, only through the API.", {
      remedy: null,
    });
  const effect = facts(endsOf(circuit, network), circuit.customer);
  const text = paragraph("Its record is deleted, and its slots are free for others.");
  if (!(await confirmed(`Take ${circuit.id} out of service?`, "Take it out", paragraph(effect), text))) return;
  const request = {
    method: "DELETE",
    path: `${network.path}/services/${encodeURIComponent(circuit.id)}`,
    docs: "Services/delete_service",
  };
  await call(request);
  await reopen(network.id, { text: `${circuit.id} is out of service.`, request });
}

export async function deleteNetwork(network, task) {
  const { total } = await call({ path: `${network.path}/services?limit=1` }, task);
  task.settle();
  const [revisions, circuits] = [count(network.revision, "revision"), count(total, "live circuit")];
  const lost = `Its ${revisions}, its routings, its jobs and ${circuits} are deleted for good.`;
  if (!(await confirmed(`Delete the network ${network.name}?`, "Delete the network", paragraph(lost)))) return;
  const request = { method: "DELETE", path: `${network.path}?cascade=true`, headers: basedOn(network) };
  await call(request).catch(offerNewest(network.id));
  history.replaceState(null, "", "#view=networks");
  location.reload();
}

export async function storeCopy(network) {
  const request = {
    method: "POST",
    path: `v1/catalog/${network.id.replace("catalog:", "")}`,
    docs: "Networks/store_catalog_network",
  };
  await reopen((await call(request)).id, { text: "This is your own copy.", request });
}

/** Store a file whose dry run the visitor has seen. */
export async function storeFile(request) {
  const { id, revision, touched_services: touched } = await call(request);
  const text = revision > 1 ? `Revision ${revision} is stored.` : "The network is stored.";
  await reopen(id, { text, request, harmed: harmedBy(touched) });
}
