// Saving results, figures and the report, and opening a scenario file.

import { ask } from "./channel.js";
import { byId, create, onAction, say, setOptions } from "./dom.js";
import { MAP_SIZE } from "./map.js";
import { currentTime } from "./player.js";
import { figureOf, hasFigure, themed } from "./plots.js";
import { act } from "./session.js";
import { mapAt } from "./stage.js";
import { on, state } from "./state.js";

const LARGEST_UPLOAD = 65_536;
const TITLES = {
  profiles: "Profiles",
  map: "Map",
  fronts: "Fronts",
  risk: "Risk index",
  totals: "Totals",
  heatmap: "Cases in space and time",
  phase: "Phase map",
  curves: "Sensitivity",
  elasticities: "Elasticities",
  speeds: "Front speed",
};
const IN_REPORT = ["profiles", "fronts", "risk", "totals", "heatmap"];

// Saved figures are light whatever the page's theme, because they end up on paper.
const paper = create("div", { className: "plot", hidden: true });
paper.dataset.theme = "light";

function save(name, blob) {
  const link = create("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  say("save-status", `Saved ${name}`);
}

async function svgOf(id, width = 760, height = 420) {
  if (id === "map") {
    mapAt(paper, currentTime());
    const text = new XMLSerializer().serializeToString(paper.querySelector("svg"));
    paper.replaceChildren();
    delete paper.dataset.painted;
    return { text, ...MAP_SIZE };
  }
  const options = { format: "svg", width, height, imageDataOnly: true };
  return { text: await Plotly.toImage(themed(figureOf(id), paper), options), width, height };
}

const dataUrl = (svg) => `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg.text)}`;

async function pngOf(svg) {
  const image = create("img", { src: dataUrl(svg) });
  await image.decode();
  const canvas = create("canvas", { width: 3 * svg.width, height: 3 * svg.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
}

function isReady() {
  const ready = state.isCurrent && Boolean(window.Plotly);
  if (!ready) say("save-status", "Wait for the result, or correct the marked field.", true);
  return ready;
}

async function saveFigure({ kind }) {
  if (!isReady()) return;
  const id = byId("figure-choice").value;
  const svg = await svgOf(id);
  const blob = kind === "png" ? await pngOf(svg) : new Blob([svg.text], { type: "image/svg+xml" });
  save(`${state.result.fileStem}-${id}.${kind}`, blob);
}

async function withFigures(html) {
  const report = new DOMParser().parseFromString(html, "text/html");
  for (const id of IN_REPORT.filter(hasFigure)) {
    const when = id === "profiles" ? ` at ${byId("clock").textContent}` : "";
    const svg = await (id === "profiles" ? svgOf(id, 880, 340) : svgOf(id, 430, 260));
    const figure = create("figure");
    figure.append(
      create("figcaption", { textContent: TITLES[id] + when }),
      create("img", { src: dataUrl(svg), alt: TITLES[id] }),
    );
    report.getElementById("figures").append(figure);
  }
  return `<!DOCTYPE html>\n${report.documentElement.outerHTML}`;
}

async function download({ kind }) {
  if (!isReady()) return;
  const { refusal, name, type, text } = await ask("download", { kind, fields: state.solvedFields });
  if (refusal) say("save-status", refusal, true);
  else save(name, new Blob([kind === "report" ? await withFigures(text) : text], { type }));
}

async function upload({ target }) {
  const [file] = target.files;
  if (!file) return;
  // One byte over the limit is enough for the server to refuse it.
  const bytes = new Uint8Array(await file.slice(0, LARGEST_UPLOAD + 1).arrayBuffer());
  target.value = "";
  const { refusal } = await act(
    "upload",
    btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")),
  );
  say(
    "save-status",
    refusal ? `${file.name} was not opened. ${refusal}` : `Opened ${file.name}`,
    Boolean(refusal),
  );
}

function offerFigures() {
  const exists = ([id]) => (id === "map" ? state.result?.hasMap : hasFigure(id));
  setOptions(byId("figure-choice"), Object.fromEntries(Object.entries(TITLES).filter(exists)));
}

export function startFiles() {
  document.body.append(paper);
  const chooser = create("input", { type: "file", id: "upload-file", accept: ".toml,.json,.txt" });
  chooser.setAttribute("aria-label", "Scenario file");
  chooser.addEventListener("change", upload);
  byId("upload").append(chooser);
  onAction("download", download);
  onAction("save-figure", saveFigure);
  on("settled", offerFigures);
  on("view", offerFigures);
}
