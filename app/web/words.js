// Numbers and counts as text.

export const figure = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });

export const count = (n, noun) => `${figure(n)} ${noun}${n === 1 ? "" : "s"}`;

export const km = (value) => (value == null ? null : `${figure(value, value < 100 ? 1 : 0)} km`);

export const ms = (value) => (value == null ? null : `${figure(value, Math.abs(value) < 1 ? 3 : 2)} ms`);

export const percent = (share) => `${figure(share * 100, 6)}%`;

export const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

const SHORT = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const PLACES = [0, 5].map((digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }));
const SHARE = new Intl.NumberFormat("en", { maximumFractionDigits: 9 });

/** A value of a view's table, by its column's kind and unit. */
export function cellText(value, { kind, unit }) {
  if (value == null) return "";
  if (Array.isArray(value)) return value.join(", ");
  if (typeof value !== "number") return typeof value === "boolean" ? (value ? "yes" : "no") : value;
  if (value !== 0 && Math.abs(value) < 0.001) return value.toExponential(2);
  if (kind === "probability") return (value > 0.9 ? SHARE : SHORT).format(value);
  if (unit === "%" || unit === "°") return PLACES[1].format(value);
  return (Math.abs(value) >= 100 || Number.isInteger(value) ? PLACES[0] : SHORT).format(value);
}

export const facts = (...parts) => parts.filter(Boolean).join(" · ");

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function listing(items, most = 8) {
  const rest = items.length - most;
  return items.slice(0, most).join(", ") + (rest > 0 ? ` and ${figure(rest)} more` : "");
}

const OPTIONS = {
  snap_m: "the distance under “More options”",
  keep: "“Keep what would be left out” under “More options”",
  columns: "a column's list",
  network: "“Sheet or topology” under “More options”",
  decimal: "“Decimal sign” under “More options”",
  encoding: "“Encoding” under “More options”",
  into: "it under “Store it as”",
};

/** Name the import's controls in the place of its query parameters. */
export const withControls = (text) => text.replace(/\?(\w+)=[\w=-]*/g, (whole, name) => OPTIONS[name] ?? whole);

/** Guesses at columns show in the columns' lists, and would bury the other warnings. */
export const telling = (warnings) => warnings.filter((text) => !/^Took the \w+ from the column/.test(text));

const UUID = /\{?[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\}?/gi;

/** Return a function that puts names in the place of a GIS's UUIDs, as the service does in its views. */
export function readableIn({ nodes, fibers }) {
  const names = new Map(nodes.map(({ id, name }) => [id, name || id]));
  const ends = new Map(fibers.map((f) => [f.id, `${names.get(f.source)} – ${names.get(f.target)}`]));
  const label = (id) => {
    const short = id.replace("{", "").slice(0, 8);
    return names.get(id) ?? (ends.has(id) ? `${ends.get(id)} (${short})` : short);
  };
  return (text) => text.replace(UUID, label);
}
