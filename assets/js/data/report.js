// This module adds the fit and the bands to a report, because only this browser has them.

import { byId, create, propsOf } from "../dom.js";
import { plotIn } from "../explorer/graphs.js";
import { captioned, lightSvg } from "../sharing/pictures.js";
import { isCurrent } from "../state.js";
import { recall } from "./memory.js";

/** @typedef {{fields: Fields, section: string}} Fitted See callbacks/data/fitting.py. */

const [WIDTH, HEIGHT] = [430, 280];

/** @type {(graphs: Fields, toLight: Fields) => Promise<HTMLElement>} */
async function gallery(graphs, toLight) {
  const pictures = create("div", { className: "gallery" });
  for (const [id, caption] of Object.entries(graphs)) {
    const plot = plotIn(id);
    if (!plot?.data.length || byId(id).closest("[hidden]")) continue;
    pictures.append(captioned(caption, await lightSvg(plot, toLight, WIDTH, HEIGHT)));
  }
  return pictures;
}

/**
 * Adds the Data page's figures to the server's section, whose text the server has escaped.
 * @type {(fitted: Fitted, toLight: Fields) => Promise<Fitted>}
 */
export async function illustrated({ fields, section }, toLight) {
  const graphs = {
    "data-map": "The places",
    "data-plot": "The observations",
    "fit-plot": "The fit",
    "fit-residuals": "Residuals",
  };
  return { fields, section: section + (await gallery(graphs, toLight)).outerHTML };
}

/** @type {(report: Document, fitted: Fitted) => void} */
export function leadWith(report, { section }) {
  report.querySelector("main")?.insertAdjacentHTML("afterbegin", `${section}<hr>`);
}

/**
 * Adds the fit, if the explorer still shows the scenario that was fitted in this tab.
 * @param {Document} report
 */
export function addFit(report) {
  const fitted = /** @type {Fitted | null} */ (recall("fitted"));
  if (fitted && isCurrent(fitted.fields, ["t_end", "frames"])) leadWith(report, fitted);
}

/**
 * Returns the text of Dash components. The page itself may show a translation of it.
 * @type {(children: Json | undefined) => string}
 */
const textOf = (children) =>
  [children ?? []]
    .flat()
    .map((child) => (child?.props ? textOf(child.props.children) : child))
    .join("");

/** @type {(id: string) => Json[]} */
const paragraphsIn = (id) => [propsOf(id).children].flat().filter((child) => child?.type === "P");

/** @type {(report: Document, toLight: Fields) => Promise<void>} */
export async function addBands(report, toLight) {
  const fields = plotIn("bands-cases")?.layout.meta?.fields;
  if (!fields || !isCurrent(fields) || byId("bands-results").matches(".outdated")) return;
  const lines = [
    ...(byId("bands-from-fit").hidden ? [] : paragraphsIn("bands-fit-note")),
    propsOf("bands-status").children,
    ...paragraphsIn("bands-shares"),
    propsOf("bands-arrival").children,
  ];
  const graphs = { "bands-front": "Front", "bands-risk": "Risk index", "bands-cases": "Cases" };
  const section = create("section");
  section.append(
    create("h2", { textContent: "Uncertainty" }),
    ...lines.map((line) => create("p", { textContent: textOf(line) })),
    await gallery(graphs, toLight),
  );
  report.getElementById("figures")?.after(section);
}
