// Shows the crowd from above, on the page or in a file.

import { byId } from "../dom.js";
import { landSketch } from "./land-sketch.js";
import { paintSketch, paletteOf, sketchAsSvg } from "./sketches.js";
import { townSketch } from "./town-sketch.js";
import { watch } from "./watching.js";

const ON_PAPER = { width: 720, height: 480, type: 14 };
const SHAPES = {
  disc: "The infected disc, seen from above",
  ball: "A slice through the infected ball",
  strip: "The infected strip, seen from above",
};

/** @type {(name: string, sketchIn: (box: Box) => Sketch, isStill: boolean) => void} */
function show(name, sketchIn, isStill) {
  const element = byId("map");
  const { width, height, type, isInView } = watch(element, isStill);
  if (!(width && height && (isStill || isInView))) return;
  const sketch = sketchIn({ width, height, type });
  // The glow shows best on a dark ground, in either theme.
  const palette = paletteOf(document.documentElement.matches(".on-paper") ? "light" : "dark");
  paintSketch(element, sketch, palette);
  const words = isStill ? sketch.labels.map(({ text }) => text) : [];
  const label = [name, ...words].join(". ");
  if (element.getAttribute("aria-label") !== label) element.setAttribute("aria-label", label);
}

/** @type {(scene: import("./land-sketch.js").Scene, isStill: boolean) => void} */
export const showLand = (scene, isStill) =>
  show(SHAPES[scene.picture.mapShape], (box) => landSketch(scene, box), isStill);

/** @type {(picture: Picture, share: number, isStill: boolean) => void} */
export const showTown = (picture, share, isStill) =>
  show("Everyone, as dots", (box) => townSketch(picture, share, box), isStill);

/** @param {import("./land-sketch.js").Scene} scene */
export function landSvg(scene) {
  const text = sketchAsSvg(landSketch(scene, ON_PAPER), paletteOf("light"));
  return { text, width: ON_PAPER.width, height: ON_PAPER.height };
}
