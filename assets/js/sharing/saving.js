// Saves pictures and opens files. Downloads go through dcc.Download.

import { addBands, addFit } from "../data/report.js";
import { create, inputById, trigger } from "../dom.js";
import { profilesNow, sceneNow, withGrid } from "../explorer/animation.js";
import { plotIn } from "../explorer/graphs.js";
import { landSvg } from "../explorer/map.js";
import { clockText } from "../explorer/player.js";
import { planeSvg } from "../map/board.js";
import { isCurrent, state } from "../state.js";
import { captioned, dataUrl, lightSvg } from "./pictures.js";

/** @typedef {{titles: Fields, inReport: string[], stem: string}} Offer See callbacks/sharing/saving.py. */
/** @typedef {{text: string, width: number, height: number}} Svg */

// One byte over the server's 64 kB, in base64, is enough to refuse a file or to find its scenario.
const HEAD_CHARACTERS = 4 * Math.ceil((64 * 1024 + 1) / 3);
const SIZES = { alone: [760, 420], leading: [880, 340], small: [430, 260] };
const TITLED_MARGIN = 56;
const PNG_SCALE = 3;

/** Plotly reads tags in text, and the clock holds the user's unit. */
const escaped = (/** @type {string} */ text) => create("p", { textContent: text }).innerHTML;

/**
 * On the page, the card around a figure has its legend.
 * @type {(figure: Figure) => Figure}
 */
function withLegend({ data, layout }) {
  const own = { showlegend: true, margin: { ...layout.margin, t: TITLED_MARGIN } };
  return { data, layout: layout.meta?.hasTextLegend ? { ...layout, ...own } : layout };
}

/** @type {(id: string, picture: Picture) => Figure | null} */
function figureOf(id, picture) {
  if (id === "profiles" && picture.plane) return picture.profiles;
  if (id === "profiles") {
    const { data, layout } = profilesNow(picture);
    const title = { text: escaped(clockText()), x: 0.98, y: 0.98, yanchor: "top" };
    return { data, layout: { ...layout, title } };
  }
  if (id in picture.heatmaps) return withGrid(picture.heatmaps[id], picture);
  const plot = plotIn(id);
  const isFresh = plot?.data.length && isCurrent(plot.layout.meta?.fields ?? picture.fields);
  return plot && isFresh ? { data: plot.data, layout: plot.layout } : null;
}

/**
 * The picture is light whatever the page's theme, because it ends up on paper.
 * @type {(id: string, picture: Picture, toLight: Fields, size: number[]) => Promise<Svg | null>}
 */
export async function svgOf(id, picture, toLight, [width, height]) {
  if (id === "map") {
    if (!picture.plane) return landSvg(sceneNow(picture));
    const paper = document.body.appendChild(create("div", { hidden: true }));
    paper.dataset.theme = "light";
    const drawn = planeSvg(paper, picture, picture.plane);
    paper.remove();
    return drawn;
  }
  const figure = figureOf(id, picture);
  if (!figure) return null;
  return { text: await lightSvg(withLegend(figure), toLight, width, height), width, height };
}

/** @param {Svg} svg */
export async function imageOf(svg) {
  const image = create("img", { src: dataUrl(svg.text) });
  await image.decode();
  return image;
}

/** @param {Svg} svg */
async function pngOf(svg) {
  const image = await imageOf(svg);
  const canvas = create("canvas", { width: PNG_SCALE * svg.width, height: PNG_SCALE * svg.height });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return { type: "image/png", base64: true, content: canvas.toDataURL().split(",")[1] };
}

/** @type {(png: number, svg: number, offer: Offer, toLight: Fields) => Promise<[object, string]>} */
export async function saveFigure(_png, _svg, offer, toLight) {
  const [kind, id] = [trigger().replace("download-", ""), inputById("figure-choice").value];
  const { picture } = state;
  if (!(offer && window.Plotly && picture?.isWhole && isCurrent(picture.fields))) {
    return [dash_clientside.no_update, "Wait for the result, or correct the marked field."];
  }
  const svg = await svgOf(id, picture, toLight, SIZES.alone);
  if (!svg)
    return [dash_clientside.no_update, "Open that figure's tab first, so that it is drawn."];
  const file = kind === "png" ? await pngOf(svg) : { type: "image/svg+xml", content: svg.text };
  const filename = `${offer.stem}-${id}.${kind}`;
  return [{ ...file, filename }, `Saved ${filename}`];
}

/** @type {(file: Download, offer: Offer, toLight: Fields) => Promise<Download>} */
export async function illustrateReport(file, { titles, inReport }, toLight) {
  const report = new DOMParser().parseFromString(file.content, "text/html");
  for (const id of inReport) {
    const isLeading = id === inReport[0];
    const size = isLeading ? SIZES.leading : SIZES.small;
    const svg = state.picture && (await svgOf(id, state.picture, toLight, size));
    if (!svg) continue;
    const isMoment = isLeading && state.picture?.hasMap;
    const caption = isMoment ? `${titles[id]} at ${clockText()}` : titles[id];
    report.getElementById("figures")?.append(captioned(caption, svg.text));
  }
  addFit(report);
  await addBands(report, toLight);
  return { ...file, content: `<!DOCTYPE html>\n${report.documentElement.outerHTML}` };
}

/**
 * It also empties the dcc.Upload, so that the same file can be opened again.
 * @type {(contents: string, name: string) => unknown[]}
 */
export function headOfFile(contents, name) {
  const content = (contents.split(",")[1] ?? "").slice(0, HEAD_CHARACTERS);
  return [{ name, content }, null];
}
