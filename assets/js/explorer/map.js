// Draws the outbreak from above, as a disc or a strip in SVG, whose gradient is the profile of cases.

import { all, rounded } from "../dom.js";
import { interpolate } from "./frames.js";
import { clockText } from "./player.js";

const STOPS = 64;
export const MAP_SIZE = { width: 460, height: 300 };
const RADIUS = 144;
const CENTRE = 150;
const STRIP = { left: 6, width: 288, top: 70, height: 160 };

const STOP_TAGS = "<stop/>".repeat(STOPS + 1);
const BAND = `y="${STRIP.top}" height="${STRIP.height}"`;
const CRITICAL = `class="ring critical" fill="none" stroke-width="2" stroke-dasharray="3 3"`;
const DISC = `
  <radialGradient id="map-cases">${STOP_TAGS}</radialGradient>
  <g transform="translate(${CENTRE} ${CENTRE})">
    <circle class="land" r="${RADIUS}"/>
    <circle class="reach swept"/>
    <circle class="reach disc front" fill="url(#map-cases)" stroke-width="2"/>
    <circle ${CRITICAL}/>
  </g>`;
const FLAT = `
  <linearGradient id="map-cases">${STOP_TAGS}</linearGradient>
  <rect class="land" x="${STRIP.left}" width="${STRIP.width}" ${BAND}/>
  <rect class="reach swept" ${BAND}/>
  <rect class="reach" fill="url(#map-cases)" ${BAND}/>
  <path class="edges front" stroke-width="2"/>
  <path ${CRITICAL}/>`;
const SHAPES = {
  disc: [DISC, "The infected disc, seen from above"],
  ball: [DISC, "A slice through the infected ball"],
  strip: [FLAT, "The infected strip, seen from above"],
};

/** @param {string[]} shape */
const skeleton = ([drawing, name]) => `
<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${MAP_SIZE.width} ${MAP_SIZE.height}"
     role="img" aria-label="${name}" font-size="13">
  <title>${name}</title>
  <linearGradient id="map-key"><stop stop-opacity="0"/><stop offset="1"/></linearGradient>
  <rect class="paper" width="100%" height="100%"/>
  ${drawing}
  <g transform="translate(312 56)">
    <text class="when" y="-26" font-weight="600"/>
    <g class="of-fronts">
      <path class="front" d="M0 0h22" stroke-width="2"/>
      <text x="28" y="4">Front</text><text class="front-size" x="28" y="21"/>
      <path class="critical" d="M0 44h22" stroke-width="2" stroke-dasharray="3 3"/>
      <text x="28" y="48">Critical size</text><text class="critical-size" x="28" y="65"/>
      <rect class="swept" y="82" width="22" height="14"/><text x="28" y="94">Swept</text>
      <rect class="land" y="104" width="22" height="14"/><text x="28" y="116">Untouched</text>
    </g>
    <text class="cases" y="152"/>
    <rect y="160" width="120" height="10" fill="url(#map-key)"/>
    <text y="187">0</text><text class="peak" x="120" y="187" text-anchor="end"/>
  </g>
</svg>`;

/**
 * Colours go in attributes, not in a style sheet, so that a saved copy keeps them.
 * @type {(element: HTMLElement) => void}
 */
function colour(element) {
  const style = getComputedStyle(element);
  for (const [selector, attribute, name] of [
    ["stop", "stop-color", "--I"],
    [".paper", "fill", "--surface"],
    [".land", "fill", "--land"],
    [".swept", "fill", "--swept"],
    [".front", "stroke", "--ink"],
    [".critical", "stroke", "--threshold"],
    ["text", "fill", "--ink"],
    ["svg", "font-family", "font-family"],
  ]) {
    const value = style.getPropertyValue(name).trim();
    for (const part of all(selector, element)) part.setAttribute(attribute, value);
  }
}

/** @typedef {(selector: string, name: string, value: string | number) => void} Setter */
/**
 * Returns where the critical size lies on the side of each front.
 * @type {(critical: number, fronts: number[]) => number[]}
 */
export const criticalPlaces = (critical, fronts) =>
  critical ? [critical, -critical].slice(0, fronts.length) : [];

/** @typedef {(set: Setter, fronts: number[], critical: number, range: number[]) => number[]} Outline */

/**
 * Each of these returns the two places between which the gradient runs.
 * @type {Outline}
 */
function outlineDisc(set, [front], critical, [, edge]) {
  set(".reach", "r", (RADIUS * front) / edge);
  set(".ring", "r", critical <= edge ? (RADIUS * critical) / edge : 0);
  return [0, front];
}

/** @type {Outline} */
function outlineStrip(set, fronts, critical, [low, high]) {
  const across = (/** @type {number} */ x) => STRIP.left + (STRIP.width * (x - low)) / (high - low);
  const uprights = (/** @type {number[]} */ places) =>
    places.map((x) => `M${across(x)} ${STRIP.top}v${STRIP.height}`).join("");
  const [from, to] = [fronts.at(-2) ?? low, fronts.at(-1) ?? high];
  const sizes = criticalPlaces(critical, fronts);
  set(".reach", "x", across(from));
  set(".reach", "width", across(to) - across(from));
  set(".edges", "d", uprights(fronts));
  set(".ring", "d", uprights(sizes.filter((x) => x >= low && x <= high)));
  return [from, to];
}

/**
 * @param {HTMLElement} element
 * @param {ReturnType<import("./frames.js").Frames["at"]>} moment
 * @param {number} criticalSize
 * @param {Picture} picture
 */
export function drawMap(element, { x, density, fronts }, criticalSize, picture) {
  const { profiles, units, cases, mapShape } = picture;
  const look = `${document.documentElement.dataset.theme} ${cases.name} ${mapShape}`;
  if (element.dataset.colours !== look) {
    element.innerHTML = skeleton(SHAPES[mapShape]);
    element.dataset.colours = look;
    colour(element);
  }
  /** @type {Setter} */
  const set = (selector, name, value) => {
    for (const part of all(selector, element)) part.setAttribute(name, String(value));
  };
  const outline = mapShape === "strip" ? outlineStrip : outlineDisc;
  const [from, to] = outline(set, fronts, criticalSize, profiles.layout.xaxis.range);
  set(".of-fronts, .reach.swept", "visibility", fronts.length ? "visible" : "hidden");
  const cursor = { at: 0 };
  all("[id=map-cases] stop", element).forEach((stop, j) => {
    const even = j / STOPS;
    const offset = fronts.length === 1 ? 1 - (1 - even) ** 1.5 : even; // Stops crowd a lone front.
    const level = interpolate(x, density[cases.name], from + offset * (to - from), cursor);
    stop.setAttribute("offset", String(offset));
    stop.setAttribute("stop-opacity", String(level / (cases.peak || 1)));
  });
  const number = (/** @type {number} */ value) =>
    rounded(value).toLocaleString("en", { maximumSignificantDigits: 3 });
  for (const [selector, text] of [
    [".when", clockText()],
    [".front-size", `${fronts.map(number).join(" to ")} ${units.distance}`],
    [".critical-size", criticalSize ? `${number(criticalSize)} ${units.distance}` : "none"],
    [".cases", cases.label],
    [".peak", number(cases.peak)],
  ]) {
    all(selector, element)[0].textContent = text;
  }
}
