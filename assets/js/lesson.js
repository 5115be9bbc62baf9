// A lesson's step keeps the outcome hidden until the student has made a prediction.

import { all, byId, onAction, rebuild } from "./dom.js";
import { restart, seek, setPlaying } from "./player.js";
import { act } from "./session.js";
import { on, setView, state } from "./state.js";

let original = null;

function setHidden(isHidden) {
  byId("explorer").classList.toggle("predicting", isHidden);
  byId("play").disabled = byId("scrub").disabled = isHidden;
  if (isHidden) {
    setPlaying(false);
    seek(0);
  } else {
    restart();
  }
}

function predict({ correct }, chosen) {
  if (!byId("explorer").classList.contains("predicting")) return;
  for (const choice of all(".choice")) choice.setAttribute("aria-disabled", "true");
  chosen.classList.add("chosen");
  const answer = document.querySelector(".choice[data-correct=true]").textContent;
  byId("lesson-mark").textContent =
    correct === "true" ? "✓ Right." : `✗ Not quite. The answer: ${answer}.`;
  setHidden(false);
  setView({});
}

async function goTo({ lesson, step }) {
  await act("open", `lesson=${lesson}&step=${step}`);
  byId("lesson-title")?.focus();
}

function leave() {
  rebuild("lesson", null);
  if (byId("explorer").classList.contains("predicting")) setHidden(false);
  setView({ lesson: "", step: "" });
}

export function startLessons() {
  on("opened", (opened) => {
    original = opened.lessonFields;
    setHidden(Boolean(opened.lesson));
  });
  on("result", () => {
    const note = byId("lesson-changed");
    if (note)
      note.hidden = Object.entries({ ...original, ...state.fields }).every(
        ([key]) => original[key] === state.fields[key],
      );
  });
  onAction("predict", predict);
  onAction("lesson-step", goTo);
  onAction("leave-lesson", leave);
}
