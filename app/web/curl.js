// Shows the requests behind the open view as curl commands.

import { methodOf } from "./api.js";
import { byId, fill, html } from "./dom.js";
import { apiKey } from "./key.js";

const made = new Map();
let open = null;

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

// A terminal would act on these or hide them. JSON.stringify has escaped only those below U+0020.
const INVISIBLE = /[\u007f-\u009f\u200b-\u200f\u2028-\u202e\u2066-\u2069]/g;
const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;

function command(request) {
  const { body, files = [], headers = {} } = request;
  const words = ["curl"];
  if (request.method) words.push("-X", methodOf(request));
  words.push(quoted(new URL(request.path, document.baseURI).href));
  if (apiKey()) words.push('-H "Authorization: Bearer $SURVROUTE_API_KEY"');
  for (const [name, value] of Object.entries(headers)) words.push("-H", quoted(`${name}: ${value}`));
  for (const file of files) {
    // The inner quotes are curl's own: without them it reads ; and , in a file's name as options.
    const name = file.name.replace(/["\\]/g, "\\$&").replace(/\p{Cc}/gu, "?");
    words.push("-F", quoted(`file=@"./${name}"`));
  }
  if (body) words.push("\\\n  -d", quoted(JSON.stringify(body).replace(INVISIBLE, escaped)));
  return words.join(" ");
}

export function showCurl(view = open) {
  open = view;
  const requests = made.get(view) ?? [];
  const parts = requests
    .map(command)
    .join("\n")
    .split(/(?<=,)/);
  fill(
    byId("curl"),
    parts.map((part) => [part, html("wbr")]),
  );
  const operation = requests.at(-1)?.docs;
  byId("curl-docs").href = operation ? `docs#/${operation}` : "docs";
  byId("curl-copy").textContent = "Copy";
}

/** Record the requests that made what a view shows. */
export function setCurl(view, ...requests) {
  made.set(view, requests.filter(Boolean));
  if (view === open) showCurl();
}

byId("curl-copy").onclick = async ({ target }) => {
  try {
    await navigator.clipboard.writeText(byId("curl").textContent);
    target.textContent = "Copied";
  } catch {
    // There is no clipboard over plain HTTP, except on localhost.
    getSelection().selectAllChildren(byId("curl"));
    target.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
};
