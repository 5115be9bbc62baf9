// Paints each long jump as an arc, which flies to its landing, ripples there and then fades.

import { clamp } from "../dom.js";
import { toScreen } from "./viewport.js";

// These three are shares of the time shown. The flight ends as the new outbreak starts.
const FLIGHT = 0.03;
const RIPPLE = 0.03;
const FADING = 0.12;
const BEND = 0.28; // of an arc's length
const TRACE = 0.5; // This is the opacity that a jump on to new land keeps, if there are few.
const FEW = 30;

/**
 * Returns the first part of the quadratic curve through three points, by de Casteljau's method.
 * @type {(points: DOMPoint[], share: number) => {path: Path2D, head: DOMPoint}}
 */
function partOf([from, over, to], share) {
  /** @type {(one: DOMPoint, other: DOMPoint) => DOMPoint} */
  const between = (one, other) =>
    new DOMPoint(one.x + share * (other.x - one.x), one.y + share * (other.y - one.y));
  const control = between(from, over);
  const head = between(control, between(over, to));
  return {
    path: new Path2D(`M${from.x} ${from.y}Q${control.x} ${control.y} ${head.x} ${head.y}`),
    head,
  };
}

/** @type {(jump: PackedJump, matrix: DOMMatrix) => DOMPoint[]} Every arc bends upwards. */
function arcOf([, fromX, fromY, x, y], matrix) {
  const from = matrix.transformPoint({ x: fromX, y: fromY });
  const to = matrix.transformPoint({ x, y });
  const [across, down] = [to.x - from.x, to.y - from.y];
  const bend = across < 0 ? -BEND : BEND;
  const over = new DOMPoint(from.x + across / 2 + bend * down, from.y + down / 2 - bend * across);
  return [from, over, to];
}

/** @type {(at: DOMPoint, radius: number) => Path2D} */
function circle({ x, y }, radius) {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

/** @type {(context: CanvasRenderingContext2D, scene: import("./painting.js").Scene, fit: import("./viewport.js").Fit, type: number) => void} */
export function paintJumps(context, { frames, time, style }, fit, type) {
  const { jumps, end } = frames.packed;
  if (!jumps.length) return;
  const [colour, halo] = ["--accent", "--map-halo"].map((name) => style.getPropertyValue(name));
  const trace = TRACE * Math.min(1, Math.sqrt(FEW / jumps.filter((jump) => jump[5]).length));
  const matrix = toScreen(fit);
  context.save();
  context.clip(new Path2D(`M${fit.left} ${fit.top}h${fit.width}v${fit.height}h${-fit.width}z`));
  [context.lineCap, context.fillStyle] = ["round", colour];
  for (const jump of jumps) {
    const [t, , , , , isNew] = jump;
    const age = (time - t) / end;
    const flown = age >= 0 ? 1 : 1 + age / Math.min(FLIGHT, t / end);
    if (flown <= 0) break;
    const freshness = clamp(1 - age / FADING, 0, 1) ** 2;
    const opacity = isNew ? trace + (1 - trace) * freshness : 0.45 * freshness;
    if (!opacity) continue;
    const { path, head } = partOf(arcOf(jump, matrix), flown * flown * (3 - 2 * flown));
    const width = (0.07 + 0.08 * freshness) * type;
    [context.globalAlpha, context.strokeStyle] = [opacity * freshness, halo];
    context.lineWidth = width + 0.15 * type;
    context.stroke(path);
    [context.globalAlpha, context.strokeStyle, context.lineWidth] = [opacity, colour, width];
    context.stroke(path);
    context.fill(circle(head, (0.13 + 0.13 * freshness) * type));
    if (!isNew || age < 0 || age > RIPPLE) continue;
    context.globalAlpha = 1 - age / RIPPLE;
    context.stroke(circle(head, (0.3 + 1.3 * Math.sqrt(age / RIPPLE)) * type));
  }
  context.restore();
}
