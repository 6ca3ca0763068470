// Circuits as rows of a table, and one of them as a card and as lines on the map.

import { button, html } from "./dom.js";
import { pointsAt, swatch } from "./map.js";
import { columnsOf } from "./table.js";
import { cellText, count, facts, km, percent } from "./words.js";

const SIDES = [
  ["Working", "first"],
  ["Protection", "second"],
];
const COLUMNS = columnsOf({
  Circuit: "text",
  Customer: "text",
  From: "text",
  To: "text",
  State: "text",
  Length: "km",
  Nines: "number",
  Target: "%",
  "Meets target": "flag",
  "Protection length": "km",
  Protection: "text",
  Notes: "list",
});
const TONES = { protected: "good", unprotected: "warn", "at-risk": "bad", broken: "bad" };

const stateOf = (circuit) => circuit.state ?? "not in service";

/** A broken path may name fibers that are gone. */
const known = (network, fibers) => fibers.filter((id) => network.fibers.has(id));

function lengthOf(network, path) {
  const lengths = path?.fibers.map((id) => network.fibers.get(id)?.length_km);
  return lengths?.every((length) => length != null) ? lengths.reduce((sum, length) => sum + length, 0) : null;
}

// Rounded down, since 3.999 nines are not four.
const ninesOf = (figures) => (figures?.nines == null ? null : Math.floor(figures.nines * 100) / 100);

export function circuitTable(network, { live, waiting }, nines, pick) {
  const row = (circuit) => {
    const {
      id,
      customer,
      source,
      target,
      paths = [],
      protection,
      labels = {},
      target_availability: promised,
    } = circuit;
    const figures = nines.get(id);
    const ends = [network.label(source), network.label(target)];
    const promise = [ninesOf(figures), promised == null ? null : promised * 100, figures?.meets_target];
    const rest = [lengthOf(network, paths[1]), protection, Object.values(labels)];
    const cells = [id, customer, ...ends, stateOf(circuit), lengthOf(network, paths[0]), ...promise, ...rest];
    return {
      cells,
      demand: id,
      fibers: known(
        network,
        paths.flatMap(({ fibers }) => fibers),
      ),
      circuit,
    };
  };
  const rows = [...live, ...waiting].map(row);
  return {
    id: "circuits",
    title: "Circuits",
    columns: COLUMNS,
    rows,
    pick: ({ circuit }) => pick(circuit),
    empty: "No circuits yet.",
  };
}

export function circuitMarks(network, { source, target, paths = [] }) {
  const ends = [
    { site: source, text: "A" },
    { site: target, text: "Z" },
  ];
  const lines = paths.map(({ fibers }, i) => ({
    label: SIDES[i][0],
    style: SIDES[i][1],
    fibers: known(network, fibers),
  }));
  const named = lines.flatMap(({ fibers }) =>
    fibers.flatMap((id) => [network.fibers.get(id).source, network.fibers.get(id).target]),
  );
  return { lines, named, pins: ends.filter(({ site }) => network.sites.has(site)) };
}

export function circuitCard(network, circuit, figures, { close, remove }) {
  const { id, customer, source, target, state, finding, paths = [], width = 1 } = circuit;
  const slots = (slot) => slot != null && (width > 1 ? `slots ${slot}–${slot + width - 1}` : `slot ${slot}`);
  const pathCard = (path, i) =>
    html(
      "div",
      { class: "path", ...pointsAt(known(network, path.fibers)) },
      html("h3", {}, swatch(SIDES[i][1]), SIDES[i][0]),
      html("p", {}, facts(km(lengthOf(network, path)), count(path.fibers.length, "hop"), slots(path.slot))),
      html("p", { class: "muted" }, network.readable(path.fibers.join(" › "))),
    );
  const downtime =
    figures &&
    `Down ${figures.exact ? "" : "at most "}${cellText(figures.downtime_minutes_per_year, {})} minutes a year`;
  const promise = circuit.target_availability != null && `target ${percent(circuit.target_availability)}`;
  return [
    html(
      "div",
      { class: "verdict" },
      html("h3", {}, id ?? "Without an id"),
      html("b", { class: `status ${TONES[state] ?? "plain"}` }, stateOf(circuit)),
      button("All circuits", close, { class: "link" }),
    ),
    html("p", { class: "muted" }, facts(`${network.label(source)} to ${network.label(target)}`, customer)),
    state &&
      state !== "protected" &&
      html("p", { class: `note ${TONES[state]}` }, network.readable(finding).replaceAll("`", "")),
    paths.map(pathCard),
    downtime && html("p", {}, facts(downtime, promise)),
    state && html("p", {}, button("Take out of service…", remove, { class: "link" })),
  ];
}
