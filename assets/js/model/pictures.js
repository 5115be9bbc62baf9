// This module shows the diagram and equations of the draft being edited, or else of the scenario.

import { all, byId, create, showNumber } from "../dom.js";
import { clock, clockText, setPlaying, togglePlaying } from "../explorer/player.js";
import { action, goTo } from "./form.js";

const STEPS = 200;
const [THINNEST, THICKEST] = [0.8, 9];

/** @type {ModelPictures | undefined} */
let solved;
/** @type {Partial<ModelPictures>} */
let drafted = {};
/** @type {Fields} */
const shown = {};

const play = create("button", { type: "button", className: "button", onclick: togglePlaying });
const scrubber = create("input", { type: "range", max: STEPS, ariaLabel: "Time of the flows" });
const time = create("span");
scrubber.oninput = () => setPlaying(false, scrubber.valueAsNumber / STEPS);

function scaleArrows() {
  if (!byId("panel-theory")?.matches(".open")) return;
  const shares = shown.diagram === solved?.diagram ? solved?.shares : null;
  byId("flow-player").hidden = !solved?.shares;
  for (const arrow of all("#diagram .flow")) {
    const series = shares?.[Number(arrow.dataset.flow) - 1];
    const share = series?.[Math.round(clock.share * (series.length - 1))] ?? 0;
    const width = THINNEST + (THICKEST - THINNEST) * Math.sqrt(share);
    arrow.style.setProperty("--width", series ? `${width.toFixed(1)}px` : "");
  }
  // The button may show a translation, which writing it in every frame would undo.
  const label = clock.isPlaying ? "Pause" : "Play";
  if (label !== shown.play) play.textContent = shown.play = label;
  scrubber.valueAsNumber = clock.share * STEPS;
  showNumber(time, clockText());
  if (!clock.isPlaying) scrubber.ariaValueText = clockText();
}

/** Turns the diagram upright if it would not fit otherwise. What still does not fit scrolls. */
function chooseShape() {
  const [drawings, wide] = all("#diagram .drawings, #diagram .wide");
  if (!wide) return;
  const isUpright = parseFloat(wide.style.minWidth) > drawings.clientWidth;
  byId("diagram").classList.toggle("upright", isUpright);
  drawings.tabIndex = drawings.scrollWidth > drawings.clientWidth ? 0 : -1;
}

function show() {
  if (!play.isConnected) {
    byId("flow-player").append(play, scrubber, time);
    // On the next frame, because the shape changes the height of what is observed.
    new ResizeObserver(() => requestAnimationFrame(chooseShape)).observe(byId("diagram"));
  }
  for (const part of /** @type {const} */ (["diagram", "equations"])) {
    const markup = drafted[part] ?? solved?.[part] ?? "";
    // The server has escaped every name and label in it.
    if (markup !== shown[part]) byId(part).innerHTML = shown[part] = markup;
  }
  chooseShape();
  scaleArrows();
}

/** @param {ModelPictures} pictures */
export function showModel(pictures) {
  solved = pictures;
  const remedies = pictures.lacksPeriod ? [action("Give the period", () => goTo("period"))] : [];
  byId("editor-outcome").replaceChildren(pictures.outcome, ...remedies);
  byId("editor-outcome").classList.remove("superseded");
  show();
}

/** @param {Drafted} [reply] With none, the scenario's own come back. */
export function showDraft(reply) {
  drafted = reply
    ? { diagram: reply.diagram ?? shown.diagram, equations: reply.equations ?? shown.equations }
    : {};
  byId("equations").classList.toggle("outdated", Boolean(reply && !reply.equations));
  show();
}

clock.addEventListener("tick", scaleArrows);
