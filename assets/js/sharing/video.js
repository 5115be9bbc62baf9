// Records the animation, as it plays, into a video for slides.

import { Run } from "../analysis/side-by-side.js";
import { create, pause, say } from "../dom.js";
import { paint } from "../explorer/canvas.js";
import { clock, clockText, currentTime, setPlaying } from "../explorer/player.js";
import { unseen } from "../explorer/stage.js";
import { state } from "../state.js";
import { seekableMp4 } from "./mp4.js";
import { imageOf, svgOf } from "./saving.js";
import { seekableWebm } from "./webm.js";

/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {{left: number, width: number, name: string, run: Run}} Column */

// Slide programs take H.264 most readily, but not every browser can write it.
const TYPES = ["video/mp4;codecs=avc1", "video/webm;codecs=vp9", "video/webm", "video/mp4"];
const SLIDE = { width: 1280, height: 720 };
const BITS_PER_SECOND = 2_500_000;
const FRAMES_PER_SECOND = 30;
const KEY_FRAME_MS = 1000;
const LAST_FRAME_MS = 1000;
const MARGIN = 24;
const LEGEND_ENTRY = 170;
const ROWS = { title: 44, legend: 76, plot: 108, plotEnd: 620, counts: 652, clock: 698 };

let isRecording = false;

/** @type {(pen: Pen, text: string, x: number, y: number, font: string, room?: number) => void} */
function write(pen, text, x, y, font, room) {
  pen.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
  pen.fillText(text, x, y, room);
}

/** @type {(pen: Pen, column: Column) => void} */
function writeLegend(pen, { left, width, run }) {
  const named = run.picture.profiles.data.filter((trace) => trace.showlegend !== false);
  const inRow = named.length * LEGEND_ENTRY > width ? Math.ceil(named.length / 2) : named.length;
  const room = Math.min(width / inRow, LEGEND_ENTRY);
  named.forEach(({ name, line }, k) => {
    const [x, y] = [left + (k % inRow) * room, ROWS.legend + Math.floor(k / inRow) * 24];
    pen.save();
    pen.strokeStyle = line.color;
    pen.lineWidth = 4;
    pen.setLineDash(line.dash === "solid" ? [] : [3, 3]);
    pen.stroke(new Path2D(`M${x} ${y - 6}h21`));
    pen.restore();
    write(pen, name, x + 28, y, "18px", room - 36);
  });
}

/** @type {(column: Column, bench: HTMLElement) => Promise<(pen: Pen) => void>} */
async function profilePainter(column, bench) {
  const { left, width, run } = column;
  const height = ROWS.plotEnd - ROWS.plot;
  const options = { format: "svg", width, height, imageDataOnly: true };
  const text = await Plotly.toImage(unseen(run.figureAt(0)), options);
  const axes = await createImageBitmap(await imageOf({ text, width, height }));
  const box = bench.appendChild(create("div", { style: `width:${width}px;height:${height}px` }));
  const lines = box.appendChild(create("canvas"));
  return (pen) => {
    paint(lines, run.figureAt(currentTime()));
    for (const layer of [lines, axes]) pen.drawImage(layer, left, ROWS.plot, width, height);
    writeLegend(pen, column);
  };
}

/** @type {(picture: Picture, toLight: Fields) => (pen: Pen) => Promise<void>} */
const mapPainter = (picture, toLight) => async (pen) => {
  const svg = await svgOf("map", picture, toLight, []);
  if (!svg) return;
  const room = ROWS.plotEnd - ROWS.title - MARGIN;
  const height = Math.min(room, (SLIDE.width * svg.height) / svg.width);
  const width = (height * svg.width) / svg.height;
  pen.drawImage(await imageOf(svg), (SLIDE.width - width) / 2, ROWS.title + MARGIN, width, height);
};

/** @type {(pen: Pen, column: Column) => void} */
function writeWords(pen, { left, width, name, run }) {
  const title = [name, run.picture.headline].filter(Boolean).join(": ");
  const counts = run.countsAt(currentTime()).map((count) => count.join(" "));
  write(pen, title, left, ROWS.title, "bold 28px", width);
  write(pen, counts.join("   ·   "), left, ROWS.counts, "22px", width);
}

/** @type {(video: Video, bench: HTMLElement, toLight: Fields) => Promise<() => Promise<HTMLCanvasElement>>} */
async function slideMaker({ sides, names }, bench, toLight) {
  const width = (SLIDE.width - MARGIN) / sides.length - MARGIN;
  const columns = sides.map((side, k) => {
    return { left: MARGIN + k * (width + MARGIN), width, name: names[k], run: new Run(side) };
  });
  const { picture, view } = state;
  const isMap = picture?.hasMap && (picture.plane || view.view === "map") && sides.length === 1;
  const painters = isMap
    ? [mapPainter(picture, toLight)]
    : await Promise.all(columns.map((column) => profilePainter(column, bench)));
  const slide = create("canvas", SLIDE);
  const pen = /** @type {Pen} */ (slide.getContext("2d"));
  const colours = getComputedStyle(bench);
  return async () => {
    pen.fillStyle = colours.getPropertyValue("--surface");
    pen.fillRect(0, 0, SLIDE.width, SLIDE.height);
    pen.fillStyle = colours.getPropertyValue("--ink");
    for (const column of columns) writeWords(pen, column);
    write(pen, clockText(), MARGIN, ROWS.clock, "bold 26px");
    for (const paintOn of painters) await paintOn(pen);
    return slide;
  };
}

/** @type {(nextSlide: () => Promise<HTMLCanvasElement>, mimeType: string) => Promise<Blob | null>} */
async function record(nextSlide, mimeType) {
  const screen = create("canvas", SLIDE);
  const opaque = screen.getContext("2d", { alpha: false }); // WebM would encode the alpha too.
  const show = async () => opaque?.drawImage(await nextSlide(), 0, 0);
  const [{ picture }, wasPlaying] = [state, clock.isPlaying];
  setPlaying(false, 0);
  await show();
  const stream = screen.captureStream(FRAMES_PER_SECOND);
  const options = {
    mimeType,
    videoBitsPerSecond: BITS_PER_SECOND,
    videoKeyFrameIntervalDuration: KEY_FRAME_MS,
  };
  const recorder = new MediaRecorder(stream, options);
  /** @type {Promise<Blob>} */
  const recorded = new Promise((resolve) => {
    recorder.ondataavailable = ({ data }) => resolve(data);
  });
  recorder.start();
  setPlaying(true, 0);
  const isGoing = () => clock.isPlaying && state.picture === picture && !document.hidden;
  while (isGoing() && clock.share < 1) {
    await show();
    await pause(1000 / FRAMES_PER_SECOND / 2);
  }
  const isWhole = isGoing();
  if (isWhole) setPlaying(false, 1);
  for (const until = performance.now() + LAST_FRAME_MS; isWhole && performance.now() < until; ) {
    await show();
    await pause(1000 / FRAMES_PER_SECOND);
  }
  recorder.stop();
  for (const track of stream.getTracks()) track.stop();
  if (isWhole && wasPlaying) setPlaying(true, 0);
  return isWhole ? recorded : null;
}

/**
 * A recording that cannot be indexed still plays, so it is saved as it is.
 * @type {(recording: Blob, isMp4: boolean) => Promise<Blob>}
 */
async function seekable(recording, isMp4) {
  const bytes = new Uint8Array(await recording.arrayBuffer());
  try {
    return new Blob([(isMp4 ? seekableMp4 : seekableWebm)(bytes)]);
  } catch (error) {
    console.error(error);
    return recording;
  }
}

/** @type {(blob: Blob) => Promise<string>} */
const base64Of = (blob) =>
  new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(";base64,")[1]);
    reader.readAsDataURL(blob);
  });

/** @type {(video: Video, toLight: Fields) => Promise<[object, string | object]>} */
export async function saveVideo(video, toLight) {
  const nothing = dash_clientside.no_update;
  const type = window.MediaRecorder && TYPES.find((each) => MediaRecorder.isTypeSupported(each));
  if (!type) return [nothing, "This browser cannot record a video. Try Chrome, Edge or Firefox."];
  if (isRecording) return [nothing, "Another video was being recorded. Try again."];
  if (!(window.Plotly && state.picture?.isWhole)) return [nothing, "Wait for the result."];
  isRecording = true;
  say("save-status", "Recording one run of the animation. Keep this page in view.");
  const bench = document.body.appendChild(create("div", { className: "visually-hidden" }));
  bench.dataset.theme = "light";
  try {
    const blob = await record(await slideMaker(video, bench, toLight), type);
    if (!blob) return [nothing, "The animation was interrupted, so nothing was saved. Try again."];
    const isMp4 = type.includes("mp4");
    const filename = `${video.stem}-animation.${isMp4 ? "mp4" : "webm"}`;
    const content = await base64Of(await seekable(blob, isMp4));
    const file = { filename, type: blob.type, base64: true, content };
    return [file, `Saved ${filename}`];
  } finally {
    isRecording = false;
    bench.remove();
  }
}
