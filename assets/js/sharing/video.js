// Records the animation, as it plays, into a video for slides.

import { Run } from "../analysis/side-by-side.js";
import { create, pause, say } from "../dom.js";
import { unseen, viewOf } from "../explorer/animation.js";
import { paint } from "../explorer/canvas.js";
import { clock, clockText, currentTime, setPlaying } from "../explorer/player.js";
import { state } from "../state.js";
import { seekableMp4 } from "./mp4.js";
import { imageOf, svgOf } from "./saving.js";
import { seekableWebm } from "./webm.js";

/** @typedef {CanvasRenderingContext2D} Context */
/** @typedef {{left: number, width: number, name: string, run: Run}} Column */

// Slide programs take H.264 most readily, but not every browser can write it.
const TYPES = ["video/mp4;codecs=avc1", "video/webm;codecs=vp9", "video/webm", "video/mp4"];
const SLIDE = { width: 1280, height: 720 };
const BITS_PER_SECOND = 2_500_000;
const FRAMES_PER_SECOND = 30;
const KEY_FRAME_MS = 1000;
const LAST_FRAME_MS = 1000;
const MARGIN = 24;
const MAP_TYPE = 18;
const LEGEND_ENTRY = 170;
const ROWS = { title: 44, legend: 76, plot: 108, plotEnd: 620, counts: 652, clock: 698 };

let isRecording = false;

/** @type {(context: Context, text: string, x: number, y: number, font: string, space?: number) => void} */
function write(context, text, x, y, font, space) {
  context.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
  context.fillText(text, x, y, space);
}

/** @type {(context: Context, column: Column) => void} */
function writeLegend(context, { left, width, run }) {
  const named = run.picture.profiles.data.filter((trace) => trace.showlegend !== false);
  const inRow = named.length * LEGEND_ENTRY > width ? Math.ceil(named.length / 2) : named.length;
  const space = Math.min(width / inRow, LEGEND_ENTRY);
  named.forEach(({ name, line }, k) => {
    const [x, y] = [left + (k % inRow) * space, ROWS.legend + Math.floor(k / inRow) * 24];
    context.save();
    context.strokeStyle = line.color;
    context.lineWidth = 4;
    context.setLineDash(line.dash === "solid" ? [] : [3, 3]);
    context.stroke(new Path2D(`M${x} ${y - 6}h21`));
    context.restore();
    write(context, name, x + 28, y, "18px", space - 36);
  });
}

/** @type {(column: Column, workspace: HTMLElement) => Promise<(context: Context) => void>} */
async function profilePainter(column, workspace) {
  const { left, width, run } = column;
  const height = ROWS.plotEnd - ROWS.plot;
  const options = { format: "svg", width, height, imageDataOnly: true };
  const text = await Plotly.toImage(unseen(run.figureAt(0)), options);
  const axes = await createImageBitmap(await imageOf({ text, width, height }));
  const box = workspace.appendChild(
    create("div", { style: `width:${width}px;height:${height}px` }),
  );
  const lines = box.appendChild(create("canvas"));
  return (context) => {
    paint(lines, run.figureAt(currentTime()));
    for (const layer of [lines, axes]) context.drawImage(layer, left, ROWS.plot, width, height);
    writeLegend(context, column);
  };
}

/** @type {(column: Column, workspace: HTMLElement) => (context: Context) => void} */
function planePainter({ left, width, run }, workspace) {
  const [canvas, top] = [workspace.appendChild(create("canvas")), ROWS.title + MARGIN];
  return (context) => {
    const time = Math.min(currentTime(), run.picture.duration);
    run.map?.paint(canvas, time, [width, ROWS.plotEnd - top], MAP_TYPE, 1);
    context.drawImage(canvas, left, top);
  };
}

/** @type {(picture: Picture, toLight: Fields) => (context: Context) => Promise<void>} */
const mapPainter = (picture, toLight) => async (context) => {
  const svg = await svgOf("map", picture, toLight, []);
  if (!svg) return;
  const space = ROWS.plotEnd - ROWS.title - MARGIN;
  const height = Math.min(space, (SLIDE.width * svg.height) / svg.width);
  const width = (height * svg.width) / svg.height;
  context.drawImage(
    await imageOf(svg),
    (SLIDE.width - width) / 2,
    ROWS.title + MARGIN,
    width,
    height,
  );
};

/** @type {(context: Context, column: Column) => void} */
function writeWords(context, { left, width, name, run }) {
  const title = [name, run.picture.headline].filter(Boolean).join(": ");
  const counts = run.countsAt(currentTime()).map((count) => count.join(" "));
  write(context, title, left, ROWS.title, "bold 28px", width);
  write(context, counts.join("   ·   "), left, ROWS.counts, "22px", width);
}

/** @type {(video: Video, workspace: HTMLElement, toLight: Fields) => Promise<() => Promise<HTMLCanvasElement>>} */
async function slideMaker({ sides, names }, workspace, toLight) {
  const width = (SLIDE.width - MARGIN) / sides.length - MARGIN;
  const columns = sides.map((side, k) => {
    return { left: MARGIN + k * (width + MARGIN), width, name: names[k], run: new Run(side) };
  });
  const { picture } = state;
  const isMap = picture?.hasMap && viewOf(picture) === "map" && sides.length === 1;
  const painterOf = (/** @type {Column} */ column) =>
    (column.run.map ? planePainter : profilePainter)(column, workspace);
  const painters = isMap
    ? [mapPainter(picture, toLight)]
    : await Promise.all(columns.map(painterOf));
  const slide = create("canvas", SLIDE);
  const context = /** @type {Context} */ (slide.getContext("2d"));
  const colours = getComputedStyle(workspace);
  return async () => {
    context.fillStyle = colours.getPropertyValue("--surface");
    context.fillRect(0, 0, SLIDE.width, SLIDE.height);
    context.fillStyle = colours.getPropertyValue("--ink");
    for (const column of columns) writeWords(context, column);
    write(context, clockText(), MARGIN, ROWS.clock, "bold 26px");
    for (const paintOn of painters) await paintOn(context);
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
  const workspace = document.body.appendChild(create("div", { className: "visually-hidden" }));
  workspace.dataset.theme = "light";
  try {
    const blob = await record(await slideMaker(video, workspace, toLight), type);
    if (!blob) return [nothing, "The animation was interrupted, so nothing was saved. Try again."];
    const isMp4 = type.includes("mp4");
    const filename = `${video.stem}-animation.${isMp4 ? "mp4" : "webm"}`;
    const content = await base64Of(await seekable(blob, isMp4));
    const file = { filename, type: blob.type, base64: true, content };
    return [file, `Saved ${filename}`];
  } finally {
    isRecording = false;
    workspace.remove();
  }
}
