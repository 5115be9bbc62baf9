// Shows a lesson's step and its sliders, and hides the outcome until the class has predicted.

import { all, byId, inputById, say, setProps, store, targetOf } from "../dom.js";
import { restart, setPlaying } from "../explorer/player.js";
import { setView, tellLook } from "../explorer/view.js";
import { overwrite, showBoxes } from "../form/boxes.js";
import { positionOf, textAt } from "../form/positions.js";
import { setTrait } from "../form/traits.js";
import { intercept } from "../inputs.js";
import { isCurrent, state } from "../state.js";
import { keepWordsFitted } from "./fitting.js";
import { arrangeScreen } from "./screen.js";

/**
 * A chart that takes another's card brings its own heading, for as long as its step lasts.
 * @type {(before: LessonStep | null, step: LessonStep | null) => void}
 */
function showHeadings(before, step) {
  const headings = new Map();
  if (before?.replacement) headings.set(before.chart, before.replacement.usualHeading);
  if (step?.replacement) headings.set(step.chart, step.replacement.heading);
  for (const [chart, children] of headings) setProps(`${chart}-title`, { children });
}

/** @type {(step: LessonStep | null, isPredicting: boolean) => void} */
export function showStep(step, isPredicting) {
  const { classList } = byId("explorer");
  const isNewStep = JSON.stringify(step ?? null) !== JSON.stringify(state.step);
  if (isNewStep) showHeadings(state.step, step);
  state.step = step ?? null;
  classList.toggle("predicting", isPredicting);
  classList.toggle("tasked", Boolean(step?.isTask));
  classList.toggle("for-beginners", Boolean(step?.isForBeginners));
  classList.toggle("with-before", Boolean(step?.hasBefore));
  for (const card of all("#timeline > .card")) {
    card.classList.toggle("taught", card.id === `${step?.chart}-card`);
  }
  if (isNewStep) classList.remove("solved");
  inputById("play").disabled = inputById("scrub").disabled = isPredicting;
  if (isPredicting) setPlaying(false, 0);
  else restart();
  arrangeScreen();
  if (state.fields.v) tellLook();
  if (isNewStep && step) scrollTo(0, 0);
  requestAnimationFrame(() => {
    // The card is there by now.
    showControls();
    keepWordsFitted();
  });
}

/** Returns the everyday figure that a control sets, or nothing if it sets a field. */
const traitIn = (/** @type {string} */ key) => key.match(/^trait-(.+)/)?.[1];

/**
 * The card's sliders and boxes follow the fields, whatever changed those.
 * @param {Checked} [checked]
 */
export function showControls(checked) {
  const known = checked && isCurrent(checked.fields) ? checked : undefined;
  for (const [key, slider] of Object.entries(state.step?.controls ?? {})) {
    const [input, box] = [inputById(`lesson-slider-${key}`), inputById(`lesson-value-${key}`)];
    if (!input) continue;
    const trait = traitIn(key);
    const isGone = !trait && !(key in state.fields);
    input.disabled = box.disabled = isGone || byId("explorer").matches(".predicting");
    const figure = trait ? known?.traits?.[trait] : undefined;
    const isInUse = input.matches(":active");
    if (trait && !isInUse && box !== document.activeElement) {
      overwrite(box, figure?.text ?? (box.value || (inputById(key)?.value ?? "")));
    }
    const found = figure?.slider ?? known?.sliders[key];
    if (found && !isInUse) setProps(input.id, { value: String(positionOf(slider, found.value)) });
  }
  if (!state.step) return;
  showBoxes();
  for (const control of all("[data-lesson-field]")) {
    const [box, input] = /** @type {HTMLInputElement[]} */ (all("input", control));
    input.setAttribute(
      "aria-valuetext",
      `${box.value} ${all(".unit", control)[0]?.textContent ?? ""}`,
    );
  }
}

/** @param {Fields} changes */
const slide = (changes) => dispatchEvent(new CustomEvent("slide", { detail: changes }));

/** @param {Event} event */
function moveSlider(event) {
  const input = targetOf(event);
  const key = input.closest("[data-lesson-field]")?.getAttribute("data-lesson-field");
  const slider = key && state.step?.controls[key];
  if (!slider) return;
  if (state.step?.isTask) say("lesson-mark", "");
  if (input.type !== "range") return;
  event.stopPropagation(); // Dash is told when the drag ends.
  const [text, trait] = [textAt(slider, input.valueAsNumber), traitIn(key)];
  if (!trait) return slide({ [key]: text });
  for (const id of [key, `lesson-value-${key}`]) overwrite(inputById(id), text);
  setTrait(trait, text);
}

/** @param {Marked} marked */
export function showMark({ view, words, isDone, changes }) {
  if (view.lesson !== state.view.lesson || view.step !== state.view.step) return;
  say("lesson-mark", words);
  if (changes) slide(changes);
  if (isDone) byId("explorer").classList.add("solved");
}

export function followLesson() {
  const { triggered, triggered_id: button } = dash_clientside.callback_context;
  if (!triggered[0]?.value) return; // The buttons have only appeared.
  if (button.lesson !== "leave") return store("link", state.step?.moves[button.lesson]);
  setProps("lesson", { children: null });
  store("lesson-step", null);
  store("predicting", false);
  setView({ lesson: "", step: "" });
}

intercept(["input"], moveSlider);
