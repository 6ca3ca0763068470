// Buttons that save a network, its audit or a job's result as a file.

import { download } from "./api.js";
import { button, html } from "./dom.js";
import { errorBox } from "./tasks.js";

const WITH_PATHS = new Set(["disjoint-paths", "survivable-paths", "diverse-services", "design", "provision", "repair"]);
const FORMATS = { Report: "html", Excel: "xlsx" };

/** A file is [label, path, name]. A path may be a function that makes one. */
function downloads(title, files) {
  const row = html("div", { class: "downloads" }, title);
  for (const [label, path, name] of files) {
    const save = async ({ target }) => {
      row.querySelector(".note")?.remove();
      target.setAttribute("aria-busy", "true");
      await download(typeof path === "function" ? path() : path, name).catch((error) => row.append(errorBox(error)));
      target.removeAttribute("aria-busy");
    };
    row.append(button(label, save, { class: "link" }));
  }
  return row;
}

const exported = (route, labels, query = () => "") =>
  labels.map((label) => {
    const format = FORMATS[label] ?? label.toLowerCase();
    return [label, () => `${route}?format=${format}${query()}`, `export.${format}`];
  });

/** The CSV is of the table that `tableId()` names, if it does. */
export function jobDownloads({ id, problem }, tableId = () => undefined) {
  const path = `v1/jobs/${id}`;
  const row = downloads("Download", [
    ...exported(`${path}/export`, ["Report", "Excel"]),
    ...exported(`${path}/export`, ["CSV"], () => (tableId() ? `&${new URLSearchParams({ table: tableId() })}` : "")),
    ...exported(`${path}/export`, WITH_PATHS.has(problem) ? ["GeoJSON"] : []),
    ["SVG", `${path}/map.svg`, `${problem}.svg`],
    ["JSON", path, `${problem}.json`],
  ]);
  const link = `#${new URLSearchParams({ job: id })}`;
  if (location.hash !== link) row.append(html("a", { href: link }, "Link to this"));
  return row;
}

export function auditDownloads({ path }, customers) {
  const select = html(
    "select",
    {},
    html("option", { value: "" }, "The whole network"),
    customers.map((name) => html("option", { value: name }, name)),
  );
  const query = () => (select.value ? `&${new URLSearchParams({ customer: select.value })}` : "");
  return [
    html("label", {}, "An audit to hand over, of", select),
    downloads("Download", exported(`${path}/audit`, ["Report", "Excel", "CSV"], query)),
  ];
}

export function networkDownloads({ path, revision }) {
  return downloads("The network as", [
    ["SVG", `${path}/map.svg?revision=${revision}`, "network.svg"],
    ...exported(`${path}/export`, ["CSV", "GeoJSON", "GraphML", "JSON"], () => `&revision=${revision}`),
  ]);
}

export const workbookDownloads = () =>
  downloads("Download", [
    ["the sample", "v1/sample.xlsx", "sample.xlsx"],
    ["an empty template", "v1/template.xlsx", "template.xlsx"],
  ]);
