// Fills the dialog with the link and the code to embed it.

import { byId, inputById, say, setProps, trigger } from "../dom.js";
import { linkAs } from "../page/address.js";
import { state } from "../state.js";

const LOCAL = "This address works only on this computer. Deploy Epifront to share it.";
const LONGEST_TO_TYPE = 70;
const dialog = () => /** @type {HTMLDialogElement} */ (byId("share"));

/** @param {boolean} isFilled */
function showFilled(isFilled) {
  dialog().classList.toggle("filled", isFilled);
  say("qr-fill", isFilled ? "Copy or embed" : "Fill the screen");
}

export const fillScreen = () => showFilled(!dialog().matches(".filled"));

/** @param {string} link */
export function showShortLink(link) {
  inputById("share-link").value = link;
  say("share-address", link.length <= LONGEST_TO_TYPE ? link : "");
}

/** Shares the page, or the lesson that is being made. Returns the link, to be shortened. */
export function openSharing() {
  if (!state.fields.v) return dash_clientside.no_update;
  const own = trigger() === "maker-share" && /** @type {HTMLAnchorElement} */ (byId("maker-start"));
  const embedded = own ? own.href.replace("?", "?mode=embed&") : linkAs("embed");
  const [link, source] = [own ? own.href : linkAs(), embedded.replaceAll("&", "&amp;")];
  showShortLink(link);
  showFilled(state.view.mode === "present");
  inputById("share-embed").value =
    `<iframe src="${source}" title="Epifront" width="100%" height="720" style="border:0"></iframe>`;
  say("share-status", ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname) ? LOCAL : "");
  setProps("qr", { children: null });
  dialog().showModal();
  return link;
}

export const closeSharing = () => dialog().close();

/** dcc.Clipboard would vanish from pages that are served over plain HTTP, as in many classrooms. */
export async function copy() {
  const box = inputById(trigger().replace("copy", "share"));
  box.select();
  try {
    await navigator.clipboard.writeText(box.value);
    say("share-status", "Copied.");
  } catch {
    say(
      "share-status",
      document.execCommand("copy") ? "Copied." : "Selected. Press Ctrl+C to copy.",
    );
  }
}
