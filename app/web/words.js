// Numbers and counts as text.

export const figure = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });

export const count = (n, noun) => `${figure(n)} ${noun}${n === 1 ? "" : "s"}`;

export const km = (value) => (value == null ? null : `${figure(value, value < 100 ? 1 : 0)} km`);

export const ms = (value) => (value == null ? null : `${figure(value, Math.abs(value) < 1 ? 3 : 2)} ms`);

export const facts = (...parts) => parts.filter(Boolean).join(" · ");

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function listing(items, most = 8) {
  const rest = items.length - most;
  return items.slice(0, most).join(", ") + (rest > 0 ? ` and ${figure(rest)} more` : "");
}
