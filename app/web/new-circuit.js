// The form for one more circuit.

import { byId, fill, html } from "./dom.js";
import { requireSite, setField } from "./pickers.js";

/** `submit(demand)` gets a valid demand, and `changed()` hears when the map should show something else. */
export function newCircuitForm(submit, changed) {
  const [box, form] = [byId("new-circuit"), byId("circuit-form")];
  const { source, target } = form.elements;
  let network;
  let taken = new Set();

  form.onsubmit = (event) => {
    event.preventDefault();
    const ends = [source, target].map((input) => requireSite(input, network));
    if (ends[0] !== undefined && ends[0] === ends[1]) target.setCustomValidity("A circuit needs two different sites.");
    const { circuit, customer, protection, slots, promised } = Object.fromEntries(new FormData(form));
    if (taken.has(circuit.trim())) form.elements.circuit.setCustomValidity("A circuit has this id already.");
    if (!form.reportValidity()) return;
    submit({
      ...(circuit.trim() && { id: circuit.trim() }),
      source: ends[0],
      target: ends[1],
      ...(customer.trim() && { customer: customer.trim() }),
      protection,
      ...(slots > 1 && { width: Number(slots) }),
      ...(promised && { target_availability: Number(`${Number(promised)}e-2`) }),
    });
  };
  form.oninput = () => [...form.elements].forEach((input) => input.setCustomValidity(""));
  box.ontoggle = source.onchange = target.onchange = changed;

  return {
    get isOpen() {
      return box.open;
    },
    reset(next) {
      network = next;
      form.reset();
      form.oninput();
      box.open = false;
    },
    refuseIds: (ids) => (taken = new Set(ids)),
    offerCustomers: (names) =>
      fill(
        byId("customers"),
        names.map((value) => html("option", { value })),
      ),
    pins: () =>
      [source, target]
        .map((input, i) => ({ site: input.value ? network.findSite(input.value) : undefined, text: "AZ"[i] }))
        .filter(({ site }) => box.open && site !== undefined),
    siteAction(id) {
      const ending = source.value && !target.value;
      const run = () => {
        setField(target, ending ? network.label(id) : "");
        if (!ending) setField(source, network.label(id));
        changed();
      };
      return { hint: ending ? "Click to end here" : "Click to start here", run };
    },
  };
}
