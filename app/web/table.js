// A table that sorts and filters. Only the rows in sight are elements, so 10,000 are as quick as 20.
//
// A table is {id, title, columns, rows, pick?, ticked?, onTick?, empty?}. Columns and rows are those of a job's view:
// a column is {label, kind, unit?}, and a row {cells, demand?, fibers?, sites?}. `ticked` is a set of rows.

import { button, fill, html } from "./dom.js";
import { spotlight } from "./map.js";
import { cellText } from "./words.js";

const ROW_PX = 28;
const SPARE_ROWS = 8;
const WIDEST_PX = 460;
const SAMPLED = 300;
const NUMERIC = new Set(["count", "number", "probability"]);
const TONES = {
  good: ["protected", "served", "optimal", "unaffected"],
  warn: ["unprotected", "switched", "feasible", "unknown"],
  bad: ["at-risk", "at risk", "broken", "down", "blocked", "infeasible"],
};
const toneOf = (text) => Object.keys(TONES).find((tone) => TONES[tone].includes(text));
const ruler = document.createElement("canvas").getContext("2d");
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

export const columnsOf = (kinds) =>
  Object.entries(kinds).map(([label, kind]) =>
    ["text", "list", "flag", ...NUMERIC].includes(kind) ? { label, kind } : { label, kind: "number", unit: kind },
  );

const isBlank = (value) => value == null || value.length === 0;
const heading = ({ label, unit }) => (unit ? `${label} (${unit})` : label);

export class Table {
  #rows = [];
  #active = null;
  #texts = new Map();
  #drawn = "";

  /** `state` is {filter, by, way, picked}, and outlives the table when its rows are read again. */
  constructor(table, state) {
    Object.assign(this, { table, state });
    this.columns = table.columns
      .map((column, at) => ({ ...column, at }))
      .filter(({ at }) => table.rows.length === 0 || table.rows.some((row) => !isBlank(row.cells[at])));
    this.head = html("tr", { "aria-rowindex": 1 });
    this.body = html("tbody");
    const widths = [...(table.ticked ? [44] : []), ...this.columns.map((column) => this.#width(column))];
    const cols = widths.map((width) => Object.assign(html("col"), { width }));
    this.grid = html("table", { role: "grid", tabindex: 0, "aria-label": table.title }, html("colgroup", {}, cols));
    this.grid.append(html("thead", {}, this.head), this.body);
    this.grid.style.minWidth = `${widths.reduce((sum, width) => sum + width, 0)}px`;
    this.grid.addEventListener("keydown", (event) => event.target === this.grid && this.#key(event));
    this.grid.onpointerleave = this.grid.onblur = () => spotlight([]);
    this.note = html("p", { class: "muted" });
    this.element = html("div", { class: "table", onscroll: () => this.#draw() }, this.grid, this.note);
    this.#active = table.rows.find((row) => row.demand != null && row.demand === state.picked) ?? null;
    new ResizeObserver(() => this.#draw()).observe(this.element);
    this.arrange();
  }

  get shown() {
    return this.#rows.length;
  }

  #width(column) {
    const { rows } = this.table;
    ruler.font = `13px ${getComputedStyle(document.body).fontFamily}`;
    let widest = ruler.measureText(`${heading(column)} ↑`).width;
    for (let i = 0; i < rows.length; i += Math.ceil(rows.length / SAMPLED))
      widest = Math.max(widest, ruler.measureText(cellText(rows[i].cells[column.at], column)).width + 8);
    return Math.ceil(Math.min(widest, WIDEST_PX) + 20);
  }

  #text(row) {
    if (!this.#texts.has(row)) {
      const cells = this.columns.map((column) => cellText(row.cells[column.at], column));
      this.#texts.set(row, cells.join("\n").toLowerCase());
    }
    return this.#texts.get(row);
  }

  /** Filter and sort again. Each word must be in the row, and "protected" does not find "unprotected". */
  arrange() {
    const { filter = "", by, way } = this.state;
    const words = filter.toLowerCase().split(/\s+/).filter(Boolean);
    const state = this.columns.find(({ label }) => label === "State");
    const tests = words.map((word) =>
      state && toneOf(word) ? (row) => row.cells[state.at] === word : (row) => this.#text(row).includes(word),
    );
    this.#rows = this.table.rows.filter((row) => tests.every((test) => test(row)));
    const column = this.columns.find(({ label }) => label === by);
    if (column) {
      const order = NUMERIC.has(column.kind) ? (a, b) => a - b : (a, b) => collator.compare(a, b);
      this.#rows.sort((x, y) => {
        const [a, b] = [x.cells[column.at], y.cells[column.at]];
        return isBlank(a) || isBlank(b) ? isBlank(a) - isBlank(b) : way * order(a, b);
      });
    }
    this.grid.setAttribute("aria-rowcount", this.#rows.length + 1);
    this.note.textContent = this.#rows.length ? "" : words.length ? "No row has that." : (this.table.empty ?? "None.");
    this.#header();
    this.#draw(true);
  }

  #header() {
    const { state, table } = this;
    const focused = [...this.head.querySelectorAll("button, input")].indexOf(document.activeElement);
    const sortBy = (label) => () => {
      Object.assign(state, { by: label, way: state.by === label ? -state.way : 1 });
      this.arrange();
    };
    const all = this.#rows.length > 0 && this.#rows.every((row) => table.ticked?.has(row));
    const tickAll = () => this.#tick(this.#rows, !all);
    fill(
      this.head,
      table.ticked &&
        html("th", {}, html("input", { type: "checkbox", "aria-label": "All", checked: all, onclick: tickAll })),
      this.columns.map((column) => {
        const sorted = state.by === column.label && (state.way > 0 ? "ascending" : "descending");
        const attributes = { scope: "col", class: NUMERIC.has(column.kind) && "numeric", "aria-sort": sorted };
        return html("th", attributes, button(heading(column), sortBy(column.label)));
      }),
    );
    this.head.querySelectorAll("button, input")[focused]?.focus();
  }

  #tick(rows, on) {
    for (const row of rows) this.table.ticked[on ? "add" : "delete"](row);
    this.#header();
    this.#draw(true);
    this.table.onTick();
  }

  #pick(row) {
    this.#active = row;
    this.state.picked = row.demand;
    this.#draw(true);
    this.table.pick?.(row);
  }

  #key(event) {
    const page = Math.floor(this.element.clientHeight / ROW_PX) - 2;
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity }[
      event.key
    ];
    const active = this.#rows.includes(this.#active) && this.#active;
    if (step && this.#rows.length) {
      const at = Math.min(Math.max(this.#rows.indexOf(active) + step, 0), this.#rows.length - 1);
      const { element } = this;
      element.scrollTop = Math.min(
        Math.max(element.scrollTop, (at + 2) * ROW_PX + 2 - element.clientHeight),
        at * ROW_PX,
      );
      this.#active = this.#rows[at];
      this.#draw(true);
      spotlight(this.#active.fibers ?? []);
    } else if (active && event.key === " " && this.table.ticked) this.#tick([active], !this.table.ticked.has(active));
    else if (active && (event.key === "Enter" || event.key === " ")) this.#pick(active);
    else return;
    event.preventDefault();
  }

  #row(row, at) {
    const { ticked } = this.table;
    const tick = (event) => {
      event.stopPropagation();
      this.#tick([row], event.target.checked);
    };
    const box = { type: "checkbox", tabindex: -1, "aria-label": `${row.cells[0]}`, onclick: tick };
    const attributes = {
      id: row === this.#active && "active-row",
      "aria-rowindex": at + 2,
      "aria-selected": String(row === this.#active),
      onclick: () => this.#pick(row),
      onpointermove: () => spotlight(row === this.#active ? [] : (row.fibers ?? [])),
    };
    return html(
      "tr",
      attributes,
      ticked && html("td", {}, html("input", { ...box, checked: ticked.has(row) })),
      this.columns.map((column) => {
        const text = cellText(row.cells[column.at], column);
        const tone = ["State", "Status"].includes(column.label)
          ? toneOf(text)
          : text === "no" && column.label === "Meets target" && "bad";
        const content = tone ? html("span", { class: `status ${tone}` }, text) : text;
        return html("td", { class: NUMERIC.has(column.kind) && "numeric", title: text.length > 30 && text }, content);
      }),
    );
  }

  #draw(changed = false) {
    const { scrollTop, clientHeight } = this.element;
    const room = Math.ceil(clientHeight / ROW_PX) + 2 * SPARE_ROWS;
    const first = Math.max(0, Math.min(Math.floor(scrollTop / ROW_PX) - SPARE_ROWS, this.#rows.length - room));
    const rows = this.#rows.slice(first, first + room);
    if (!changed && this.#drawn === `${first} ${rows.length}`) return;
    this.#drawn = `${first} ${rows.length}`;
    const gap = (count) => {
      const spacer = html("tr", { "aria-hidden": "true", class: "gap" });
      spacer.style.height = `${count * ROW_PX}px`;
      return count > 0 && spacer;
    };
    fill(
      this.body,
      gap(first),
      rows.map((row, i) => this.#row(row, first + i)),
      gap(this.#rows.length - first - rows.length),
    );
    if (rows.includes(this.#active)) this.grid.setAttribute("aria-activedescendant", "active-row");
    else this.grid.removeAttribute("aria-activedescendant");
  }
}
