// Puts a fiber into its form, and reads back what differs.

import { requireSite, setField } from "./pickers.js";

const NUMBERS = ["length_km", "wavelengths", "repair_hours"];

function texts(fiber) {
  return {
    fiber: fiber?.id ?? "",
    source: fiber?.a.label ?? "",
    target: fiber?.b.label ?? "",
    srlgs: fiber?.srlgs.join("; ") ?? "",
    reserved: (fiber?.reserved ?? []).map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(", "),
    ...Object.fromEntries(NUMBERS.map((name) => [name, `${fiber?.[name] ?? ""}`])),
  };
}

export function fillFiberForm(form, fiber) {
  for (const [name, text] of Object.entries(texts(fiber))) setField(form.elements[name], text);
  form.elements.fiber.closest("label").hidden = form.elements.fiber.disabled = Boolean(fiber);
}

/** Return the fields of a merge patch, or nothing if the form has a fault, which it then shows. */
export function fiberFields(form, network, fiber) {
  const { elements } = form;
  const [source, target] = [elements.source, elements.target].map((input) => requireSite(input, network));
  if (source !== undefined && source === target)
    elements.target.setCustomValidity("A fiber needs two different sites.");
  if (!fiber && network.fibers.has(elements.fiber.value.trim()))
    elements.fiber.setCustomValidity("A fiber has this name already.");
  if (!form.reportValidity()) return null;
  const ranges = (elements.reserved.value.match(/\d+(\s*[-–]\s*\d+)?/g) ?? []).map((range) =>
    range.match(/\d+/g).map(Number),
  );
  const values = {
    source,
    target,
    srlgs: elements.srlgs.value
      .split(";")
      .map((name) => name.trim())
      .filter(Boolean),
    reserved: ranges.length ? ranges.map((range) => [range[0], range.at(-1)]) : null,
    ...Object.fromEntries(
      NUMBERS.map((name) => [name, elements[name].value === "" ? null : elements[name].valueAsNumber]),
    ),
  };
  // What was not touched is not sent, so an SRLG with a semicolon in its name stays whole.
  const before = texts(fiber);
  const fields = Object.fromEntries(Object.entries(values).filter(([name]) => elements[name].value !== before[name]));
  const moved = fiber && (source !== fiber.source || target !== fiber.target);
  return moved ? { route: null, length_km: null, ...fields } : fields;
}
