// Over each time plot lie the clock's cursor and a movable flag for each intervention.

import { all, clamp, create, rounded, showNumber } from "../dom.js";
import { isCurrent } from "../state.js";
import { watch } from "./watching.js";

/** @type {Record<string, number>} The steps are in per cent of the axis. */
const KEY_STEPS = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -10,
  PageUp: 10,
  Home: -Infinity,
  End: Infinity,
};

/** @type {(layer: HTMLElement, picture: Picture) => number[]} */
function spanOf(layer, { span, ownAxisEnds }) {
  const ownEnd = ownAxisEnds[layer.dataset.graph ?? ""];
  return ownEnd ? [0, ownEnd] : span;
}

/** @type {(t: number, span: number[]) => number} */
const shareOf = (t, [start, end]) => (t - start) / (end - start);

/** @type {{layer: HTMLElement, cursor: HTMLElement}[]} */
let cursors = [];

/**
 * In playback, only those in view move.
 * @type {(picture: Picture, t: number, isStill: boolean) => void}
 */
export function moveCursors(picture, t, isStill) {
  if (isStill || !cursors.length) {
    cursors = all(".overlay").map((layer) => ({ layer, cursor: cursorIn(layer) }));
  }
  for (const { layer, cursor } of cursors) {
    if (!(isStill || watch(layer).isInView)) continue;
    const share = shareOf(t, spanOf(layer, picture));
    cursor.style.transform = `translateX(${100 * clamp(share, 0, 1)}%)`;
  }
}

/** @param {HTMLElement} layer */
function cursorIn(layer) {
  const [found] = all(".cursor", layer);
  if (found) return found;
  const frame = layer.insertBefore(create("div", { className: "cursor-frame" }), layer.firstChild);
  return frame.appendChild(create("div", { className: "cursor" }));
}

/** @type {(flag: HTMLElement, t: number, span: number[]) => void} */
function placeFlag(flag, t, span) {
  flag.style.left = `${100 * clamp(shareOf(t, span), 0, 1)}%`;
  flag.classList.toggle("late", shareOf(t, span) > 0.9);
  flag.setAttribute("aria-valuenow", String(t));
  flag.setAttribute("aria-valuemax", String(Math.max(span[1], t)));
}

/**
 * When it is moved, it sends the window a "slide" event with the changed field.
 * @type {(layer: HTMLElement, number: number) => HTMLElement}
 */
function makeFlag(layer, number) {
  const flag = create("div", { className: "flag", tabIndex: 0 });
  showNumber(flag, String(number));
  flag.setAttribute("role", "slider");
  flag.setAttribute("aria-valuemin", "0");
  const span = () => [Number(layer.dataset.start), Number(layer.dataset.end)];
  const moveTo = (/** @type {number} */ share) => {
    const [start, end] = span();
    const t = rounded(start + clamp(share, 0, 1) * (end - start));
    placeFlag(flag, t, span());
    dispatchEvent(new CustomEvent("slide", { detail: { [`i${number}.t`]: String(t) } }));
  };
  let grip = 0; // A flag is held some way from its pole.
  flag.addEventListener("pointerdown", (event) => {
    flag.setPointerCapture(event.pointerId);
    grip = event.clientX - layer.getBoundingClientRect().left - flag.offsetLeft;
  });
  flag.addEventListener("pointermove", (event) => {
    const { left, width } = layer.getBoundingClientRect();
    if (flag.hasPointerCapture(event.pointerId)) moveTo((event.clientX - grip - left) / width);
  });
  flag.addEventListener("keydown", (event) => {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    moveTo(
      shareOf(Number(flag.getAttribute("aria-valuenow")), span()) + KEY_STEPS[event.key] / 100,
    );
  });
  return layer.appendChild(flag);
}

/**
 * Flags are kept between results, so that a drag or the focus survives each new one.
 * @param {Picture} picture
 */
export function showFlags(picture) {
  for (const layer of all(".overlay")) {
    const [flags, span] = [all(".flag", layer), spanOf(layer, picture)];
    [layer.dataset.start, layer.dataset.end] = span.map(String);
    const isOverTime = layer.dataset.graph !== "profiles" || picture.running;
    const shown = isOverTime ? picture.interventions : [];
    for (const spare of flags.splice(shown.length)) spare.remove();
    shown.forEach(({ t, name }, k) => {
      const flag = flags[k] ?? makeFlag(layer, k + 1);
      flag.title = name || `Intervention ${k + 1}`;
      flag.setAttribute("aria-label", `Time of intervention ${k + 1} ${name}`.trim());
      if (isCurrent(picture.fields) || !flags[k]) placeFlag(flag, t, span);
    });
  }
}
