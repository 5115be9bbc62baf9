// Starts the explorer's parts, and opens the scenario in the address bar.

import { keepAddress, readAddress } from "./address.js";
import { byId, create, say } from "./dom.js";
import { startEditing } from "./editing.js";
import { startFiles } from "./files.js";
import { startLessons } from "./lesson.js";
import { startOverlays } from "./overlays.js";
import { startPanels } from "./panels.js";
import { startPhaseMap } from "./phase.js";
import { startPlayer } from "./player.js";
import { fetchPlotly, loadPlotly } from "./plots.js";
import { act } from "./session.js";
import { startSharing } from "./sharing.js";
import { startStage } from "./stage.js";
import { on } from "./state.js";
import { startTabs } from "./tabs.js";
import { startTipping } from "./tipping.js";

function reportMissing({ missing }) {
  const text = `This link is incomplete or was cut short. Defaults stand in for: ${missing.join(", ")}.`;
  say("link-notice", missing.length ? text : "");
}

function refuseLink(reason) {
  byId("explorer").classList.add("unopened");
  const restart = create("a", {
    href: location.pathname,
    textContent: "Start from the first example",
  });
  byId("link-notice").append(`This link could not be opened. ${reason} `, restart);
}

export async function startExplorer() {
  // The stage is first, so that a new result reaches the main plot before anything else.
  const parts = [
    startStage,
    startPlayer,
    startOverlays,
    startEditing,
    startTabs,
    startTipping,
    startPhaseMap,
    startPanels,
    startFiles,
    startSharing,
    startLessons,
    keepAddress,
  ];
  fetchPlotly();
  for (const start of parts) start();
  on("opened", reportMissing);
  const { refusal } = await act("open", readAddress());
  if (refusal) refuseLink(refusal);
  loadPlotly();
}
