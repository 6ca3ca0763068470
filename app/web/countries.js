// The land and the borders under the map. They are drawn once, and then only moved and scaled.

import { byId, fill, svg } from "./dom.js";

const group = byId("countries");
let outlines = null;

const path = (style, lines) => svg("path", { class: style, d: lines.map((line) => `M${line.join(" ")}`).join("") });

export function setCountries(next) {
  outlines = next;
  fill(group, outlines && [path("land", outlines.land), path("borders", outlines.borders)]);
}

/** Follow the view, and leave the map plain where it is too close for them. */
export function drawCountries(view) {
  const shown = Boolean(outlines) && Math.max(view.width, view.height) / view.scale >= outlines.least_span;
  const { x, y } = view.project({ x: 0, y: 0 });
  view.element.classList.toggle("countries", shown);
  group.setAttribute("transform", `translate(${x} ${y}) scale(${view.scale})`);
}
