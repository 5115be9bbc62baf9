// Paints one moment of the map: land, zones, cases, the front, walls, towns, a scale bar and a key.

import { rounded } from "../dom.js";
import { kindOf, pathOf, pointsOf } from "./shapes.js";
import { toScreen } from "./viewport.js";

/** @typedef {CanvasRenderingContext2D} Context */
/** @typedef {import("./viewport.js").Fit} Fit */
/**
 * @typedef {object} Scene
 * @property {import("./frames.js").MapFrames} frames
 * @property {import("./geography.js").Geography} geography
 * @property {Drawing} drawing
 * @property {number} time
 * @property {string} unit
 * @property {CSSStyleDeclaration} style It gives the theme's colours and the type.
 */

const ZONE_COLOURS = { belt: "--vaccinated", river: "--S", town: "--E" };
const ROOMY_KEY = 36; // A key this many letter heights wide has room for units.
const OUTBREAK_PIXELS = 7; // A smaller outbreak is ringed at this radius.
const SWEPT_OVER_DISTRICTS = 0.72; // This opacity lets their shades show through.
const DARKEST_DISTRICT = 0.6;

/**
 * Paints what lies under the run, which does not change with the time.
 * @type {(context: Context, scene: Scene, fit: Fit) => void}
 */
export function paintGround(context, { geography, style }, fit) {
  const colour = (/** @type {string} */ name) => style.getPropertyValue(name);
  const { coast, districts } = geography;
  context.save();
  clipTo(context, fit);
  context.fillStyle = colour(coast || districts.length ? "--map-land" : "--land");
  context.fillRect(fit.left, fit.top, fit.width, fit.height);
  transform(context, toScreen(fit));
  for (const { shape, density } of districts) {
    context.fillStyle = colour("--map-land"); // It hides any district that it overlaps.
    context.fill(shape, "evenodd");
    context.globalAlpha = DARKEST_DISTRICT * geography.shadeOf(density);
    context.fillStyle = colour("--S");
    context.fill(shape, "evenodd");
    context.globalAlpha = 1;
  }
  [context.strokeStyle, context.lineWidth] = [colour("--map-border"), 0.6 / fit.scale];
  for (const { shape } of districts) context.stroke(shape);
  context.restore();
}

/** @type {(context: Context, scene: Scene, fit: Fit, type: number) => void} */
export function paintRun(context, { frames, geography, time, style }, fit, type) {
  const { west, south, dx, dy } = frames.cells;
  const cells = toScreen(fit).translate(west, south).scale(dx, dy);
  context.save();
  clipTo(context, fit);
  context.fillStyle = style.getPropertyValue("--I"); // This reads back as #rrggbb.
  const { cases, swept, front } = frames.at(time, String(context.fillStyle));
  context.save();
  transform(context, cells);
  context.fillStyle = style.getPropertyValue("--swept");
  context.globalAlpha = geography.districts.length ? SWEPT_OVER_DISTRICTS : 1;
  context.fill(swept);
  context.globalAlpha = 1;
  if (frames.packed.wake) context.clip(swept);
  context.drawImage(cases, 0, 0);
  context.restore();
  context.strokeStyle = style.getPropertyValue(frames.packed.wake ? "--most-cases" : "--ink");
  context.lineWidth = (frames.packed.wake ? 0.1 : 0.125) * type;
  context.stroke(placed(front, cells));
  context.restore();
}

/**
 * Paints what lies over the run, which changes only when a zone starts.
 * @type {(context: Context, scene: Scene, fit: Fit, labels: import("./labels.js").Label[], type: number) => void}
 */
export function paintOverlay(context, scene, fit, labels, type) {
  context.save();
  clipTo(context, fit);
  paintDrawing(context, scene, fit, type);
  paintLabels(context, scene, labels, type);
  context.restore();
  context.strokeStyle = scene.style.getPropertyValue(
    scene.geography.coast ? "--border" : "--field-border",
  );
  context.lineWidth = 1;
  context.strokeRect(fit.left, fit.top, fit.width, fit.height);
  const boxWidth = fit.width + 2 * fit.left;
  const space = Math.min(Math.max(fit.width, 30 * type), boxWidth - 2);
  context.save();
  context.font = `${type}px ${scene.style.fontFamily}`;
  context.translate((boxWidth - space) / 2, fit.top + fit.height + 1.05 * type);
  paintKey(context, scene, space, fit.scale, type);
  context.restore();
}

/** @type {(context: Context, fit: Fit) => void} */
function clipTo(context, { left, top, width, height }) {
  context.lineJoin = context.lineCap = "round";
  context.beginPath();
  context.rect(left, top, width, height);
  context.clip();
}

/** @type {(context: Context, matrix: DOMMatrix) => void} */
const transform = (context, { a, b, c, d, e, f }) => context.transform(a, b, c, d, e, f);

/** @type {(path: Path2D | string, matrix: DOMMatrix) => Path2D} */
function placed(path, matrix) {
  const moved = new Path2D();
  moved.addPath(new Path2D(path), matrix);
  return moved;
}

/** @type {(zone: Zone, time: number) => boolean} */
export const isToCome = (zone, time) => Number(zone.t ?? 0) > time;

/** @type {(context: Context, scene: Scene, fit: Fit, type: number) => void} */
function paintDrawing(context, { drawing, geography, time, style }, fit, type) {
  const colour = (/** @type {string} */ name) => style.getPropertyValue(name);
  const matrix = toScreen(fit);
  /** @type {(shape: Shape, name: string, opacity: number, isDashed: boolean) => void} */
  function paint(shape, name, opacity, isDashed) {
    const path = placed(pathOf(pointsOf(shape)), matrix);
    context.fillStyle = context.strokeStyle = colour(name);
    context.globalAlpha = isDashed ? 0 : opacity;
    context.fill(path);
    context.globalAlpha = 1;
    context.setLineDash(isDashed ? [3, 5] : []);
    context.stroke(path);
    context.setLineDash([]);
  }
  context.lineWidth = 1.25;
  for (const zone of drawing.zones) {
    const kind = kindOf(zone);
    if (kind !== "wall" && kind !== "outbreak")
      paint(zone, ZONE_COLOURS[kind], 0.24, isToCome(zone, time));
  }
  if (geography.coast) {
    const coast = placed(geography.coast, matrix);
    const beyond = new Path2D(coast);
    beyond.rect(fit.left - 1, fit.top - 1, fit.width + 2, fit.height + 2);
    [context.fillStyle, context.strokeStyle] = [colour("--map-beyond"), colour("--muted")];
    context.fill(beyond, "evenodd");
    context.lineWidth = 0.075 * type;
    context.stroke(coast);
    context.lineWidth = 1.25;
  }
  const least = OUTBREAK_PIXELS / fit.scale;
  for (const outbreak of drawing.outbreaks) {
    const isTiny = Math.max(outbreak.a, outbreak.b) < least;
    paint(isTiny ? { ...outbreak, a: least, b: least } : outbreak, "--most-cases", 0, !isTiny);
  }
  for (const wall of drawing.zones.filter((zone) => zone.blocked)) {
    paint(wall, "--muted", 1, isToCome(wall, time));
  }
}

/** @type {(context: Context, scene: Scene, labels: import("./labels.js").Label[], type: number) => void} */
function paintLabels(context, { style }, labels, type) {
  [context.textBaseline, context.lineWidth] = ["middle", 0.2 * type];
  context.fillStyle = style.getPropertyValue("--ink");
  context.strokeStyle = style.getPropertyValue("--map-halo");
  for (const { text, font, left, top, bottom, dot } of labels) {
    context.font = font;
    context.strokeText(text, left, (top + bottom) / 2);
    context.fillText(text, left, (top + bottom) / 2);
    if (!dot) continue;
    context.beginPath();
    context.arc(dot.x, dot.y, dot.radius, 0, 2 * Math.PI);
    context.stroke();
    context.fill();
  }
}

/** @type {(context: Context, scene: Scene, space: number, scale: number, type: number) => void} */
function paintKey(context, { frames, geography, unit, style }, space, scale, type) {
  const colour = (/** @type {string} */ name) => style.getPropertyValue(name);
  const number = (/** @type {number} */ value) =>
    rounded(value, 2).toLocaleString("en", { maximumSignificantDigits: 2 });
  const most = space / 7 / scale;
  const decade = 10 ** Math.floor(Math.log10(most));
  const length = decade * ([5, 2].find((lead) => lead * decade <= most) ?? 1);
  [context.textBaseline, context.strokeStyle, context.lineWidth] = ["middle", colour("--ink"), 1.5];
  context.stroke(new Path2D(`M1 -4v4h${length * scale}v-4`));
  context.fillStyle = colour("--muted");
  const distance = `${number(length)} ${unit}`;
  context.fillText(distance, length * scale + 6, 0);

  let right = space;
  const leftmost = length * scale + context.measureText(distance).width + type;
  /**
   * An entry for which there is no room is left out. Two colours make a gradient.
   * @type {(text: string, width: number, thickness: number, ...colours: string[]) => void}
   */
  function entry(text, width, thickness, ...colours) {
    const left = right - context.measureText(text).width - width - 4;
    if (left < leftmost) return;
    context.fillStyle = colour("--muted");
    context.fillText(text, left + width + 4, 0);
    const fading = context.createLinearGradient(left, 0, left + width, 0);
    for (const [k, name] of colours.entries()) fading.addColorStop(k, colour(name));
    context.fillStyle = fading;
    context.fillRect(left, -thickness / 2, width, thickness);
    right = left - 0.8 * type;
  }
  const isRoomy = space > ROOMY_KEY * type;
  const density = (/** @type {number} */ value) =>
    number(value) + (unit && isRoomy ? `/${unit}²` : "");
  entry(`Cases, to ${density(frames.packed.highest)}`, 2 * type, 0.8 * type, "--I-wash", "--I");
  if (geography.districts.length) {
    entry(`Hosts, to ${density(geography.highest)}`, 2 * type, 0.8 * type, "--S-wash", "--S");
  }
  entry("Swept", type, 0.8 * type, "--swept");
  entry("Front", type, 2, frames.packed.wake ? "--most-cases" : "--ink");
  // Off a map, a dashed circle is the critical size, so this one needs its name.
  const left = right - context.measureText("Start").width - type - 4;
  if (left < leftmost) return;
  [context.fillStyle, context.strokeStyle] = [colour("--muted"), colour("--most-cases")];
  context.fillText("Start", left + type + 4, 0);
  context.setLineDash([2, 2]);
  context.beginPath();
  context.arc(left + type / 2, 0, 0.4 * type, 0, 2 * Math.PI);
  context.stroke();
  context.setLineDash([]);
}
