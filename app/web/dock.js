// Tables behind tabs, with one filter: under the map, and on the import's preview.

import { button, byId, fill, html, refill } from "./dom.js";
import { Table } from "./table.js";
import { count, figure } from "./words.js";

export class Dock {
  #states = new Map();
  #opened = new Map();
  #tables = [];
  #owner = null;
  #table = null;

  constructor(element) {
    this.element = element;
    this.tabs = html("div", { class: "tabs" });
    this.total = html("span", { class: "muted", "aria-live": "polite" });
    this.filter = html("input", { type: "search", placeholder: "Filter", "aria-label": "Filter the table" });
    this.filter.oninput = () => {
      this.#table.state.filter = this.filter.value;
      this.#table.element.scrollTop = 0;
      this.#table.arrange();
      this.#tally();
    };
    this.bar = html("div", { class: "bar" }, this.tabs, this.total, this.filter);
    this.holder = html("div", { class: "holder" });
    fill(element, this.bar, this.holder);
  }

  /** Each `owner` keeps its open tab, its order and its filter. A tab may have a `picture` in place of rows. */
  show(owner, tables = []) {
    const same = owner === this.#owner && tables.length === this.#tables.length;
    if (same && tables.every((table, i) => table === this.#tables[i])) return;
    const kept = owner === this.#owner && this.#tables.length > 0;
    [this.#owner, this.#tables] = [owner, tables];
    this.element.hidden = tables.length === 0;
    if (tables.length) this.#open(tables.find(({ id }) => id === this.#opened.get(owner)) ?? tables[0], kept);
  }

  /** The id of the table in sight, if it is one of rows. */
  get tableId() {
    return this.filter.hidden ? undefined : this.#opened.get(this.#owner);
  }

  forget() {
    this.#states.clear();
    this.#opened.clear();
  }

  #open(table, kept = false) {
    const key = `${this.#owner} ${table.id}`;
    if (!this.#states.has(key)) this.#states.set(key, {});
    this.#opened.set(this.#owner, table.id);
    this.filter.hidden = this.total.hidden = Boolean(table.picture);
    if (table.picture) fill(this.holder, table.picture);
    else this.#list(table, this.#states.get(key), kept);
    const tab = (each) =>
      button(each.title, () => this.#open(each), {
        "aria-current": String(each === table),
        "data-key": each.id,
        title: each.title,
      });
    refill(this.tabs, this.#tables.map(tab));
  }

  #list(table, state, kept) {
    const { scrollTop = 0, scrollLeft = 0 } = (kept && this.#table?.element) || {};
    const focused = this.holder.contains(document.activeElement);
    this.#table = new Table(table, state);
    this.filter.value = state.filter ?? "";
    fill(this.holder, this.#table.element);
    this.#table.element.scrollTo(scrollLeft, scrollTop);
    if (focused) this.#table.grid.focus({ preventScroll: true });
    this.#tally();
  }

  #tally() {
    const { shown, table } = this.#table;
    const total = table.total ?? table.rows.length;
    this.total.textContent = `${shown < total ? `${figure(shown)} of ` : ""}${count(total, "row")}`;
  }
}

export const dock = new Dock(byId("dock"));

const enlarge = button(
  "Enlarge",
  () => {
    enlarge.setAttribute("aria-pressed", document.querySelector("main").classList.toggle("tall"));
  },
  { class: "link", "aria-pressed": "false" },
);
dock.bar.append(enlarge);
