// The Jobs view: the newest jobs and every unfinished one, kept up to date while it is open.

import { call, cancelJob, isActive, pause, problemTitles } from "./api.js";
import { setCurl } from "./curl.js";
import { button, byId, fill, html, refill } from "./dom.js";
import { errorBox, progressText, Tasks } from "./tasks.js";
import { count, facts, figure, when } from "./words.js";

const listing = (query) => ({ path: `v1/jobs?${query}`, docs: "Jobs/list_jobs" });
const NEWEST = listing("limit=50");
const ENDS = { succeeded: ["good", "✓ Succeeded"], failed: ["bad", "✕ Failed"], cancelled: ["warn", "Cancelled"] };

const tasks = new Tasks(byId("jobs-status"));
// A large result's view takes long to make, so only quick jobs and those on small networks get their verdict here.
const QUICK_MS = 5000;
const SMALL_SITES = 100;
const headlines = new Map();
let titles;
let stored = new Map();
let rows = new Map();

function cancelButton({ id }) {
  const cancel = ({ target }) => {
    setCurl("jobs", NEWEST, { method: "POST", path: `v1/jobs/${id}/cancel`, docs: "Jobs/cancel_job" });
    cancelJob(id).then(watch, (error) => target.after(errorBox(error)));
  };
  return button("Cancel", cancel, { "data-key": id });
}

function stateOf(job) {
  if (isActive(job)) {
    const value = job.state === "queued" ? 0 : job.progress?.done;
    return [html("div", {}, progressText(job)), html("progress", { value, "aria-label": "Progress" })];
  }
  const [tone, word] = ENDS[job.state];
  const seconds = job.started_at && (new Date(job.finished_at) - new Date(job.started_at)) / 1000;
  const detail = job.error?.detail ?? (job.started_at && `${figure(seconds, seconds < 10 ? 3 : 0)} s`);
  return html(
    "div",
    { class: "verdict" },
    html("b", { class: `status ${tone}` }, word),
    html("span", { class: "muted" }, detail),
  );
}

/** A row is rebuilt only when its job's state changes, so that a poll cannot take a button from under a click. */
function rowOf(job) {
  const known = rows.get(job.id);
  if (known?.dataset.state === job.state) {
    if (isActive(job)) fill(known.children[1], stateOf(job));
    return known;
  }
  const place =
    stored.get(job.network_id)?.name || job.network_id?.replace("catalog:", "") || "a network given with the request";
  const title = html("strong", {}, `${titles.get(job.problem) ?? job.problem}: ${place}`);
  const link = `#${new URLSearchParams({ job: job.id })}`;
  return html(
    "li",
    { "data-state": job.state, "data-job": job.id },
    html(
      "div",
      {},
      ["failed", "cancelled"].includes(job.state) ? title : html("a", { href: link }, title),
      html("div", { class: "headline" }, headlines.get(job.id)),
    ),
    html("div", {}, stateOf(job)),
    html("div", {}, isActive(job) ? cancelButton(job) : html("span", { class: "muted" }, when(job.created_at))),
  );
}

async function refresh(task) {
  const { items, total } = await call(NEWEST, task);
  // An old job that still runs must not be lost behind newer ones.
  const states = total > items.length ? ["queued", "running"] : [];
  const older = await Promise.all(states.map((state) => call(listing(`state=${state}`), task)));
  const byJob = new Map([...older.flatMap((page) => page.items), ...items].map((job) => [job.id, job]));
  const jobs = [...byJob.values()].sort(
    (a, b) => isActive(b) - isActive(a) || new Date(b.created_at) - new Date(a.created_at),
  );
  rows = new Map(jobs.map((job) => [job.id, rowOf(job)]));
  const [next, shown] = [[...rows.values()], byId("jobs").children];
  if (next.length !== shown.length || next.some((row, i) => row !== shown[i])) refill(byId("jobs"), next);
  const summary = facts(count(total, "job"), total > jobs.length && `${jobs.length} shown`);
  byId("jobs-total").textContent = total
    ? summary
    : "No jobs yet. Each solve, from this page or the API, appears here.";
  await addHeadlines(jobs, task);
  return jobs.some(isActive);
}

async function addHeadlines(jobs, task) {
  const isQuick = (job) =>
    new Date(job.finished_at) - new Date(job.started_at) < QUICK_MS ||
    stored.get(job.network_id)?.node_count <= SMALL_SITES;
  for (const { id } of jobs.filter((job) => job.state === "succeeded" && isQuick(job) && !headlines.has(job.id))) {
    task.settle();
    headlines.set(id, (await call({ path: `v1/jobs/${id}/view?limit=0` }, task)).headline);
    rows.get(id).querySelector(".headline").textContent = headlines.get(id);
  }
}

function watch() {
  if (byId("jobs").closest("section").hidden) return;
  tasks.run("Listing the jobs…", async (task) => {
    titles = await problemTitles(task);
    stored = new Map((await call({ path: "v1/networks?limit=1000" }, task)).items.map((each) => [each.id, each]));
    for (;;) {
      const busy = !document.hidden && (await refresh(task));
      task.settle();
      await pause(busy ? 1 : 3);
      task.check();
    }
  });
}

export function showJobs() {
  setCurl("jobs", NEWEST);
  watch();
}

export const leaveJobs = () => tasks.clear();
