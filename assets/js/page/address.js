// The address bar always holds the whole scenario.

import { byId, isLive, targetOf } from "../dom.js";
import { state } from "../state.js";
import { remember } from "./history.js";
import { addressOf } from "./links.js";

const SPACING_MS = 350; // Safari allows only so many history writes.

/** @type {(mode?: string, snapshot?: import("./links.js").Snapshot) => string} */
export const linkAs = (mode, snapshot = state) =>
  location.origin + byId("shell").dataset.prefix + addressOf(snapshot, mode);

let written = -Infinity;
let timer = 0;
/** @type {string | null} */
let unwritten = null;

/** @param {"pushState" | "replaceState"} how */
function write(how = "replaceState") {
  clearTimeout(timer);
  if (unwritten && unwritten !== location.href) {
    written = performance.now();
    history[how](null, "", unwritten);
  }
  unwritten = null;
}

export function writeAddress() {
  if (!state.fields.v) return;
  byId("open-full").setAttribute("href", linkAs());
  if (!isLive()) return; // Early changes enter the history when they are replayed.
  const isNewEntry = remember();
  if (isNewEntry) write(); // Back is to return to this.
  unwritten = linkAs(state.view.mode);
  const wait = written + SPACING_MS - performance.now();
  clearTimeout(timer);
  if (isNewEntry) write("pushState");
  else if (wait > 0) timer = setTimeout(write, wait);
  else write();
}

/** After Back or Forward, an unwritten address would overwrite the entry that the user has come to. */
export function dropUnwritten() {
  unwritten = null;
}

// Only an embed may be framed, so a link that is followed inside one has to stay one.
addEventListener("click", (event) => {
  const link = targetOf(event).closest("a");
  const isEmbedded = document.documentElement.dataset.mode === "embed";
  if (!isEmbedded || !link || link.target || link.origin !== location.origin) return;
  const others = link.search
    .slice(1)
    .split("&")
    .filter((part) => part && !part.startsWith("mode="));
  link.search = [...others, "mode=embed"].join("&");
});
