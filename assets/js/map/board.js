// The map is a canvas that plays, under a layer of shapes that can be dragged.

import { all, byId, create, rounded } from "../dom.js";
import { mostPixelRatio } from "../explorer/canvas.js";
import { currentTime } from "../explorer/player.js";
import { watch } from "../explorer/watching.js";
import { state } from "../state.js";
import { showChosen } from "./chosen.js";
import { chosenShape, drawingOf, work } from "./drawing.js";
import { MapFrames } from "./frames.js";
import { fitOf, paintMap } from "./painting.js";
import { ellipse, frameOf, kindOf, pathOf, pointsOf } from "./shapes.js";
import { TOOLS } from "./tools.js";

const SVG = "http://www.w3.org/2000/svg";
const PAPER = { width: 760, type: 14, sharpness: 2 };
const HANDLE_PIXELS = 7;

/** @type {MapFrames | null} */
let frames = null;
const resizing = new ResizeObserver(() => state.picture?.plane && showPlane(state.picture, true));

/** @type {(picture: Picture, plane: PackedPlane, styled: Element) => import("./painting.js").Scene} */
function sceneOf(picture, plane, styled) {
  if (frames?.packed !== plane) frames = new MapFrames(plane);
  const [time, unit] = [currentTime(), picture.units.distance];
  return { frames, drawing: drawingOf(picture), time, unit, style: getComputedStyle(styled) };
}

/** @type {(scene: import("./painting.js").Scene, canvas: HTMLCanvasElement, size: number[], ratio: number, type: number) => void} */
function paintOn(scene, canvas, [width, height], ratio, type) {
  const [across, down] = [Math.round(ratio * width), Math.round(ratio * height)];
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
  }
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  paintMap(context, scene, width, height, type);
}

/** @type {(picture: Picture, isNew: boolean) => void} */
export function showPlane(picture, isNew) {
  const [box, { plane }] = [byId("plane"), picture];
  const { width: across, height: down, type } = watch(box, isNew);
  if (!(plane && across)) return;
  if (!box.firstChild) {
    box.append(create("canvas"), document.createElementNS(SVG, "svg"));
    resizing.observe(box);
  }
  const scene = sceneOf(picture, plane, box);
  const size = [across, down];
  const canvas = /** @type {HTMLCanvasElement} */ (box.firstChild);
  paintOn(scene, canvas, size, Math.min(devicePixelRatio, mostPixelRatio()), type);
  if (!isNew) return;
  const { left, top, scale } = fitOf(plane, size[0], size[1], type);
  const layer = /** @type {SVGSVGElement} */ (box.lastChild);
  const { width, height } = plane;
  layer.setAttribute("viewBox", `${-width / 2} ${-height / 2} ${width} ${height}`);
  const sides = { left, top, width: scale * width, height: scale * height };
  for (const [side, pixels] of Object.entries(sides)) layer.style.setProperty(side, `${pixels}px`);
  showShapes(layer, scene.drawing, plane, HANDLE_PIXELS / scale);
  box.dataset.drawing = work.tool;
  for (const button of all("[data-tool]")) {
    button.setAttribute("aria-pressed", String(button.dataset.tool === work.tool));
  }
  showChosen(plane);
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
  const ends = shape ? ellipse(frameOf(shape, plane), 4) : [];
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
  paintOn(sceneOf(picture, plane, paper), canvas, [width, height], sharpness, type);
  const size = `width="${width}" height="${height}"`;
  const image = `<rect ${size} fill="white"/><image ${size} href="${canvas.toDataURL()}"/>`;
  return { text: `<svg xmlns="${SVG}" ${size}>${image}</svg>`, width, height };
}

work.addEventListener("change", () => state.picture && showPlane(state.picture, true));
