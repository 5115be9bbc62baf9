// Plays a run's map on a canvas, whole and with no tools, beside another run or in a video.

import { create } from "../dom.js";
import { cleared } from "./board.js";
import { solvedDrawingOf } from "./drawing.js";
import { MapFrames } from "./frames.js";
import { Geography } from "./geography.js";
import { paintJumps } from "./jumps.js";
import { labelsOf } from "./labels.js";
import { isToCome, paintGround, paintOverlay, paintRun } from "./painting.js";
import { fitOf } from "./viewport.js";

const WHOLE = { zoom: 1, x: 0, y: 0 };

export class MapPlayback {
  /**
   * @param {PackedPlane} plane
   * @param {string} unit
   */
  constructor(plane, unit) {
    this.frames = new MapFrames(plane);
    this.geography = new Geography(plane.place);
    this.drawing = solvedDrawingOf(plane);
    this.unit = unit;
    this.layers = [create("canvas"), create("canvas")]; // They lie under and over the run.
    this.still = "";
  }

  /**
   * The canvas is in the document, and gives the colours.
   * @type {(canvas: HTMLCanvasElement, time: number, size: number[], type: number, ratio: number) => void}
   */
  paint(canvas, time, size, type, ratio) {
    const { frames, geography, drawing, unit } = this;
    const scene = { frames, geography, drawing, unit, time, style: getComputedStyle(canvas) };
    const [fit, [ground, overlay]] = [fitOf(frames.packed, size, type, WHOLE), this.layers];
    const waiting = drawing.zones.map((zone) => isToCome(zone, time));
    const still = JSON.stringify([fit, ratio, waiting, scene.style.color]);
    if (still !== this.still) {
      paintGround(cleared(ground, size, ratio), scene, fit);
      const over = cleared(overlay, size, ratio);
      paintOverlay(over, scene, fit, labelsOf(over, scene, fit, type), type);
      this.still = still;
    }
    const context = cleared(canvas, size, ratio);
    context.drawImage(ground, 0, 0, canvas.width / ratio, canvas.height / ratio);
    paintRun(context, scene, fit, type);
    context.drawImage(overlay, 0, 0, canvas.width / ratio, canvas.height / ratio);
    paintJumps(context, scene, fit, type);
  }
}
