// Zooms and pans the map by wheel, drag, pinch, button or key, and says what is under the pointer.

import { byId, targetOf } from "../dom.js";
import { state } from "../state.js";
import { moveCamera, pointAt, shown } from "./board.js";
import { chosenShape, work } from "./drawing.js";
import { hideReadout, showReadout } from "./readout.js";
import { ARROWS, distance } from "./shapes.js";
import { camera, zoomed } from "./viewport.js";

/** @type {Record<string, number>} These are the factors of the buttons and the keys. */
const ZOOMS = { in: 2, out: 0.5, whole: 0, "+": 1.5, "=": 1.5, "-": 1 / 1.5, 0: 0 };
const WHEEL_PIXELS = 300; // This much turning doubles the zoom.
const PINCH_PIXELS = 70; // A touchpad's pinch comes as a wheel, in smaller steps.
const LINE_PIXELS = 33;
const SCROLLING_MS = 500;
const KEY_PIXELS = 60;

/** @type {Map<number, Point>} This is where each pointer that holds the map is on the screen. */
const holding = new Map();
let scrolledAt = -Infinity;

/** @type {(event: Event) => boolean} */
const isOnMap = (event) => Boolean(state.picture?.plane && targetOf(event).closest?.("#plane"));

/** @type {(factor: number, about?: Point) => void} */
const zoomBy = (factor, about = [camera.x, camera.y]) => moveCamera(zoomed(camera, factor, about));

/** @type {(across: number, down: number) => void} The map moves by so many pixels. */
function panBy(across, down) {
  const scale = shown.fit?.scale ?? 1;
  moveCamera({ ...camera, x: camera.x - across / scale, y: camera.y + down / scale });
}

addEventListener("scroll", () => {
  scrolledAt = performance.now();
});

/** The page goes on scrolling under the pointer, and past a map that is whole. */
function turnWheel(/** @type {WheelEvent} */ event) {
  const isWhole = camera.zoom === 1;
  const isPassing = isWhole && (event.deltaY >= 0 || byId("plane").getBoundingClientRect().top < 0);
  if (!event.ctrlKey && (isPassing || performance.now() - scrolledAt < SCROLLING_MS)) return;
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? LINE_PIXELS : 1);
  const isPinch = event.ctrlKey && Math.abs(pixels) < PINCH_PIXELS;
  zoomBy(2 ** (-pixels / (isPinch ? PINCH_PIXELS : WHEEL_PIXELS)), pointAt(event));
}

addEventListener("pointerover", (event) => {
  // It is on the map alone, because a listener that may cancel the wheel delays all scrolling.
  if (isOnMap(event)) byId("plane").addEventListener("wheel", turnWheel, { passive: false });
});

addEventListener("pointerdown", (event) => {
  const target = targetOf(event);
  if (!isOnMap(event)) return hideReadout();
  if (event.button || work.tool || target.closest("button")) return;
  showReadout(event);
  if (event.isPrimary) holding.clear();
  if (target.matches("path, circle") && !holding.size) return;
  holding.set(event.pointerId, [event.clientX, event.clientY]);
  byId("plane").setPointerCapture(event.pointerId);
});

addEventListener("pointermove", (event) => {
  const before = holding.get(event.pointerId);
  if (!before) {
    const isPointing = isOnMap(event) && !work.draft && !targetOf(event).closest("button");
    return isPointing ? showReadout(event) : hideReadout();
  }
  /** @type {Point} */
  const now = [event.clientX, event.clientY];
  const other = [...holding].find(([id]) => id !== event.pointerId)?.[1];
  holding.set(event.pointerId, now);
  if (other) {
    const about = pointAt({ clientX: other[0], clientY: other[1] });
    zoomBy(distance(now, other) / (distance(before, other) || 1), about);
  } else if (camera.zoom === 1) showReadout(event);
  else panBy(now[0] - before[0], now[1] - before[1]);
});

for (const name of /** @type {const} */ (["pointerup", "pointercancel"])) {
  addEventListener(name, (event) => holding.delete(event.pointerId));
}

addEventListener("dblclick", (event) => {
  if (isOnMap(event) && !targetOf(event).closest("button")) zoomBy(ZOOMS.in, pointAt(event));
});

addEventListener("click", (event) => {
  const button = targetOf(event).dataset?.zoom;
  if (button && isOnMap(event)) zoomBy(ZOOMS[button]);
});

// The listener captures, because in a lesson the arrow keys would otherwise change the step too.
addEventListener(
  "keydown",
  (event) => {
    if (!isOnMap(event) || event.ctrlKey || event.metaKey || event.altKey) return;
    const way = camera.zoom > 1 && !chosenShape() && ARROWS[event.key];
    if (way) panBy(-KEY_PIXELS * way[0], KEY_PIXELS * way[1]);
    else if (event.key in ZOOMS) zoomBy(ZOOMS[event.key]);
    else return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);
