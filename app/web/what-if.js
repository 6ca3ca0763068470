// Asks what the visitor's cuts do, and says so in a banner on the map.

import { solve, solveRequest } from "./api.js";
import { failures } from "./cuts.js";
import { byId, fill, html } from "./dom.js";
import { Tasks } from "./tasks.js";

const tasks = new Tasks(byId("fate-status"));

export function banner(tone, title, ...details) {
  const lines = details.filter(Boolean).map((detail) => html("p", {}, detail));
  fill(byId("fate-result"), html("div", { class: `note ${tone}` }, html("strong", {}, title), lines));
}

export function forgetFate() {
  tasks.clear();
  fill(byId("fate-result"));
}

/** Pass the result for `subject` (services or a routing) to `show`. Return the request. */
export function askFate(subject, show) {
  const request = solveRequest("what-if", { ...subject, failures, store: false });
  tasks.run("Cutting…", async (task) => show((await solve(request, task)).result));
  return request;
}
