// A fiber's slots as a row of squares, each of which names what holds it.

import { html } from "./dom.js";
import { figure, listing } from "./words.js";

const MOST_SLOTS = 800;
const KINDS = { working: "Working", protection: "Protection", reserved: "Reserved", free: "Free" };

export function slotStrip({ id, wavelengths, reserved = [] }, circuits, used) {
  const held = new Map();
  for (const { id: circuit, paths, width } of circuits)
    paths.forEach(({ fibers, slot }, i) => {
      for (let at = slot; slot != null && fibers.includes(id) && at < slot + width; at++)
        held.set(at, { kind: i ? "protection" : "working", by: [...(held.get(at)?.by ?? []), circuit] });
    });
  const size = wavelengths ?? [...held.keys(), ...reserved.flat()].reduce((a, b) => Math.max(a, b), -1) + 1;
  const slots = Array.from(
    { length: Math.min(size, MOST_SLOTS) },
    (_, at) =>
      held.get(at) ?? { kind: reserved.some(([first, last]) => first <= at && at <= last) ? "reserved" : "free" },
  );
  const square = ({ kind, by }, at) => {
    const title = `Slot ${at}: ${kind}${by ? `, ${listing(by)}` : ""}`;
    return html("li", { class: `slot as-${kind}`, title, "aria-label": title }, size <= 100 && `${at}`);
  };
  const present = Object.entries(KINDS).filter(([kind]) => slots.some((slot) => slot.kind === kind));
  return [
    used > held.size &&
      html(
        "p",
        { class: "note" },
        `Paths with no particular slot take ${figure(used - held.size)} of those shown as free.`,
      ),
    html("ol", { class: `slots${size > 100 ? " many" : ""}`, "aria-label": "Slots" }, slots.map(square)),
    html(
      "p",
      { class: "slot-key muted" },
      present.map(([kind, label]) => html("span", {}, html("i", { class: `slot as-${kind}` }), label)),
      size > MOST_SLOTS && `The first ${MOST_SLOTS} of ${figure(size)}`,
    ),
  ];
}
