// The outbreak from above: an SVG disc whose radial gradient is the profile of cases.

import { rounded } from "./dom.js";
import { interpolate } from "./frames.js";

const STOPS = 64;
export const MAP_SIZE = { width: 460, height: 300 };
const RADIUS = 144;
const CENTRE = 150;

const SKELETON = `
<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${MAP_SIZE.width} ${MAP_SIZE.height}"
     role="img" aria-label="The infected disc, seen from above" font-size="13">
  <radialGradient id="map-cases">${"<stop/>".repeat(STOPS + 1)}</radialGradient>
  <linearGradient id="map-key"><stop stop-opacity="0"/><stop offset="1"/></linearGradient>
  <rect class="paper" width="100%" height="100%"/>
  <g transform="translate(${CENTRE} ${CENTRE})">
    <circle class="land" r="${RADIUS}"/>
    <circle class="disc front" fill="url(#map-cases)" stroke-width="2"/>
    <circle class="ring critical" fill="none" stroke-width="2" stroke-dasharray="3 3"/>
  </g>
  <g transform="translate(312 70)">
    <path class="front" d="M0 0h22" stroke-width="2"/>
    <text x="28" y="4">Front</text><text class="front-size" x="28" y="21"/>
    <path class="critical" d="M0 50h22" stroke-width="2" stroke-dasharray="3 3"/>
    <text x="28" y="54">Critical size</text><text class="critical-size" x="28" y="71"/>
    <text y="112">Infected</text>
    <rect y="120" width="120" height="10" fill="url(#map-key)"/>
    <text y="147">0</text><text class="peak" x="120" y="147" text-anchor="end"/>
  </g>
</svg>`;

/** Colours go in attributes, not in a style sheet, so that a saved copy keeps them. */
function paint(element) {
  const style = getComputedStyle(element);
  const set = (selector, attribute, name) => {
    for (const part of element.querySelectorAll(selector)) {
      part.setAttribute(attribute, style.getPropertyValue(name).trim());
    }
  };
  set("stop", "stop-color", "--I");
  set(".paper", "fill", "--surface");
  set(".land", "fill", "--S-wash");
  set(".front", "stroke", "--ink");
  set(".critical", "stroke", "--threshold");
  set("text", "fill", "--ink");
  element.querySelector("svg").setAttribute("font-family", style.fontFamily);
}

export function drawMap(element, frames, t, criticalSize, { profiles, units }) {
  const { theme } = document.documentElement.dataset;
  if (element.dataset.painted !== theme) {
    element.innerHTML = SKELETON;
    element.dataset.painted = theme;
    paint(element);
  }
  const part = (selector) => element.querySelector(selector);
  const { x, density, fronts } = frames.at(t);
  const scale = RADIUS / profiles.layout.xaxis.range[1];
  const peak = frames.peakOf("I");
  const cursor = { at: 0 };
  [...part("radialGradient").children].forEach((stop, j) => {
    const offset = 1 - (1 - j / STOPS) ** 1.5; // closer together near the front
    stop.setAttribute("offset", offset);
    stop.setAttribute("stop-opacity", interpolate(x, density.I, offset * fronts[0], cursor) / peak);
  });
  const ring = (criticalSize ?? 0) * scale;
  part(".disc").setAttribute("r", fronts[0] * scale);
  part(".ring").setAttribute("r", ring <= RADIUS ? ring : 0);
  const length = (value) => `${value.toPrecision(3)} ${units.distance}`;
  part(".front-size").textContent = length(fronts[0]);
  part(".critical-size").textContent = criticalSize ? length(criticalSize) : "none";
  part(".peak").textContent = rounded(peak);
}
