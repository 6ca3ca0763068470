// Text fields that pick a site or a fiber: the keyboard's way to do what a click on the map does.

import { byId, fill, html } from "./dom.js";

export function offerChoices(network) {
  const sites = [...network.sites.values()].sort((a, b) => b.named - a.named || a.label.localeCompare(b.label));
  fill(
    byId("sites"),
    sites.map(({ label }) => html("option", { value: label })),
  );
  const fibers = [...network.fibers.values()];
  fill(
    byId("fibers"),
    fibers.map(({ id, a, b }) => html("option", { value: id, label: `${a.label} – ${b.label}` })),
  );
}

export function setField(input, text) {
  input.value = text;
  input.setCustomValidity("");
  input.removeAttribute("aria-invalid");
}

/** Return the site that a form's field names, or else mark the field as invalid. */
export function requireSite(input, network) {
  const id = network.findSite(input.value);
  input.setCustomValidity(id === undefined ? "The network has no such site." : "");
  return id;
}

/** Call `pick` with the id that `find` gives for the text, or with undefined for an empty field. */
export function picker(input, noun, find, pick) {
  const commit = () => {
    const id = input.value === "" ? undefined : find(input.value);
    if (id !== undefined || input.value === "") {
      setField(input, input.value);
      return pick(id);
    }
    input.setAttribute("aria-invalid", "true");
    input.setCustomValidity(`The network has no such ${noun}.`);
    if (document.activeElement === input) input.reportValidity();
  };
  input.onchange = commit;
  input.oninput = () => input.setCustomValidity("");
  input.onkeydown = (event) => {
    if (event.key === "Enter" && !event.isComposing) commit();
  };
}
