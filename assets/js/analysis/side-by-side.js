// Plays the pinned run beside the current one, both on the page's clock.

import { byId, clamp, headcount, inputById, rounded, say, showNumber, targetOf } from "../dom.js";
import { profilesAt, unseen } from "../explorer/animation.js";
import { mostPixelRatio, paint } from "../explorer/canvas.js";
import { Frames, valueAt } from "../explorer/frames.js";
import { draw } from "../explorer/graphs.js";
import { clock, clockText, currentTime, setPlaying } from "../explorer/player.js";
import { watch } from "../explorer/watching.js";
import { MapPlayback } from "../map/playback.js";

/** A run can be read at any time. One that ends before the clock does stays at its end. */
export class Run {
  /** @param {Side} side */
  constructor({ picture, counts, isPeople }) {
    this.picture = picture;
    this.counts = counts;
    this.isPeople = isPeople;
    this.frames = picture.frames.map((packed) => new Frames(packed));
    this.map = picture.plane && new MapPlayback(picture.plane, picture.units.distance);
  }

  /** @param {number} time */
  figureAt(time) {
    return profilesAt(this.picture, this.frames, Math.min(time, this.picture.duration));
  }

  /** @type {(canvas: HTMLCanvasElement, time: number) => void} The canvas fills its parent. */
  paintAt(canvas, time) {
    if (!this.map) return paint(canvas, this.figureAt(time));
    const { width, height, type } = watch(canvas.parentElement ?? canvas, !clock.isPlaying);
    const ratio = Math.min(devicePixelRatio, mostPixelRatio());
    if (!width) return;
    this.map.paint(canvas, Math.min(time, this.picture.duration), [width, height], type, ratio);
  }

  /** @type {(time: number) => [string, string][]} */
  countsAt(time) {
    return this.counts.map(([name, series]) => {
      const value = valueAt(series, clamp(time / this.picture.duration, 0, 1));
      return [name, this.isPeople ? headcount(value) : String(rounded(value))];
    });
  }
}

/** @type {Run[]} */
let runs = [];

function showMoment() {
  if (!runs.length || (clock.isPlaying && !watch(byId("side-by-side")).isInView)) return;
  runs.forEach((run, side) => {
    const canvas = /** @type {HTMLCanvasElement} */ (byId(`side-canvas-${side}`));
    run.paintAt(canvas, currentTime());
    run.countsAt(currentTime()).forEach(([, text], row) => {
      showNumber(byId(`side-${side}-count-${row}`), text);
    });
  });
  showNumber(byId("sides-clock"), clockText());
  inputById("sides-scrub").value = inputById("scrub").value;
  say("sides-play", clock.isPlaying ? "Pause" : "Play");
}

const resizing = new ResizeObserver(showMoment);

/**
 * Plotly draws the axes once, and the canvases do the rest.
 * @param {Side[] | null} sides
 */
export function showSides(sides) {
  runs = (sides ?? []).map((side) => new Run(side));
  runs.forEach((run, side) => {
    byId(`side-canvas-${side}`).classList.toggle("of-map", Boolean(run.map));
    if (run.map) return;
    const { data, layout } = unseen(run.figureAt(0));
    draw(`side-${side}`, { data, layout: { ...layout, hovermode: false } });
  });
  resizing.observe(byId("side-by-side"));
  requestAnimationFrame(showMoment); // The tables are there by then.
}

clock.addEventListener("tick", showMoment);
addEventListener("input", (event) => {
  const { id, valueAsNumber, max } = targetOf(event);
  if (id === "sides-scrub") setPlaying(false, valueAsNumber / Number(max));
});
