// The map is a canvas that plays, under a layer of shapes that can be dragged.

import { all, byId, create, rounded } from "../dom.js";
import { mostPixelRatio } from "../explorer/canvas.js";
import { currentTime } from "../explorer/player.js";
import { watch } from "../explorer/watching.js";
import { state } from "../state.js";
import { showChosen } from "./chosen.js";
import { chosenShape, drawingOf, work } from "./drawing.js";
import { MapFrames } from "./frames.js";
import { Geography } from "./geography.js";
import { paintJumps } from "./jumps.js";
import { labelsOf } from "./labels.js";
import { isToCome, paintGround, paintOverlay, paintRun } from "./painting.js";
import { distance, ellipse, frameOf, kindOf, pathOf, pointsOf } from "./shapes.js";
import { TOOLS } from "./tools.js";
import { camera, fitOf, toScreen } from "./viewport.js";

const SVG = "http://www.w3.org/2000/svg";
const PAPER = { width: 760, type: 14, sharpness: 2 };
const HANDLE_PIXELS = 7;
const TOWN_PIXELS = 12; // A pointer this near a town's dot means that town.
const ZOOM_BUTTONS = {
  in: ["+", "Zoom in"],
  out: ["−", "Zoom out"],
  whole: ["⤢", "Show the whole map"],
};

/** @typedef {import("./painting.js").Scene} Scene */
/** @typedef {{clientX: number, clientY: number}} Pointer */

/** This is what was last painted on the page. */
export const shown = {
  /** @type {Scene | null} */
  scene: null,
  /** @type {import("./viewport.js").Fit | null} */
  fit: null,
  /** @type {import("./labels.js").Label[]} */
  labels: [],
  still: "", // The layers that do not play are painted again only when this changes.
};
/** @type {{frames: MapFrames, geography: Geography} | null} */
let read = null;
const [ground, overlay] = [create("canvas"), create("canvas")];
const showAgain = () => state.picture?.plane && showPlane(state.picture, true);
const resizing = new ResizeObserver(showAgain);

/** @type {(picture: Picture, plane: PackedPlane, styled: Element) => Scene} */
function sceneOf(picture, plane, styled) {
  if (read?.frames.packed !== plane) {
    if (read?.geography.place.coast !== plane.place.coast) Object.assign(camera, { zoom: 1 });
    read = { frames: new MapFrames(plane), geography: new Geography(plane.place) };
    work.dispatchEvent(new Event("shown"));
  }
  const [time, unit] = [currentTime(), picture.units.distance];
  return { ...read, drawing: drawingOf(picture), time, unit, style: getComputedStyle(styled) };
}

/** @type {(canvas: HTMLCanvasElement, size: number[], ratio: number) => CanvasRenderingContext2D} */
export function cleared(canvas, [width, height], ratio) {
  const [across, down] = [Math.round(ratio * width), Math.round(ratio * height)];
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
  }
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width + 1, height + 1);
  return context;
}

/** @param {HTMLElement} box */
function furnish(box) {
  const zoom = create("div", { className: "zoom" });
  for (const [name, [textContent, title]] of Object.entries(ZOOM_BUTTONS)) {
    const props = { type: "button", className: "button", textContent, title, ariaLabel: title };
    zoom.appendChild(create("button", props)).dataset.zoom = name;
  }
  box.append(create("canvas"), document.createElementNS(SVG, "svg"), zoom);
  resizing.observe(box);
}

/** @type {(picture: Picture, isNew: boolean) => void} */
export function showPlane(picture, isNew) {
  const [box, { plane }] = [byId("plane"), picture];
  const room = watch(box, isNew);
  if (!(plane && room.width)) return;
  if (!box.firstChild) furnish(box);
  const [canvas, layer, buttons] = /** @type {[HTMLCanvasElement, SVGSVGElement, HTMLElement]} */ ([
    ...box.children,
  ]);
  const scene = sceneOf(picture, plane, box);
  const [size, type] = [[room.width, room.height], room.type];
  const [fit, ratio] = [fitOf(plane, size, type), Math.min(devicePixelRatio, mostPixelRatio())];
  const waiting = scene.drawing.zones.map((zone) => isToCome(zone, scene.time));
  const still = JSON.stringify([fit, ratio, waiting, scene.style.color]);
  if (isNew || still !== shown.still || scene.frames !== shown.scene?.frames) {
    paintGround(cleared(ground, size, ratio), scene, fit);
    const over = cleared(overlay, size, ratio);
    shown.labels = labelsOf(over, scene, fit, type);
    paintOverlay(over, scene, fit, shown.labels, type);
  }
  Object.assign(shown, { scene, fit, still });
  Object.assign(camera, { x: fit.x, y: fit.y });
  const context = cleared(canvas, size, ratio);
  context.drawImage(ground, 0, 0, canvas.width / ratio, canvas.height / ratio);
  paintRun(context, scene, fit, type);
  context.drawImage(overlay, 0, 0, canvas.width / ratio, canvas.height / ratio);
  paintJumps(context, scene, fit, type);
  if (!isNew) return;
  const { left, top, width, height, scale } = fit;
  const [across, up] = [width / scale, height / scale];
  layer.setAttribute("viewBox", `${fit.x - across / 2} ${fit.y - up / 2} ${across} ${up}`);
  for (const [side, pixels] of Object.entries({ left, top, width, height })) {
    layer.style.setProperty(side, `${pixels}px`);
  }
  Object.assign(buttons.style, { right: `${left}px`, top: `${top}px` });
  showShapes(layer, scene.drawing, plane, HANDLE_PIXELS / scale);
  box.dataset.zoomed = String(camera.zoom > 1);
  box.dataset.drawing = work.tool;
  for (const button of all("[data-tool]")) {
    button.setAttribute("aria-pressed", String(button.dataset.tool === work.tool));
  }
  showChosen(plane);
}

/** @param {import("./viewport.js").Camera} to */
export function moveCamera(to) {
  Object.assign(camera, to);
  work.dispatchEvent(new Event("change"));
}

/** @type {(pointer: Pointer) => Point} */
function inBox({ clientX, clientY }) {
  const { left, top } = byId("plane").getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** @type {(pointer: Pointer) => Point} Returns the place on the map that is under a pointer. */
export function pointAt(pointer) {
  const matrix = shown.fit ? toScreen(shown.fit).inverse() : new DOMMatrix();
  const { x, y } = matrix.transformPoint(new DOMPoint(...inBox(pointer)));
  return [x, y];
}

/** @type {(pointer: Pointer) => Town | undefined} Returns the labelled town under a pointer. */
export function townNear(pointer) {
  const at = inBox(pointer);
  const dots = shown.labels.flatMap(({ dot }) => dot ?? []);
  return dots.find(({ x, y }) => distance(at, [x, y]) < TOWN_PIXELS)?.town;
}

/**
 * Elements are kept from one change to the next, so that the focus and a drag survive.
 * @type {(layer: SVGSVGElement, drawing: Drawing, plane: PackedPlane, radius: number) => void}
 */
function showShapes(layer, drawing, plane, radius) {
  /** @type {(name: string, tag: string, wanted: Json[]) => void} */
  function keep(name, tag, wanted) {
    const group =
      all(`.${name}`, layer)[0] ?? layer.appendChild(document.createElementNS(SVG, "g"));
    group.setAttribute("class", name);
    for (const spare of [...group.children].slice(wanted.length)) spare.remove();
    wanted.forEach((facts, k) => {
      const element = group.children[k] ?? group.appendChild(document.createElementNS(SVG, tag));
      for (const [key, value] of Object.entries(facts)) element.setAttribute(key, value);
    });
  }
  for (const list of /** @type {const} */ (["zones", "outbreaks"])) {
    const described = drawing[list].map((shape, at) => {
      const { x, y } = frameOf(shape, plane);
      const name = ("name" in shape && shape.name) || TOOLS[kindOf(shape)].label;
      return {
        d: pathOf(pointsOf(shape)),
        tabindex: 0,
        role: "button",
        "aria-label": `${name} at x = ${rounded(x)}, y = ${rounded(y)}`,
        "aria-pressed": work.chosen?.list === list && work.chosen.at === at,
        "data-list": list,
        "data-at": at,
      };
    });
    keep(list, "path", described);
  }
  const shape = chosenShape();
  const frame = shape && frameOf(shape, plane);
  // Handles would cover a smaller shape, which could then not be moved.
  const ends = frame && Math.max(frame.a, frame.b) > 1.5 * radius ? ellipse(frame, 4) : [];
  const handles = ends.map(([cx, cy], k) => ({ cx, cy, r: radius, "data-handle": k }));
  keep("handles", "circle", handles);
}

/**
 * Returns the map as it is now, for a file. `paper` is in the document, and gives the colours.
 * @type {(paper: HTMLElement, picture: Picture, plane: PackedPlane) => {text: string, width: number, height: number}}
 */
export function planeSvg(paper, picture, plane) {
  const { width, type, sharpness } = PAPER;
  const height = Math.round(Math.min((width * plane.height) / plane.width, 0.8 * width)) + 2 * type;
  const canvas = create("canvas");
  const [scene, context] = [
    sceneOf(picture, plane, paper),
    cleared(canvas, [width, height], sharpness),
  ];
  const fit = fitOf(plane, [width, height], type);
  paintGround(context, scene, fit);
  paintRun(context, scene, fit, type);
  paintOverlay(context, scene, fit, labelsOf(context, scene, fit, type), type);
  paintJumps(context, scene, fit, type);
  const size = `width="${width}" height="${height}"`;
  const image = `<rect ${size} fill="white"/><image ${size} href="${canvas.toDataURL()}"/>`;
  return { text: `<svg xmlns="${SVG}" ${size}>${image}</svg>`, width, height };
}

work.addEventListener("change", showAgain);
