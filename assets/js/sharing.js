// The link, its QR code, the code to embed it, and the projector mode.

import { linkTo } from "./address.js";
import { ask } from "./channel.js";
import { byId, fill, onAction, say } from "./dom.js";
import { on, setView, state } from "./state.js";

const linkAs = (mode) => {
  const { mode: _, ...view } = state.view;
  return linkTo(mode ? { ...view, mode } : view);
};

async function share() {
  if (!state.fields.v) return;
  const link = linkAs("");
  const source = linkAs("embed").replaceAll("&", "&amp;");
  byId("share-link").value = link;
  byId("share-embed").value =
    `<iframe src="${source}" title="Epifront" width="100%" height="720" style="border:0"></iframe>`;
  const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  say(
    "share-status",
    isLocal ? "This address works only on this computer. Deploy Epifront to share it." : "",
  );
  fill({ qr: "" });
  byId("share").showModal();
  const { slots, refusal } = await ask("qr", { link });
  if (refusal) say("share-status", refusal, true);
  fill(slots);
}

async function copy({ source }) {
  const box = byId(source);
  box.select();
  try {
    await navigator.clipboard.writeText(box.value);
    say("share-status", "Copied.");
  } catch {
    // Pages served over plain HTTP have only the older way.
    say(
      "share-status",
      document.execCommand("copy") ? "Copied." : "Selected. Press Ctrl+C to copy.",
    );
  }
}

function showMode() {
  const mode = state.view.mode ?? "";
  document.documentElement.dataset.mode = mode;
  byId("present").textContent = mode === "present" ? "Stop presenting" : "Present";
}

export function startSharing() {
  onAction("share", share);
  onAction("close-share", () => byId("share").close());
  onAction("copy", copy);
  onAction("present", () =>
    setView({ mode: state.view.mode === "present" ? "" : "present", tab: "" }),
  );
  on("view", showMode);
  on("settled", () => {
    if (state.fields.v) byId("open-full").href = linkAs("");
  });
}
