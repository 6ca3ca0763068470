// Calls the public API. A request is {path, method?, body?, files?, headers?, docs?, unasked?}.
// One that is `unasked` was not the visitor's idea, and so does not ask them for a better key.

import { html } from "./dom.js";
import { apiKey, askForKey } from "./key.js";

const RETRIES = 4;
const LONGEST_WAIT_S = 15;
const POLL_S = 0.5;

/** Where trying again cannot help, `remedy` is the {label, run} that can, or null. */
export class ApiError extends Error {
  constructor(message, { problem = null, remedy } = {}) {
    super(message);
    Object.assign(this, { problem, remedy });
    this.faults = (problem?.errors ?? []).map(({ detail }) => detail).filter((fault) => !message.includes(fault));
  }
}

/** A job has failed, or was cancelled. */
export class JobEnded extends ApiError {}

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

export const methodOf = (request) => request.method ?? (request.body || request.files ? "POST" : "GET");

// A catalog id has slashes, which some proxies refuse once they are encoded.
export const networkPath = (id) => `v1/networks/${encodeURIComponent(id).replace(/%2F/g, "/").replace(/%3A/g, ":")}`;

export const isActive = (job) => job.state === "queued" || job.state === "running";

export const cancelJob = (id) => call({ method: "POST", path: `v1/jobs/${id}/cancel` });

async function fetchOnce(request, key) {
  const headers = { ...request.headers };
  if (key) headers.Authorization = `Bearer ${key}`;
  let body;
  if (request.files) {
    body = new FormData();
    for (const file of request.files) body.append("file", file);
  } else if (request.body) {
    body = JSON.stringify(request.body);
    headers["Content-Type"] = "application/json";
  }
  try {
    return await fetch(request.path, { method: methodOf(request), headers, body, cache: "no-store" });
  } catch {
    throw new ApiError("The service cannot be reached.");
  }
}

async function errorOf(response) {
  const problem = await response.json().catch(() => null);
  const detail = typeof problem?.detail === "string" ? problem.detail : `The service answered ${response.status}.`;
  const stale = "Someone has stored a newer revision of this network, so nothing was changed.";
  return new ApiError(response.status === 412 ? stale : detail, { problem });
}

function keyReason(status, key) {
  if (status === 403) return "This key may not do that. Give one that may write.";
  return key ? "The service did not accept that key." : "This service needs an API key.";
}

/** Send a request until it gets a final answer. `task`, if given, hears of waits and can end them. */
async function send(request, task) {
  for (let retries = 0; ;) {
    const key = apiKey();
    const response = await fetchOnce(request, key);
    if (response.ok) return response;
    const { status } = response;
    const error = await errorOf(response);
    if (status === 401 || (status === 403 && !request.unasked)) {
      if (key === apiKey() && !(await askForKey(keyReason(status, key)))) throw error;
    } else if (status === 429 || status === 503) {
      const seconds = Math.max(1, Number(response.headers.get("Retry-After")) || 2 ** retries);
      if (seconds > LONGEST_WAIT_S || ++retries > RETRIES) throw error;
      task?.report(`The service is busy. Trying again in ${seconds} s…`);
      await pause(seconds);
    } else {
      throw error;
    }
    task?.check();
  }
}

export async function call(request, task) {
  const response = await send(request, task);
  const answer = response.status === 204 ? null : await response.json();
  task?.check();
  return answer;
}

export const tagOf = async (path) => (await send({ method: "HEAD", path, unasked: true })).headers.get("ETag");

/** Return a handler for a failed call, which gives this remedy to a conflict with what is stored by now. */
export const ifOutdated = (label, run) => (error) => {
  if ([409, 412].includes(error.problem?.status)) error.remedy = { label, run };
  throw error;
};

export const solveRequest = (problem, body) => ({
  path: `v1/solve/${problem}`,
  body,
  docs: `Solve/solve_${problem.replaceAll("-", "_")}`,
});

/** Follow a job, and return it once it has succeeded. `abandon` hears of one that a newer click has overtaken. */
export async function awaitJob(job, task, abandon) {
  while (isActive(job) && task.current) {
    task.follow(job);
    await pause(POLL_S);
    job = await call({ path: `v1/jobs/${job.id}` });
  }
  if (isActive(job)) await abandon?.(job.id);
  task.check();
  if (job.state !== "succeeded") throw new JobEnded(job.error?.detail ?? "The job was cancelled.");
  return job;
}

/** Return the succeeded job. One that is overtaken is cancelled, so that it frees the worker. */
export const solve = async (request, task) => awaitJob(await (await send(request, task)).json(), task, cancelJob);

export async function fetchFile(path, name, task) {
  const file = new File([await (await send({ path }, task)).blob()], name);
  task.check();
  return file;
}

/** Return an address for an `img`, which could not send the key itself. */
export const picture = async (path, task) =>
  `data:image/svg+xml,${encodeURIComponent(await (await fetchFile(path, "", task)).text())}`;

/** Save an answer as a file. A plain link could not send the key. */
export async function download(path, fallbackName) {
  const response = await send({ path });
  const name = /filename\*=UTF-8''([^;]+)/.exec(response.headers.get("Content-Disposition") ?? "");
  // Under its own type, an SVG opened from this address would be a document of the page's origin.
  const href = URL.createObjectURL(new Blob([await response.blob()], { type: "application/octet-stream" }));
  html("a", { href, download: name ? decodeURIComponent(name[1]) : fallbackName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

let titles;

/** Resolve to each problem's title, by its name. */
export async function problemTitles(task) {
  return (titles ??= new Map(
    (await call({ path: "v1/problems" }, task)).items.map(({ name, title }) => [name, title]),
  ));
}
