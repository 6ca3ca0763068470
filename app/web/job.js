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
    const job = await call(request, task);
    const network = await loadJobNetwork(job, task);
    const title = (await problemTitles(task)).get(job.problem);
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
    const ended = await awaitJob(job, task).catch((error) => {
      // Trying again would read the same end, not run the job again.
      if (error instanceof JobEnded) error.remedy = null;
      throw error;
    });
    await answer.open(ended, network, task);
  });
}

export const leave = () => answer.clear();
