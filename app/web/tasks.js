// Runs one piece of work at a time for a part of the page, and shows its progress or its error there.

import { ApiError, cancelJob } from "./api.js";
import { button, fill, html } from "./dom.js";
import { facts, figure, sentence } from "./words.js";

const OVERTAKEN = Symbol("overtaken");
// Most answers come sooner, and a bar that flashes only distracts.
const QUIET_MS = 250;

export function errorBox(error, retry) {
  if (!(error instanceof ApiError)) console.error(error);
  const faults = (error.faults ?? []).slice(0, 10);
  const { remedy = retry && { label: "Try again", run: retry } } = error;
  return html(
    "div",
    { class: "note bad", role: "alert" },
    html("p", {}, sentence(error.message)),
    faults.length > 0 &&
      html(
        "ul",
        {},
        faults.map((fault) => html("li", {}, fault)),
      ),
    remedy && button(remedy.label, remedy.run),
  );
}

export function progressText({ state, progress }) {
  if (state !== "running" || !progress) return sentence(state);
  const { done, best, bound } = progress;
  return facts(
    `Running, ${figure(done * 100)}%`,
    best != null && `best ${figure(best, 2)}`,
    bound != null && `bound ${figure(bound, 2)}`,
  );
}

export class Tasks {
  #newest = null;

  constructor(element) {
    this.element = element;
  }

  /** Drop the running work: whatever it still receives is ignored. */
  clear() {
    this.#newest = null;
    fill(this.element);
  }

  /** Run `work(task)` in place of earlier work. The API calls that get `task` throw once it is overtaken. */
  async run(label, work) {
    this.clear();
    const task = this.#start();
    const timer = setTimeout(() => this.element.hasChildNodes() || task.report(label), QUIET_MS);
    // Work that goes on in the background takes its progress bar away.
    task.settle = () => {
      clearTimeout(timer);
      if (task.current) fill(this.element);
    };
    try {
      await work(task);
      if (task.current) this.clear();
    } catch (error) {
      if (task.current)
        fill(
          this.element,
          errorBox(error, () => this.run(label, work)),
        );
    } finally {
      clearTimeout(timer);
    }
  }

  #start() {
    const isCurrent = () => this.#newest === task;
    const bar = html("progress", { "aria-label": "Progress" });
    const text = html("span");
    const row = html("div", { class: "working" }, text, bar);
    let cancel;
    const task = {
      get current() {
        return isCurrent();
      },
      check() {
        if (!isCurrent()) throw OVERTAKEN;
      },
      report: (message) => {
        text.textContent = message;
        if (isCurrent() && !row.isConnected) fill(this.element, row);
      },
      follow(job) {
        task.report(progressText(job));
        if (job.progress) bar.value = job.progress.done;
        const stop = () => cancelJob(job.id).catch((error) => row.after(errorBox(error)));
        cancel ??= row.appendChild(button("Cancel", stop));
      },
    };
    return (this.#newest = task);
  }
}
