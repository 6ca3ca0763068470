// Buttons that save a network or a job's result as a file.

import { download } from "./api.js";
import { button, html } from "./dom.js";
import { errorBox } from "./tasks.js";

const WITH_PATHS = new Set(["disjoint-paths", "survivable-paths", "diverse-services"]);

function downloads(title, files) {
  const row = html("div", { class: "downloads" }, title);
  for (const [label, path, name] of files) {
    const save = () => {
      row.querySelector(".note")?.remove();
      download(path, name).catch((error) => row.append(errorBox(error)));
    };
    row.append(button(label, save, { class: "link" }));
  }
  return row;
}

const exported = (path, query, labels) =>
  labels.map((label) => {
    const format = label.toLowerCase();
    return [label, `${path}/export?format=${format}${query}`, `export.${format}`];
  });

export function jobDownloads({ id, problem }) {
  const path = `v1/jobs/${id}`;
  return downloads("Download", [
    ["SVG", `${path}/map.svg`, `${problem}.svg`],
    ...(problem === "reliability" ? [["Chart", `${path}/chart.svg`, "chart.svg"]] : []),
    ...exported(path, "", WITH_PATHS.has(problem) ? ["CSV", "GeoJSON"] : []),
    ["JSON", path, `${problem}.json`],
  ]);
}

export function networkDownloads({ path, revision }) {
  return downloads("The network as", [
    ["SVG", `${path}/map.svg?revision=${revision}`, "network.svg"],
    ...exported(path, `&revision=${revision}`, ["CSV", "GraphML", "JSON"]),
  ]);
}
