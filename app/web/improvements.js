// What can be asked of an IP layer beyond its min cuts: reroute, augment, compare and design.

import { Answer } from "./answer.js";
import { solveRequest } from "./api.js";
import { button, byId, html } from "./dom.js";

const SEARCH_S = 20;
const BACK = "Back to the min cuts";

/**
 * `layer` gives the view's `network()`, its `subject()` (the network and the routing), `survive()`, the `result()` of its
 * min cuts, its `lightpaths()` and `routingOf(value)`. It can `adopt(routing, id)`, `drawBefore()` and `redraw()`.
 */
export function improvements(layer) {
  const answer = new Answer("ip-layer", byId("ip-answer"), layer.redraw);
  let before = false;

  function run(label, problem, fields, extras) {
    before = false;
    answer.run(label, layer.network(), solveRequest(problem, fields), { back: BACK, ...extras });
  }

  function toggle() {
    const side = (label, value) => {
      const choose = () => {
        before = value;
        layer.redraw();
      };
      return button(label, choose, { "aria-pressed": String(before === value), "data-key": label });
    };
    return html(
      "div",
      { class: "toggle", role: "group", "aria-label": "The map shows" },
      side("Before", true),
      side("After", false),
    );
  }

  function compare({ routing, routing_id: id }) {
    const other = id ? { other_routing_id: id } : { other_routing: routing };
    run("Comparing…", "compare-routings", { ...layer.subject(), ...other, survive: layer.survive() });
  }

  function improve(problem, fields) {
    const actions = ({ result }) =>
      result.steps.length > 0 && [
        toggle(),
        button("Compare the two", () => compare(result)),
        button("Go on with the new one", () => layer.adopt(result.routing, result.routing_id, problem)),
      ];
    run(
      "Searching…",
      problem,
      { ...layer.subject(), survive: layer.survive(), ...fields, time_limit_s: SEARCH_S },
      { actions },
    );
  }

  function design(keep) {
    const network = layer.network();
    const lit = layer.result().fibers.map(({ id }) => id);
    const pairs = new Map(
      layer.lightpaths().map(({ source, target }) => [JSON.stringify([source, target].sort()), [source, target]]),
    );
    const demands = [...pairs.values()].map((ends) => ({
      id: ends.map((site) => network.label(site)).join(" – ").slice(0, 250),
      working: ends,
      protection: ends,
    }));
    const km = (ids) => ids.reduce((sum, id) => sum + (network.fibers.get(id).length_km ?? NaN), 0);
    const figures = ({ result }) =>
      result.fibers.length === 0
        ? []
        : [
            { label: "Fibers lit", before: lit.length, value: result.fibers.length },
            { label: "Their length", before: km(lit), value: km(result.fibers), unit: "km" },
            { label: "Newly lit", value: result.fibers.filter((id) => !lit.includes(id)).length },
          ].filter(({ before = 0, value }) => !Number.isNaN(before + value));
    const survive = [...layer.survive(), "node"];
    const fields = { ...network.reference, demands, survive, ...(keep && { installed: lit }), time_limit_s: SEARCH_S };
    run("Designing…", "design", fields, { figures, actions: ({ result }) => result.fibers.length > 0 && toggle() });
  }

  const on = (form, act) => {
    byId(form).onsubmit = (event) => {
      event.preventDefault();
      act(event.target.elements);
    };
  };
  on("reroute-form", ({ moves }) => improve("reroute", moves.value ? { max_moves: moves.valueAsNumber } : {}));
  on("augment-form", ({ added }) => improve("augment", { count: added.valueAsNumber }));
  on("compare-form", ({ other }) => compare(layer.routingOf(other.value)));
  on("design-form", ({ keep }) => design(keep.checked));

  return {
    clear: () => answer.clear(),
    get isShown() {
      return Boolean(answer.job);
    },
    show() {
      if (!answer.show()) return false;
      if (before) layer.drawBefore();
      return true;
    },
  };
}
