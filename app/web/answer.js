// Shows any job from its view: the verdict beside the map, the marks on it and the tables under it.

import { dropGoodNews } from "./about.js";
import { call, picture, problemTitles, solve } from "./api.js";
import { setCurl } from "./curl.js";
import { dock } from "./dock.js";
import { button, fill, html, refill } from "./dom.js";
import { jobDownloads } from "./downloads.js";
import { focusOn, setMarks, showAll } from "./map.js";
import { missedTargets, offersFor } from "./offers.js";
import { Tasks } from "./tasks.js";
import { mapMarks, marksKey, uncluttered } from "./view-marks.js";
import { cellText, count } from "./words.js";

const MOST_ROWS = 100_000;
const SITE_COLUMNS = ["From", "To", "Near"];
const TONES = { good: "good", warning: "warn", bad: "bad", neutral: "" };

const folded = (tone, title, lines) =>
  lines.length > 0 &&
  html(
    "details",
    { class: tone && `note ${tone}` },
    html("summary", {}, title),
    html(
      "ul",
      {},
      lines.map((line) => html("li", {}, line)),
    ),
  );

function frameMarks(marks) {
  const shown = marks.filter(({ role }) => role !== "backdrop" && role !== "router");
  focusOn(
    shown.flatMap((mark) => mark.fibers),
    shown.flatMap((mark) => mark.sites),
  );
}

/** Call sites what the map calls them. */
function withSiteNames(table, network) {
  table.columns.forEach(({ label }, at) => {
    if (SITE_COLUMNS.includes(label)) for (const { cells } of table.rows) cells[at] = network.label(cells[at]);
  });
  return table;
}

export function figureList(figures) {
  const text = (value) => (value == null ? "not known" : cellText(value, { kind: "number" }));
  const item = ({ label, value, unit, before }) =>
    html(
      "div",
      { class: before != null && unit && "long" },
      html("dt", {}, label),
      html(
        "dd",
        {},
        before != null && html("span", { class: "muted" }, `${text(before)} → `),
        text(value),
        unit && html("small", {}, ` ${unit}`),
      ),
    );
  return figures.length > 0 && html("dl", { class: "figure-list" }, figures.map(item));
}

export class Answer {
  #shown = null;

  /** `owner` names the page's view, whose `redraw` is called when the answer comes, changes or goes. */
  constructor(owner, element, redraw) {
    Object.assign(this, { owner, redraw, body: html("div", { class: "result" }) });
    this.tasks = new Tasks(html("div", { class: "task" }));
    this.acting = new Tasks(html("div", { class: "task" }));
    fill(element, this.tasks.element, this.body);
  }

  get job() {
    return this.#shown?.job;
  }

  /** An answer may come after its view was left, when the map shows something else. */
  get #isInSight() {
    return !this.body.closest("[data-in][hidden]");
  }

  clear() {
    this.tasks.clear();
    this.acting.clear();
    this.#shown = null;
    fill(this.body);
  }

  /** `extras` may have `firstTable`, `back` (the label of a button that closes the answer) and `actions(job)`. */
  run(label, network, request, extras = {}) {
    this.tasks.run(label, async (task) => this.open(await solve(request, task), network, task, { request, ...extras }));
  }

  async open(job, network, task, extras = {}) {
    const path = `v1/jobs/${job.id}`;
    const view = await call({ path: `${path}/view?limit=${MOST_ROWS}` }, task);
    const title = (await problemTitles(task)).get(job.problem);
    const chart = view.charts.length > 0 && (await picture(`${path}/chart.svg`, task));
    const caution = await missedTargets(job, network, task);
    const first = ({ id }) => id === extras.firstTable;
    const tables = view.tables
      .sort((a, b) => first(b) - first(a))
      .map((table) => ({ ...withSiteNames(table, network), pick: (row) => this.#pick(row) }));
    if (chart)
      tables.push({ id: "chart", title: "Chart", picture: html("img", { src: chart, alt: view.charts[0].title }) });
    const offers = offersFor(job, network, tables, this.acting, () => this.redraw());
    const request = { path: `${path}/view`, docs: "Jobs/get_view" };
    this.acting.clear();
    dropGoodNews();
    this.#shown = { request, ...extras, job, title, view, tables, offers, caution, drawn: view, pointed: null };
    if (!this.#isInSight) return;
    this.redraw();
    if (extras.back ?? !extras.request) frameMarks(view.marks);
    if (extras.back) this.body.querySelector(".note")?.focus({ preventScroll: true });
  }

  #pick(row) {
    const shown = this.#shown;
    const label = cellText(row.cells[0], { kind: "text" });
    shown.pointed = { role: "highlight", label: `Picked: ${label}`, fibers: row.fibers, sites: row.sites };
    if (row.demand == null) {
      this.tasks.clear();
      this.redraw();
      return focusOn(row.fibers, row.sites);
    }
    this.tasks.run("Drawing…", async (task) => {
      const query = new URLSearchParams({ demand: row.demand, limit: 0 });
      shown.drawn = await call({ path: `v1/jobs/${shown.job.id}/view?${query}` }, task);
      shown.pointed = null;
      if (!this.#isInSight) return;
      this.redraw();
      frameMarks(shown.drawn.marks);
    });
  }

  /** Show it, and tell whether there was one. `earlier` are the requests that led to it. */
  show(...earlier) {
    if (!this.#shown) return false;
    const { job, title, view, drawn, pointed, tables, offers, caution, request, back, actions, figures } = this.#shown;
    const marks = [...uncluttered(drawn.marks), ...(pointed ? [pointed] : [])];
    const caption = drawn.caption.filter((sentence) => !view.headline.includes(sentence));
    const close = () => {
      this.clear();
      this.redraw();
      showAll();
    };
    const overview = () => {
      Object.assign(this.#shown, { drawn: view, pointed: null });
      this.redraw();
      frameMarks(view.marks);
    };
    const unfolded = [...this.body.querySelectorAll("details")].map((details) => details.open);
    refill(
      this.body,
      back &&
        html(
          "div",
          { class: "verdict" },
          html("h3", {}, title),
          button(back, close, { class: "link", "data-key": "back" }),
        ),
      html(
        "div",
        { class: `note ${TONES[view.tone]}`, tabindex: -1, role: "status", "data-key": "verdict" },
        html("strong", {}, view.headline),
      ),
      caution && html("p", { class: "note warn" }, caution),
      html("div", { class: "actions" }, offers(), actions?.(job)),
      this.acting.element,
      figureList(figures?.(job) ?? view.figures),
      folded("warn", count(view.warnings.length, "warning"), view.warnings),
      caption.length > 0 && html("p", {}, caption.join(" ")),
      marksKey(marks),
      (drawn !== view || pointed) && html("p", {}, button("Back to the overview", overview, { class: "link" })),
      folded("", "What this assumes", view.assumptions),
      jobDownloads(job, () => tables.length > 0 && dock.tableId),
    );
    this.body.querySelectorAll("details").forEach((details, i) => (details.open = unfolded[i] ?? false));
    setMarks(mapMarks(marks));
    dock.show(`${this.owner} ${job.problem}`, tables);
    setCurl(this.owner, ...earlier, request);
    return true;
  }
}
