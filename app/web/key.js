// The API key: asked for when the service wants one, and kept for this tab only.

import { byId } from "./dom.js";

const ITEM = "survroute-api-key";
let asking = null;

export const apiKey = () => sessionStorage.getItem(ITEM);

/** Ask for a key, and resolve to whether one was given. Calls that fail together share one dialog. */
export function askForKey(reason) {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    byId("key-reason").textContent = reason;
    dialog.returnValue = "";
    dialog.onclose = () => {
      const given = dialog.returnValue === "use";
      if (given) sessionStorage.setItem(ITEM, byId("key").value.trim());
      byId("key").value = "";
      byId("forget-key").hidden = !apiKey();
      asking = null;
      resolve(given);
    };
    dialog.showModal();
  });
  return asking;
}

byId("key-cancel").onclick = () => byId("key-dialog").close();
byId("forget-key").hidden = !apiKey();
byId("forget-key").onclick = () => {
  sessionStorage.removeItem(ITEM);
  location.reload();
};
