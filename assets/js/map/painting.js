// One moment of the map on a canvas: land, zones, cases, the front, walls, a scale bar and a key.

import { rounded } from "../dom.js";
import { frameOf, kindOf, pathOf, pointsOf } from "./shapes.js";

/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {import("./film.js").MapFilm} MapFilm */
/** @typedef {{left: number, top: number, scale: number}} Fit */
/**
 * @typedef {object} Scene
 * @property {MapFilm} film
 * @property {Drawing} drawing
 * @property {number} time
 * @property {string} unit
 * @property {CSSStyleDeclaration} style Where the theme's colours and the type come from.
 */

const KEY_LINES = 1.7; // the height of the key under the map, in lines of type
const ZONE_COLOURS = { belt: "--vaccinated", river: "--S", town: "--E" };

/** @type {(film: PlaneFilm, width: number, height: number, type: number) => Fit} */
export function fitOf(film, width, height, type) {
  const room = height - KEY_LINES * type;
  const scale = Math.max(Math.min((width - 2) / film.width, (room - 2) / film.height), 1e-9);
  return { left: (width - scale * film.width) / 2, top: (room - scale * film.height) / 2, scale };
}

/** @type {(pen: Pen, scene: Scene, width: number, height: number, type: number) => void} */
export function paintMap(pen, scene, width, height, type) {
  const { packed } = scene.film;
  const fit = fitOf(packed, width, height, type);
  const [across, down] = [fit.scale * packed.width, fit.scale * packed.height];
  const toScreen = new DOMMatrix([fit.scale, 0, 0, -fit.scale, width / 2, fit.top + down / 2]);
  const colour = (/** @type {string} */ name) => scene.style.getPropertyValue(name);
  pen.clearRect(0, 0, width, height);
  pen.font = `${type}px ${scene.style.fontFamily}`;
  pen.lineJoin = pen.lineCap = "round";
  pen.save();
  pen.beginPath();
  pen.rect(fit.left, fit.top, across, down);
  pen.fillStyle = colour("--land");
  pen.fill();
  pen.clip();
  paintRun(pen, scene, toScreen);
  paintDrawing(pen, scene, toScreen);
  paintLabels(pen, scene, toScreen, type);
  pen.restore();
  pen.strokeStyle = colour("--field-border");
  pen.lineWidth = 1;
  pen.strokeRect(fit.left, fit.top, across, down);
  const room = Math.min(Math.max(across, 30 * type), width - 2);
  pen.save();
  pen.translate((width - room) / 2, fit.top + down + 1.05 * type);
  paintKey(pen, scene, room, fit.scale, type);
  pen.restore();
}

/** @type {(path: Path2D | string, matrix: DOMMatrix) => Path2D} */
function placed(path, matrix) {
  const moved = new Path2D();
  moved.addPath(new Path2D(path), matrix);
  return moved;
}

/** @type {(pen: Pen, scene: Scene, toScreen: DOMMatrix) => void} */
function paintRun(pen, { film, time, style }, toScreen) {
  const { width, height, columns, rows } = film.packed;
  const cells = toScreen.translate(-width / 2, -height / 2).scale(width / columns, height / rows);
  const { swept, front } = film.region(time);
  pen.fillStyle = style.getPropertyValue("--swept");
  pen.fill(placed(swept, cells));
  pen.fillStyle = style.getPropertyValue("--I"); // which reads back as #rrggbb
  const colour = [1, 3, 5].map((at) => parseInt(String(pen.fillStyle).slice(at, at + 2), 16));
  pen.save();
  pen.transform(cells.a, cells.b, cells.c, cells.d, cells.e, cells.f);
  pen.drawImage(film.cases(time, colour), 0, 0);
  pen.restore();
  pen.strokeStyle = style.getPropertyValue("--ink");
  pen.lineWidth = 1.75;
  pen.stroke(placed(front, cells));
}

/** @type {(pen: Pen, scene: Scene, toScreen: DOMMatrix) => void} */
function paintDrawing(pen, { drawing, time, style }, toScreen) {
  const colour = (/** @type {string} */ name) => style.getPropertyValue(name);
  /** @type {(shape: Shape, name: string, opacity: number, isDashed: boolean) => void} */
  function paint(shape, name, opacity, isDashed) {
    const path = placed(pathOf(pointsOf(shape)), toScreen);
    pen.fillStyle = pen.strokeStyle = colour(name);
    pen.globalAlpha = isDashed ? 0 : opacity;
    pen.fill(path);
    pen.globalAlpha = 1;
    pen.setLineDash(isDashed ? [3, 5] : []);
    pen.stroke(path);
    pen.setLineDash([]);
  }
  pen.lineWidth = 1.25;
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
    [pen.fillStyle, pen.strokeStyle] = [colour("--field-border"), colour("--muted")];
    pen.fill(sea, "evenodd");
    pen.stroke(coast);
  }
  for (const wall of drawing.zones.filter((zone) => zone.blocked)) {
    paint(wall, "--muted", 1, isToCome(wall));
  }
}

/** @type {(pen: Pen, scene: Scene, toScreen: DOMMatrix, type: number) => void} */
function paintLabels(pen, { film, drawing, style }, toScreen, type) {
  [pen.textAlign, pen.textBaseline, pen.lineWidth] = ["center", "middle", 3];
  pen.fillStyle = style.getPropertyValue("--ink");
  pen.strokeStyle = style.getPropertyValue("--surface");
  /** @type {{x: number, y: number, half: number}[]} */
  const taken = [];
  for (const zone of drawing.zones.filter((each) => each.name)) {
    const { x, y } = toScreen.transformPoint(labelPlace(zone, film.packed));
    const share = Number(zone.vaccinate);
    const text = share >= 0 ? `${zone.name} ${rounded(100 * share)}%` : String(zone.name);
    const label = { x, y, half: pen.measureText(text).width / 2 + 2 };
    const isCovered = () =>
      taken.some(
        (other) =>
          Math.abs(other.x - x) < other.half + label.half && Math.abs(other.y - label.y) < type,
      );
    while (isCovered()) label.y += (y > toScreen.f ? -1.1 : 1.1) * type; // towards the middle
    taken.push(label);
    pen.strokeText(text, x, label.y);
    pen.fillText(text, x, label.y);
  }
}

/**
 * On the zone even if it bends: the middle of where a level line first crosses it.
 * @type {(zone: Zone, film: PlaneFilm) => DOMPointInit}
 */
function labelPlace(zone, film) {
  const { x, y, a, b } = frameOf(zone, film);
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

/** @type {(pen: Pen, scene: Scene, room: number, scale: number, type: number) => void} */
function paintKey(pen, { film, unit, style }, room, scale, type) {
  const colour = (/** @type {string} */ name) => style.getPropertyValue(name);
  const most = room / 7 / scale;
  const decade = 10 ** Math.floor(Math.log10(most));
  const length = decade * ([5, 2].find((lead) => lead * decade <= most) ?? 1);
  [pen.textBaseline, pen.strokeStyle, pen.lineWidth] = ["middle", colour("--ink"), 1.5];
  pen.stroke(new Path2D(`M1 -4v4h${length * scale}v-4`));
  pen.fillStyle = colour("--muted");
  pen.fillText(`${rounded(length)} ${unit}`, length * scale + 6, 0);

  let right = room;
  /** @type {(text: string, width: number, thickness: number, fill: (left: number) => string | CanvasGradient) => void} */
  function entry(text, width, thickness, fill) {
    right -= pen.measureText(text).width;
    pen.fillStyle = colour("--muted");
    pen.fillText(text, right, 0);
    right -= width + 4;
    pen.fillStyle = fill(right);
    pen.fillRect(right, -thickness / 2, width, thickness);
    right -= 0.8 * type;
  }
  entry(`Cases, to ${rounded(film.packed.highest, 2)}`, 2 * type, 0.8 * type, (left) => {
    const fading = pen.createLinearGradient(left, 0, left + 2 * type, 0);
    fading.addColorStop(0, colour("--I-wash"));
    fading.addColorStop(1, colour("--I"));
    return fading;
  });
  entry("Swept", type, 0.8 * type, () => colour("--swept"));
  entry("Front", type, 2, () => colour("--ink"));
}
