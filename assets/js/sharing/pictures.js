// Turns figures into pictures for files.

import { create } from "../dom.js";

/**
 * The picture is light whatever the page's theme, because it ends up on paper.
 * @type {(figure: Figure, toLight: Fields, width: number, height: number) => Promise<string>}
 */
export function lightSvg({ data, layout }, toLight, width, height) {
  const isDark = document.documentElement.dataset.theme === "dark";
  const colours = new Map(isDark ? Object.entries(toLight) : []);
  const text = JSON.stringify({ data, layout });
  const light = JSON.parse(text, (_, value) => colours.get(value) ?? value);
  light.layout.paper_bgcolor = "white";
  return Plotly.toImage(light, { format: "svg", width, height, imageDataOnly: true });
}

/** @param {string} svg */
export const dataUrl = (svg) => `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}`;

/** @type {(caption: string, svg: string) => HTMLElement} */
export function captioned(caption, svg) {
  const figure = create("figure");
  figure.append(
    create("figcaption", { textContent: caption }),
    create("img", { src: dataUrl(svg), alt: caption }),
  );
  return figure;
}
