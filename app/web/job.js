// One job, opened from the list or by its address, on the network that it was solved on.

import { Answer } from "./answer.js";
import { awaitJob, call, JobEnded, problemTitles } from "./api.js";
import { setCurl } from "./curl.js";
import { dock } from "./dock.js";
import { byId, fill, html } from "./dom.js";
import { setActions, setNetwork } from "./map.js";
import { loadJobNetwork } from "./network.js";
import { facts, when } from "./words.js";

const answer = new Answer("job", byId("job-answer"), () => answer.show());

export function show(id) {
  const request = { path: `v1/jobs/${encodeURIComponent(id)}`, docs: "Jobs/get_job" };
  fill(byId("job-about"));
  setNetwork(null);
  setActions({});
  dock.show("job");
  setCurl("job", request);
  answer.tasks.run("Opening the job…", async (task) => {
    const found = await call(request, task);
    const title = (await problemTitles(task)).get(found.problem);
    fill(byId("job-about"), html("h2", {}, title), html("p", { class: "muted" }, when(found.created_at)));
    const job = await awaitJob(found, task).catch((error) => {
      // Trying again would read the same end, not run the job again.
      if (error instanceof JobEnded) error.remedy = null;
      throw error;
    });
    const network = await loadJobNetwork(job, task);
    const link = html("a", { href: `#${new URLSearchParams({ network: job.network_id })}` }, network.name);
    const about = facts(network.isOwn && `revision ${network.revision}`, when(job.created_at));
    fill(
      byId("job-about"),
      html("h2", {}, title),
      html("p", { class: "muted" }, job.network_id ? link : network.name, ` · ${about}`),
    );
    byId("job-about").focus({ preventScroll: true });
    document.title = `${title} · ${network.name} · survroute`;
    setNetwork(network);
    await answer.open(job, network, task);
  });
}

export const leave = () => answer.clear();
