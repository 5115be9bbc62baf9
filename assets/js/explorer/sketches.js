// Paints a sketch on a canvas for playback, or writes it as SVG for a file.

import { clamp, create } from "../dom.js";
import { contextOf } from "./canvas.js";
import { paintDots } from "./dots.js";

const GLOW_OPACITY = 0.6;
const GLOW_PIXEL_RATIO = 0.4;
const LABEL_OPACITY = 0.9;
const MOST_WIDTHS = 1000;

/** @typedef {{font: string, colour: (name: string) => string}} Palette */

/** @type {Map<string, Palette>} */
const palettes = new Map();

/**
 * Each colour is read from the style sheet once, since reading a style can cost a frame.
 * @type {(theme: string) => Palette}
 */
export function paletteOf(theme) {
  const known = palettes.get(theme);
  if (known) return known;
  const sample = document.body.appendChild(create("div", { hidden: true }));
  sample.dataset.theme = theme;
  const style = getComputedStyle(sample);
  /** @type {Fields} */
  const colours = {};
  /** @param {string} name */
  function colour(name) {
    colours[name] ??= style.getPropertyValue(`--${name}`).trim();
    return colours[name];
  }
  palettes.set(theme, { font: style.fontFamily, colour });
  return paletteOf(theme);
}

/** @type {(hex: string, opacity: number) => string} */
const faded = (hex, opacity) =>
  hex + (256 + Math.round(255 * clamp(opacity, 0, 1))).toString(16).slice(1);

/** @type {(sketch: Sketch, palette: Palette) => string} */
const fontOf = ({ type }, { font }) => `600 ${type}px ${font}`;

/** @type {WeakMap<CanvasRenderingContext2D, {font: string, read: string, widths: Map<string, number>}>} */
const fonts = new WeakMap();

/**
 * Setting a font is slow, so it is set only if it has changed. Larger texts are scaled instead.
 * @type {(context: CanvasRenderingContext2D, font: string) => void}
 */
function useFont(context, font) {
  const before = fonts.get(context);
  if (before?.font === font && before.read === context.font) return;
  context.font = font;
  fonts.set(context, { font, read: context.font, widths: new Map() });
}

/**
 * Measuring is slow too, and most labels stay the same from frame to frame.
 * @type {(context: CanvasRenderingContext2D, text: string) => number}
 */
function widthOf(context, text) {
  const widths = fonts.get(context)?.widths ?? new Map();
  if (widths.size > MOST_WIDTHS) widths.clear();
  if (!widths.has(text)) widths.set(text, context.measureText(text).width);
  return widths.get(text);
}

/**
 * Returns where a label's box, dot and text go. The box is kept within the sketch.
 * @type {(label: SketchLabel, sketch: Sketch, ruler: CanvasRenderingContext2D) => Json}
 */
function placed({ text, x, y, side, dot, scale = 1 }, { width, type }, ruler) {
  const [padding, indent] = [0.55 * type, dot ? type : 0];
  const across = scale * widthOf(ruler, text) + indent + 2 * padding;
  const left = clamp(x - side * across, 0.5 * type, Math.max(width - across - 0.5 * type, 0));
  const box = [left, y - 0.85 * scale * type, across, 1.7 * scale * type];
  return { scale, box, dotX: left + padding + 0.33 * type, textX: left + padding + indent };
}

/**
 * The glow is smooth, so it has a coarse canvas of its own, which the page stretches.
 * @type {(canvas: HTMLCanvasElement, sketch: Sketch, palette: Palette) => void}
 */
function paintGlow(canvas, { width, height, glow }, { colour }) {
  const context = contextOf(canvas, width, height, GLOW_PIXEL_RATIO);
  if (!glow) return;
  const { centre: [x, y] = [], from, to, levels } = glow;
  const gradient = glow.centre
    ? context.createRadialGradient(x, y, from, x, y, to)
    : context.createLinearGradient(from, 0, to, 0);
  levels.forEach((level, k) => {
    gradient.addColorStop(k / (levels.length - 1), faded(colour("glow"), GLOW_OPACITY * level));
  });
  context.fillStyle = gradient;
  context.fill(new Path2D(glow.path));
}

/** @type {(box: HTMLElement, sketch: Sketch, palette: Palette) => void} */
export function paintSketch(box, sketch, palette) {
  if (!box.firstChild) box.append(create("canvas"), create("canvas"));
  const [behind, inFront] = box.querySelectorAll("canvas");
  const [{ width, height, type }, { colour }] = [sketch, palette];
  paintGlow(behind, sketch, palette);
  const context = contextOf(inFront, width, height);
  paintDots(context, sketch.dots, colour);
  for (const { path, colour: name, width, dash = [] } of sketch.lines) {
    [context.strokeStyle, context.lineWidth] = [colour(name), width];
    context.setLineDash(dash);
    context.stroke(new Path2D(path));
  }
  context.textBaseline = "middle";
  useFont(context, fontOf(sketch, palette));
  for (const label of sketch.labels) {
    const { scale, box, dotX, textX } = placed(label, sketch, context);
    context.fillStyle = faded(colour("ground"), LABEL_OPACITY);
    context.beginPath();
    context.roundRect(box[0], box[1], box[2], box[3], 0.5 * type);
    if (!label.isPlain) context.fill();
    context.fillStyle = colour("ink");
    context.save();
    context.transform(scale, 0, 0, scale, textX, label.y + 1);
    context.fillText(label.text, 0, 0);
    context.restore();
    if (!label.dot) continue;
    context.fillStyle = colour(label.dot);
    context.beginPath();
    context.arc(dotX, label.y, 0.33 * type, 0, 2 * Math.PI);
    context.fill();
  }
}

/** @type {(name: string, attributes: Json, ...children: (Node | string)[]) => SVGElement} */
function tag(name, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

/** @type {(sketch: Sketch, palette: Palette) => string} */
export function sketchAsSvg(sketch, palette) {
  const [{ width, height, glow, type }, { colour }] = [sketch, palette];
  const ruler = contextOf(create("canvas"), 1, 1);
  useFont(ruler, fontOf(sketch, palette));
  const font = { "font-family": palette.font, "font-weight": 600 };
  const svg = tag(
    "svg",
    { width, height, ...font },
    tag("rect", { width, height, fill: colour("ground") }),
  );
  if (glow) {
    const { centre: [cx, cy] = [], from, to, levels } = glow;
    const stops = levels.map((level, k) =>
      tag("stop", {
        offset: k / (levels.length - 1),
        "stop-color": colour("glow"),
        "stop-opacity": GLOW_OPACITY * level,
      }),
    );
    const named = { id: "glow", gradientUnits: "userSpaceOnUse" };
    svg.append(
      glow.centre
        ? tag("radialGradient", { ...named, cx, cy, r: to }, ...stops)
        : tag("linearGradient", { ...named, x1: from, x2: to }, ...stops),
      tag("path", { d: glow.path, fill: "url(#glow)" }),
    );
  }
  for (const { colour: name, opacity, places } of sketch.dots) {
    const group = svg.appendChild(tag("g", { fill: colour(name), "fill-opacity": opacity }));
    for (let at = 0; at < places.length; at += 3) {
      const [cx, cy, r] = places.slice(at, at + 3).map((each) => each.toFixed(1));
      group.append(tag("circle", { cx, cy, r }));
    }
  }
  for (const { path: d, colour: name, width: thickness, dash = [] } of sketch.lines) {
    const stroke = { stroke: colour(name), "stroke-width": thickness, "stroke-dasharray": dash };
    svg.append(tag("path", { d, fill: "none", ...stroke }));
  }
  for (const label of sketch.labels) {
    const { scale, box, dotX, textX } = placed(label, sketch, ruler);
    const frame = { x: box[0], y: box[1], width: box[2], height: box[3], rx: 0.5 * type };
    const text = { x: textX, y: label.y, dy: "0.35em", "font-size": scale * type };
    svg.append(
      tag("rect", { ...frame, fill: colour("ground"), opacity: LABEL_OPACITY }),
      tag("text", { ...text, fill: colour("ink") }, label.text),
    );
    const dot = { cx: dotX, cy: label.y, r: 0.33 * type };
    if (label.dot) svg.append(tag("circle", { ...dot, fill: colour(label.dot) }));
  }
  return new XMLSerializer().serializeToString(svg);
}
