// What a dry run of an import shows: the columns as they were taken, the rows, and a sketch of the map.

import { html, svg } from "./dom.js";
import { columnsOf } from "./table.js";

const FIELDS = {
  Any: { ignore: "(not read)", id: "Id", name: "Name", source: "A end", target: "Z end", status: "Status" },
  Fibers: {
    srlgs: "SRLGs (ducts)",
    srlg_ticks: "Ticks for one SRLG",
    length_km: "Length in km",
    length_m: "Length in m",
    length_mi: "Length in miles",
    length_ft: "Length in feet",
    length_unit: "Unit of length",
    wavelengths: "Slots (channels)",
    latency_ms: "Latency in ms",
    latency_us: "Latency in µs",
    cost: "Cost",
    availability: "Availability",
    failure_probability: "Share of time down",
    repair_hours: "Repair time",
    geometry: "Drawn route (WKT)",
    one_way: "One way",
    in_service: "In service?",
    out_of_service: "Out of service?",
  },
  Sites: { lat: "Latitude", lon: "Longitude" },
  Circuits: {
    customer: "Customer",
    protection: "Protection",
    target_availability: "Target (SLA)",
    width: "Width in slots",
    route: "Working route",
    slot: "Working slot",
    protection_route: "Protection route",
    protection_slot: "Protection slot",
    max_length_km: "Longest path in km",
    max_latency_ms: "Highest latency in ms",
    max_hops: "Most hops",
  },
  SRLGs: { fibers: "The fibers in it" },
};
const KNOWN = Object.assign({}, ...Object.values(FIELDS));
const SKETCH = 1000;
const MOST_BENDS = 40;

function choice(column, given, correct) {
  const field = given ?? column.field ?? "ignore";
  const option = ([value, label]) => html("option", { value, selected: value === field }, label);
  const select = html(
    "select",
    {
      onchange: () => correct(column, select.value),
      "data-key": `${column.sheet}!${column.column}`,
      class: field === "ignore" && "muted",
    },
    !(field in KNOWN) &&
      html("option", { disabled: true, selected: true }, field === "labels" ? "Kept as a note" : field),
    Object.entries(FIELDS).map(([label, fields]) => html("optgroup", { label }, Object.entries(fields).map(option))),
  );
  return html("label", {}, html("span", {}, column.header || `Column ${column.column}`), select);
}

export function columnChoices(columns, corrections, correct) {
  const sheets = [...new Set(columns.map(({ sheet }) => sheet))];
  const given = ({ sheet, header }) => corrections.get(sheet ? `${sheet}!${header}` : header);
  return sheets.map((sheet) => [
    html("h3", {}, sheet ? `Columns of “${sheet}”` : "Columns"),
    html(
      "div",
      { class: "column-choices" },
      columns.filter((c) => c.sheet === sheet && c.header).map((c) => choice(c, given(c), correct)),
    ),
  ]);
}

export function previewTables({ network, services }) {
  const table = (title, kinds, items, cells) => ({
    id: title,
    title,
    columns: columnsOf(kinds),
    rows: items.map((item) => ({ cells: cells(item) })),
  });
  const ends = { From: "text", To: "text" };
  const percent = (share) => (share == null ? null : share * 100);
  return [
    table(
      "Fibers",
      {
        Fiber: "text",
        ...ends,
        Length: "km",
        Slots: "count",
        SRLGs: "list",
        Cost: "number",
        Availability: "%",
        Repair: "h",
      },
      network.fibers,
      (f) => [
        f.id,
        f.source,
        f.target,
        f.length_km,
        f.wavelengths,
        f.srlgs,
        f.cost,
        f.failure_probability == null ? null : percent(1 - f.failure_probability),
        f.repair_hours,
      ],
    ),
    table("Sites", { Site: "text", Name: "text", Latitude: "°", Longitude: "°" }, network.nodes, (n) => [
      n.id,
      n.name,
      n.lat,
      n.lon,
    ]),
    table(
      "Circuits",
      {
        Circuit: "text",
        Customer: "text",
        ...ends,
        Protection: "text",
        Target: "%",
        "Working route": "list",
        "Protection route": "list",
      },
      [...services, ...network.demands],
      (c) => [
        c.id,
        c.customer,
        c.source,
        c.target,
        c.protection,
        percent(c.target_availability),
        c.paths?.[0].fibers,
        c.paths?.[1]?.fibers,
      ],
    ),
  ].filter(({ rows }) => rows.length);
}

/** Enough of a map to see that the lines have met their sites. */
export function sketch({ nodes, fibers }) {
  const sites = new Map(nodes.filter(({ lat }) => lat != null).map(({ id, lon, lat }) => [id, [lon, lat]]));
  if (sites.size < 2) return null;
  const [[west, north]] = sites.values();
  const flat = ([lon, lat]) => [(((lon - west + 540) % 360) - 180) * Math.cos((north * Math.PI) / 180), north - lat];
  const thin = (route) =>
    route.filter((_, i) => i % Math.ceil(route.length / MOST_BENDS) === 0 || i === route.length - 1);
  const lines = fibers
    .map((f) => (f.route ? thin(f.route) : [sites.get(f.source), sites.get(f.target)]))
    .filter((line) => line.every(Boolean));
  const all = [...sites.values(), ...lines.flat()].map(flat);
  const [low, high] = [Math.min, Math.max].map((end) => all.reduce((a, b) => [end(a[0], b[0]), end(a[1], b[1])]));
  const scale = SKETCH / (Math.max(high[0] - low[0], high[1] - low[1]) || 1);
  const at = (position) =>
    flat(position)
      .map((value, axis) => ((value - low[axis]) * scale).toFixed(1))
      .join(" ");
  const [width, height] = [0, 1].map((axis) => (high[axis] - low[axis]) * scale + 60);
  return svg(
    "svg",
    { class: "sketch", viewBox: `-30 -30 ${width} ${height}`, role: "img", "aria-label": "A sketch of the network" },
    svg("path", { class: "fibers", d: lines.map((line) => `M${line.map(at).join("L")}`).join("") }),
    svg("path", { class: "spots", d: [...sites.values()].map((position) => `M${at(position)}h0`).join("") }),
  );
}
