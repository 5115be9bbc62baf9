// On a projector or a phone a lesson is one screen: its card, its chart and the verdict.
// This module marks them where they already are, and lesson.css hides the rest.

import { all, byId } from "../dom.js";
import { showMoment } from "../explorer/animation.js";
import { state } from "../state.js";

const SMALL = matchMedia("(max-width: 56rem), (max-height: 30rem)");

/** Returns the card of the step's chart or, while the class predicts, one that hides the answer. */
function chartCard(/** @type {LessonStep} */ { chart, hasBefore }) {
  if (byId("explorer").matches(".predicting")) return byId(hasBefore ? "before-card" : "animation");
  const card = /** @type {HTMLElement | null} */ (byId(chart)?.closest(".card"));
  return card && !card.hidden ? card : byId("animation");
}

/** Marks what stays on the screen, and the boxes around it; lesson.css hides the rest. */
export function arrangeScreen() {
  const [explorer, { step, view }] = [byId("explorer"), state];
  if (!explorer) return;
  const chart = step && (view.mode || SMALL.matches) ? chartCard(step) : null;
  const marked = all("[data-on-screen]");
  if ((marked.find((each) => each.dataset.onScreen === "chart") ?? null) === chart) return;
  for (const each of marked) delete each.dataset.onScreen;
  document.documentElement.classList.toggle("one-screen", Boolean(chart));
  const kept = chart ? { chart, card: byId("lesson"), verdict: all(".summary")[0] } : {};
  for (const [role, element] of Object.entries(kept)) {
    element.dataset.onScreen = role;
    for (let box = element.parentElement; box && box !== explorer; box = box.parentElement) {
      box.dataset.onScreen = "around";
    }
  }
  showMoment(true);
}

SMALL.addEventListener("change", arrangeScreen);
