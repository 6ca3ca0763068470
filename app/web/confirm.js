// Asks before anything stored is changed, and says what will change.

import { byId, fill, html } from "./dom.js";
import { figure } from "./words.js";

const MOST_LINES = 40;

/** A list of which only the beginning is spelt out. */
export function bullets(lines) {
  const rest = lines.length - MOST_LINES;
  const shown = [...lines.slice(0, MOST_LINES), ...(rest > 0 ? [`and ${figure(rest)} more`] : [])];
  return (
    shown.length > 0 &&
    html(
      "ul",
      {},
      shown.map((line) => html("li", {}, line)),
    )
  );
}

/** A question is about what was on the page when it was asked. */
export const withdrawQuestion = () => byId("confirm").close();

// The dialog may open under the second half of a double click.
byId("confirm-yes").onclick = (event) => {
  if (event.detail > 1) event.preventDefault();
};

/** Resolve to whether the visitor goes ahead. */
export function confirmed(title, action, ...content) {
  const dialog = byId("confirm");
  byId("confirm-title").textContent = title;
  byId("confirm-yes").textContent = action;
  fill(byId("confirm-text"), content);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}
