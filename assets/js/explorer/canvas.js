// Paints a figure's lines where Plotly would, but fast enough for playback.

import { clock } from "./player.js";
import { watch } from "./watching.js";

const MOST_PIXEL_RATIOS = { still: 3, playing: 1.5 };
const MOST_PIXELS = { still: 4e6, playing: 1e6 };
const SHORTEST_DASH = 3;
/** @type {Record<string, number>} */
const DASHES = { dot: 1, dash: 3, dashdot: 3 }; // These are in widths of the line.

/**
 * Measures the box in whole pixels, as Plotly does. It ignores a change of a pixel or less.
 * @type {(box: Element) => number[]}
 */
function sizeOf(box) {
  const drawn = box.querySelector("svg") ?? box;
  const isNear =
    Math.abs(drawn.clientWidth - box.clientWidth) <= 1 &&
    Math.abs(drawn.clientHeight - box.clientHeight) <= 1;
  const { clientWidth, clientHeight } = isNear ? drawn : box;
  return [clientWidth, clientHeight];
}

/** A fine canvas costs frames, and nobody sees its detail while it moves. */
export const mostPixelRatio = () => MOST_PIXEL_RATIOS[clock.isPlaying ? "playing" : "still"];

/**
 * Returns a cleared context that draws in the page's pixels.
 * @type {(canvas: HTMLCanvasElement, width: number, height: number, most?: number) => CanvasRenderingContext2D}
 */
export function contextOf(canvas, width, height, most = mostPixelRatio()) {
  const pixels = MOST_PIXELS[clock.isPlaying ? "playing" : "still"];
  const affordable = Math.max(Math.sqrt(pixels / (width * height)), 1);
  const ratio = Math.min(devicePixelRatio, most, affordable);
  const [columns, rows] = [width, height].map((each) => Math.round(each * ratio));
  if (canvas.width !== columns || canvas.height !== rows) {
    Object.assign(canvas, { width: columns, height: rows });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  }
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}

/** @type {WeakMap<Element, {box: object, size: number[]}>} */
const measured = new WeakMap();

/**
 * The figure needs fixed margins and ranges. Without one, the canvas is only cleared.
 * @type {(canvas: HTMLCanvasElement, figure?: Figure) => void}
 */
export function paint(canvas, figure) {
  const parent = canvas.parentElement ?? canvas;
  const [box, before] = [watch(parent), measured.get(canvas)];
  const size = before?.box === box ? before.size : sizeOf(parent);
  measured.set(canvas, { box, size });
  const [width, height] = size;
  const context = contextOf(canvas, width, height);
  if (!figure) return;

  const { l, r, t, b } = figure.layout.margin;
  const across = scale(figure.layout.xaxis, l, width - r);
  for (const trace of figure.data) {
    const axis = figure.layout[(trace.yaxis ?? "y").replace("y", "yaxis")];
    const up = scale(axis, height - b, t);
    const [bottom, top] = axis.range.map(scale({ ...axis, type: "" }, height - b, t));
    context.save();
    context.beginPath();
    context.rect(l, top, width - l - r, bottom - top);
    context.clip();
    paintTrace(context, trace, across, up);
    context.restore();
  }
}

/** @typedef {(value: number) => number} Scale It takes a value to a pixel. */

/** @type {(axis: Json, from: number, to: number) => Scale} */
function scale({ type, range: [low, high], domain: [first, last] = [0, 1] }, from, to) {
  return (value) => {
    const along = type === "log" ? Math.max(Math.log10(Math.max(value, 0)), low - 1) : value;
    return from + (to - from) * (first + ((last - first) * (along - low)) / (high - low));
  };
}

/** @type {(context: CanvasRenderingContext2D, trace: Json, across: Scale, up: Scale) => void} */
function paintTrace(context, { x, y, line, fillcolor }, across, up) {
  const path = new Path2D();
  for (let j = 0; j < x.length; j++) {
    if (x[j] === null) continue; // This is a break in the line.
    path[j && x[j - 1] !== null ? "lineTo" : "moveTo"](across(x[j]), up(y[j]));
  }
  if (fillcolor && x.length) {
    const area = new Path2D(path);
    area.lineTo(across(x.at(-1)), up(0));
    area.lineTo(across(x[0]), up(0));
    context.fillStyle = fillcolor;
    context.fill(area);
  }
  const dash = DASHES[line.dash] * Math.max(line.width, SHORTEST_DASH);
  context.setLineDash(dash ? [dash] : []);
  Object.assign(context, { strokeStyle: line.color, lineWidth: line.width, miterLimit: 2 });
  context.stroke(path);
}
