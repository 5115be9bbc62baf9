// Paints one moment of the map: land, zones, cases, the front, walls, a scale bar and a key.

import { rounded } from "../dom.js";
import { frameOf, kindOf, pathOf, pointsOf } from "./shapes.js";

/** @typedef {CanvasRenderingContext2D} Context */
/** @typedef {import("./frames.js").MapFrames} MapFrames */
/** @typedef {{left: number, top: number, scale: number}} Fit */
/**
 * @typedef {object} Scene
 * @property {MapFrames} frames
 * @property {Drawing} drawing
 * @property {number} time
 * @property {string} unit
 * @property {CSSStyleDeclaration} style It gives the theme's colours and the type.
 */

const KEY_LINES = 1.7; // The key under the map is this many lines high.
const ZONE_COLOURS = { belt: "--vaccinated", river: "--S", town: "--E" };

/** @type {(plane: PackedPlane, width: number, height: number, type: number) => Fit} */
export function fitOf(plane, width, height, type) {
  const space = height - KEY_LINES * type;
  const scale = Math.max(Math.min((width - 2) / plane.width, (space - 2) / plane.height), 1e-9);
  return {
    left: (width - scale * plane.width) / 2,
    top: (space - scale * plane.height) / 2,
    scale,
  };
}

/** @type {(context: Context, scene: Scene, width: number, height: number, type: number) => void} */
export function paintMap(context, scene, width, height, type) {
  const { packed } = scene.frames;
  const fit = fitOf(packed, width, height, type);
  const [across, down] = [fit.scale * packed.width, fit.scale * packed.height];
  const toScreen = new DOMMatrix([fit.scale, 0, 0, -fit.scale, width / 2, fit.top + down / 2]);
  const colour = (/** @type {string} */ name) => scene.style.getPropertyValue(name);
  context.clearRect(0, 0, width, height);
  context.font = `${type}px ${scene.style.fontFamily}`;
  context.lineJoin = context.lineCap = "round";
  context.save();
  context.beginPath();
  context.rect(fit.left, fit.top, across, down);
  context.fillStyle = colour("--land");
  context.fill();
  context.clip();
  paintRun(context, scene, toScreen);
  paintDrawing(context, scene, toScreen);
  paintLabels(context, scene, toScreen, type);
  context.restore();
  context.strokeStyle = colour("--field-border");
  context.lineWidth = 1;
  context.strokeRect(fit.left, fit.top, across, down);
  const space = Math.min(Math.max(across, 30 * type), width - 2);
  context.save();
  context.translate((width - space) / 2, fit.top + down + 1.05 * type);
  paintKey(context, scene, space, fit.scale, type);
  context.restore();
}

/** @type {(path: Path2D | string, matrix: DOMMatrix) => Path2D} */
function placed(path, matrix) {
  const moved = new Path2D();
  moved.addPath(new Path2D(path), matrix);
  return moved;
}

/** @type {(context: Context, scene: Scene, toScreen: DOMMatrix) => void} */
function paintRun(context, { frames, time, style }, toScreen) {
  const { width, height, columns, rows } = frames.packed;
  const cells = toScreen.translate(-width / 2, -height / 2).scale(width / columns, height / rows);
  const { swept, front } = frames.region(time);
  context.fillStyle = style.getPropertyValue("--swept");
  context.fill(placed(swept, cells));
  context.fillStyle = style.getPropertyValue("--I"); // This reads back as #rrggbb.
  const colour = [1, 3, 5].map((at) => parseInt(String(context.fillStyle).slice(at, at + 2), 16));
  context.save();
  context.transform(cells.a, cells.b, cells.c, cells.d, cells.e, cells.f);
  context.drawImage(frames.cases(time, colour), 0, 0);
  context.restore();
  context.strokeStyle = style.getPropertyValue("--ink");
  context.lineWidth = 1.75;
  context.stroke(placed(front, cells));
}

/** @type {(context: Context, scene: Scene, toScreen: DOMMatrix) => void} */
function paintDrawing(context, { drawing, time, style }, toScreen) {
  const colour = (/** @type {string} */ name) => style.getPropertyValue(name);
  /** @type {(shape: Shape, name: string, opacity: number, isDashed: boolean) => void} */
  function paint(shape, name, opacity, isDashed) {
    const path = placed(pathOf(pointsOf(shape)), toScreen);
    context.fillStyle = context.strokeStyle = colour(name);
    context.globalAlpha = isDashed ? 0 : opacity;
    context.fill(path);
    context.globalAlpha = 1;
    context.setLineDash(isDashed ? [3, 5] : []);
    context.stroke(path);
    context.setLineDash([]);
  }
  context.lineWidth = 1.25;
  const isToCome = (/** @type {Zone} */ zone) => Number(zone.t ?? 0) > time;
  for (const zone of drawing.zones) {
    const kind = kindOf(zone);
    if (kind !== "wall" && kind !== "outbreak")
      paint(zone, ZONE_COLOURS[kind], 0.24, isToCome(zone));
  }
  for (const outbreak of drawing.outbreaks) paint(outbreak, "--most-cases", 0, true);
  if (drawing.outline.length) {
    const coast = placed(drawing.outline.map(pathOf).join(""), toScreen);
    const sea = new Path2D(coast);
    sea.rect(0, 0, 1e4, 1e4);
    [context.fillStyle, context.strokeStyle] = [colour("--field-border"), colour("--muted")];
    context.fill(sea, "evenodd");
    context.stroke(coast);
  }
  for (const wall of drawing.zones.filter((zone) => zone.blocked)) {
    paint(wall, "--muted", 1, isToCome(wall));
  }
}

/** @type {(context: Context, scene: Scene, toScreen: DOMMatrix, type: number) => void} */
function paintLabels(context, { frames, drawing, style }, toScreen, type) {
  [context.textAlign, context.textBaseline, context.lineWidth] = ["center", "middle", 3];
  context.fillStyle = style.getPropertyValue("--ink");
  context.strokeStyle = style.getPropertyValue("--surface");
  /** @type {{x: number, y: number, half: number}[]} */
  const taken = [];
  for (const zone of drawing.zones.filter((each) => each.name)) {
    const { x, y } = toScreen.transformPoint(labelPlace(zone, frames.packed));
    const share = Number(zone.vaccinate);
    const text = share >= 0 ? `${zone.name} ${rounded(100 * share)}%` : String(zone.name);
    const label = { x, y, half: context.measureText(text).width / 2 + 2 };
    const isCovered = () =>
      taken.some(
        (other) =>
          Math.abs(other.x - x) < other.half + label.half && Math.abs(other.y - label.y) < type,
      );
    while (isCovered()) label.y += (y > toScreen.f ? -1.1 : 1.1) * type; // It moves inwards.
    taken.push(label);
    context.strokeText(text, x, label.y);
    context.fillText(text, x, label.y);
  }
}

/**
 * Returns the middle of where a level line first crosses a zone, which is on it even if it bends.
 * @type {(zone: Zone, plane: PackedPlane) => DOMPointInit}
 */
function labelPlace(zone, plane) {
  const { x, y, a, b } = frameOf(zone, plane);
  const level = b > 2 * a ? y + 0.75 * b : y;
  const crossings = zone.points.flatMap(([x0, y0], k) => {
    const [x1, y1] = zone.points[(k + 1) % zone.points.length];
    return y0 > level !== y1 > level ? [x0 + ((level - y0) * (x1 - x0)) / (y1 - y0)] : [];
  });
  const [first, second] = crossings
    .map((each) => Math.min(Math.max(each, x - a), x + a))
    .sort((one, other) => one - other);
  return { x: (first + second) / 2 || x, y: level };
}

/** @type {(context: Context, scene: Scene, space: number, scale: number, type: number) => void} */
function paintKey(context, { frames, unit, style }, space, scale, type) {
  const colour = (/** @type {string} */ name) => style.getPropertyValue(name);
  const most = space / 7 / scale;
  const decade = 10 ** Math.floor(Math.log10(most));
  const length = decade * ([5, 2].find((lead) => lead * decade <= most) ?? 1);
  [context.textBaseline, context.strokeStyle, context.lineWidth] = ["middle", colour("--ink"), 1.5];
  context.stroke(new Path2D(`M1 -4v4h${length * scale}v-4`));
  context.fillStyle = colour("--muted");
  context.fillText(`${rounded(length)} ${unit}`, length * scale + 6, 0);

  let right = space;
  /** @type {(text: string, width: number, thickness: number, fill: (left: number) => string | CanvasGradient) => void} */
  function entry(text, width, thickness, fill) {
    right -= context.measureText(text).width;
    context.fillStyle = colour("--muted");
    context.fillText(text, right, 0);
    right -= width + 4;
    context.fillStyle = fill(right);
    context.fillRect(right, -thickness / 2, width, thickness);
    right -= 0.8 * type;
  }
  entry(`Cases, to ${rounded(frames.packed.highest, 2)}`, 2 * type, 0.8 * type, (left) => {
    const fading = context.createLinearGradient(left, 0, left + 2 * type, 0);
    fading.addColorStop(0, colour("--I-wash"));
    fading.addColorStop(1, colour("--I"));
    return fading;
  });
  entry("Swept", type, 0.8 * type, () => colour("--swept"));
  entry("Front", type, 2, () => colour("--ink"));
}
