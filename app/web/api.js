// Calls the public API. A request is {path, method?, body?, file?, headers?, docs?}.

import { html } from "./dom.js";
import { apiKey, askForKey } from "./key.js";

const RETRIES = 4;
const LONGEST_WAIT_S = 15;
const POLL_S = 0.5;

export class ApiError extends Error {
  constructor(message, faults = []) {
    super(message);
    this.faults = faults.filter((fault) => !message.includes(fault));
  }
}

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

export const methodOf = (request) => request.method ?? (request.body || request.file ? "POST" : "GET");

// A catalog id has slashes, which some proxies refuse once they are encoded.
export const networkPath = (id) => `v1/networks/${encodeURIComponent(id).replace(/%2F/g, "/").replace(/%3A/g, ":")}`;

export const isActive = (job) => job.state === "queued" || job.state === "running";

export const cancelJob = (id) => call({ method: "POST", path: `v1/jobs/${id}/cancel` });

async function fetchOnce(request, key) {
  const headers = { ...request.headers };
  if (key) headers.Authorization = `Bearer ${key}`;
  let body;
  if (request.file) {
    body = new FormData();
    body.append("file", request.file);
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
  return new ApiError(
    detail,
    problem?.errors?.map((fault) => fault.detail),
  );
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
    if (status === 401 || status === 403) {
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
  const answer = await (await send(request, task)).json();
  task?.check();
  return answer;
}

export const solveRequest = (problem, body) => ({
  path: `v1/solve/${problem}`,
  body,
  docs: `Solve/solve_${problem.replaceAll("-", "_")}`,
});

/** Return the succeeded job. A job that a newer click has overtaken is cancelled, so that it frees the worker. */
export async function solve(request, task) {
  let job = await (await send(request, task)).json();
  while (isActive(job) && task.current) {
    task.follow(job);
    await pause(POLL_S);
    job = await call({ path: `v1/jobs/${job.id}` });
  }
  if (isActive(job)) await cancelJob(job.id);
  task.check();
  if (job.state !== "succeeded") throw new ApiError(job.error?.detail ?? "The job was cancelled.");
  return job;
}

/** Save an answer as a file. A plain link could not send the key. */
export async function download(path, fallbackName) {
  const response = await send({ path });
  const name = /filename\*=UTF-8''([^;]+)/.exec(response.headers.get("Content-Disposition") ?? "");
  // Under its own type, an SVG opened from this address would be a document of the page's origin.
  const href = URL.createObjectURL(new Blob([await response.blob()], { type: "application/octet-stream" }));
  html("a", { href, download: name ? decodeURIComponent(name[1]) : fallbackName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
