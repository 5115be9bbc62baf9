// Draws, moves, stretches and deletes shapes, by mouse, finger or keyboard.

import { all, byId, targetOf } from "../dom.js";
import { state } from "../state.js";
import { pointAt, townNear } from "./board.js";
import { removeChosen } from "./chosen.js";
import { chosenShape, commit, drawingOf, placeForNew, update, work } from "./drawing.js";
import { ARROWS, changed, distance, frameOf, isZone, sizeOf } from "./shapes.js";
import { drawnWith } from "./tools.js";
import { camera } from "./viewport.js";

/** @type {Record<string, number>} The angles are in degrees. */
const TURNS = { "[": 15, "]": -15 };
const KEY_STEP = 0.02; // This is a share of the map's size.
const KEY_STRETCH = 1.1;
const THINNEST = 0.004; // This is a share of the map's size.
const STILL_PIXELS = 4;

/** @type {{pointer: number, from: Point, follow: (point: Point) => Shape} | null} */
let drag = null;

/** @type {(element: HTMLElement) => import("./drawing.js").Slot | null} */
function placeOf({ dataset: { list, at } }) {
  return list === "zones" || list === "outbreaks" ? { list, at: Number(at) } : null;
}

/**
 * Handles 0 and 2 are the ends of the first axis. An outbreak's also turn it.
 * @type {(shape: Shape, handle: number, plane: PackedPlane) => (point: Point) => Shape}
 */
const stretching = (shape, handle, plane) => (point) => {
  const { x, y, a, b, angle = 0 } = frameOf(shape, plane);
  const [offset, axis] = [[point[0] - x, point[1] - y], handle % 2];
  const reach = isZone(shape) ? Math.abs(offset[axis]) : Math.hypot(...offset);
  const factor = Math.max(reach, (THINNEST * sizeOf(plane)) / camera.zoom) / [a, b][axis];
  const bearing = (Math.atan2(offset[1], offset[0]) * 180) / Math.PI;
  const turn = isZone(shape) ? 0 : bearing - 90 * handle - angle;
  return changed(shape, { stretch: axis ? [1, factor] : [factor, 1], turn }, plane);
};

/** @type {(picture: Picture) => import("./tools.js").Setting} */
const settingOf = (picture) => ({
  zoom: camera.zoom,
  isOnEarth: picture.plane?.place.isOnEarth,
  first: drawingOf(picture).outbreaks[0],
});

/** @type {(target: HTMLElement, start: Point, picture: Picture, plane: PackedPlane) => ((point: Point) => Shape) | null} */
function startDrag(target, start, picture, plane) {
  const { tool } = work;
  if (tool) {
    const stroke = [start];
    const setting = settingOf(picture);
    const draft = drawnWith(tool, stroke, plane, setting);
    update({ chosen: placeForNew(draft, picture), draft });
    return (point) => {
      stroke.push(point);
      return drawnWith(tool, stroke, plane, setting);
    };
  }
  const { handle } = target.dataset;
  if (!handle) update({ chosen: placeOf(target), message: "" });
  const shape = chosenShape();
  if (!shape) return null;
  if (handle) return stretching(shape, Number(handle), plane);
  return ([x, y]) => changed(shape, { by: [x - start[0], y - start[1]] }, plane);
}

addEventListener("pointerdown", (event) => {
  const [{ picture }, target] = [state, targetOf(event)];
  if (!picture?.plane || !target.closest("#plane") || event.button || !event.isPrimary) return;
  if (target.closest("button")) return;
  const town = work.tool === "outbreak" && townNear(event);
  const follow = startDrag(
    target,
    town ? [town.x, town.y] : pointAt(event),
    picture,
    picture.plane,
  );
  drag = follow && { pointer: event.pointerId, from: [event.clientX, event.clientY], follow };
  if (drag) byId("plane").setPointerCapture(event.pointerId);
});

addEventListener("pointermove", (event) => {
  if (drag?.pointer !== event.pointerId) return;
  if (!work.draft && distance(drag.from, [event.clientX, event.clientY]) < STILL_PIXELS) return;
  update({ draft: drag.follow(pointAt(event)) });
});

function focusChosen() {
  const { list, at } = work.chosen ?? {};
  all(`#plane [data-list="${list}"][data-at="${at}"]`)[0]?.focus({ preventScroll: true });
}

addEventListener("pointerup", (event) => {
  if (drag?.pointer !== event.pointerId) return;
  drag = null;
  if (work.draft) commit(work.draft);
  focusChosen();
});

function deselect() {
  drag = null;
  update({ draft: null, chosen: null, tool: "" });
}
addEventListener("pointercancel", () => drag && deselect());

addEventListener("click", (event) => {
  const [{ picture }, tool] = [state, targetOf(event).dataset?.tool];
  if (!(tool && picture?.plane)) return;
  const { whyNoVaccine } = picture.plane;
  if (tool === "belt" && whyNoVaccine) {
    update({ tool: "", chosen: null, message: `${whyNoVaccine} Choose another disease.` });
  } else if (event.detail) {
    update({ tool: tool === work.tool ? "" : tool, chosen: null, message: "" });
  } else {
    // A keyboard cannot point, so the shape starts in the middle, ready to be moved.
    const shape = drawnWith(tool, [[camera.x, camera.y]], picture.plane, settingOf(picture));
    work.chosen = placeForNew(shape, picture);
    commit(shape);
    focusChosen();
  }
});

addEventListener("focusin", (event) => {
  const chosen = targetOf(event).closest?.("#plane") && placeOf(targetOf(event));
  if (chosen && !work.tool) update({ chosen });
  else if (targetOf(event).id === "plane" && work.chosen && !drag) update({ chosen: null });
});

/** @type {(event: KeyboardEvent, plane: PackedPlane) => import("./shapes.js").Change | undefined} */
function changeFor({ key, shiftKey }, plane) {
  if (key in TURNS) return { turn: TURNS[key] };
  if (!(key in ARROWS)) return undefined;
  const [[across, up], step] = [ARROWS[key], (KEY_STEP * sizeOf(plane)) / camera.zoom];
  return shiftKey
    ? { stretch: [KEY_STRETCH ** across, KEY_STRETCH ** up] }
    : { by: [across * step, up * step] };
}

// The listener captures, because in a lesson the arrow keys would otherwise change the step too.
addEventListener(
  "keydown",
  (event) => {
    const [plane, shape] = [state.picture?.plane, chosenShape()];
    if (plane && event.key === "Escape" && (work.tool || shape)) deselect();
    if (!(plane && shape && targetOf(event).closest("#plane"))) return;
    const change = changeFor(event, plane);
    if (!change && !["Delete", "Backspace"].includes(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    if (change) commit(changed(shape, change, plane));
    else removeChosen();
  },
  { capture: true },
);
