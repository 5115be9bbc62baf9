// Paper is light and narrow, and the browser does not wait for the server. So each plot is drawn
// again at once, in the light theme's colours and at the size that print.css gives its box.

import { all, byId } from "../dom.js";
import { showMoment } from "../explorer/animation.js";
import { plotIn } from "../explorer/graphs.js";
import { clock, setPlaying } from "../explorer/player.js";
import { state } from "../state.js";

const root = document.documentElement;
/** @type {(() => void)[]} */
let restorers = [];
/** @type {Map<string, string>} */
let toLight = new Map();

/** @type {(look: unknown, colours: Fields) => void} */
export function learnLightColours(_look, colours) {
  toLight = new Map(Object.entries(colours));
}

/**
 * The margins follow the type, as they do in `themed` of layouts/figures/theme.py.
 * @type {(layout: Json, size: number) => void}
 */
function setTypeSize(layout, size) {
  if (!layout.font?.size) return; // The plot is blank.
  for (const side of "trbl") layout.margin[side] *= size / layout.font.size;
  for (const part of [layout, ...Object.values(layout).map((each) => each?.title)]) {
    if (part?.font) part.font.size = size;
  }
}

/** @type {(plot: Element & Figure, box: HTMLElement, lightened: (text: string) => string) => void} */
function fitToPaper(plot, box, lightened) {
  const { data, layout } = plot;
  const copy = JSON.parse(JSON.stringify({ data, layout }), (_, value) => lightened(value));
  setTypeSize(copy.layout, parseFloat(getComputedStyle(box).fontSize));
  const size = { autosize: false, width: box.clientWidth, height: box.clientHeight };
  Plotly.react(plot, copy.data, { ...copy.layout, ...size });
  const free = { autosize: true, width: undefined, height: undefined };
  restorers.push(() => Plotly.react(plot, data, { ...layout, ...free }));
}

function prepare() {
  if (restorers.length) return;
  const [{ theme = "" }, wasPlaying] = [root.dataset, clock.isPlaying];
  root.dataset.theme = "light";
  root.classList.add("on-paper");
  restorers.push(() => {
    root.dataset.theme = theme;
    root.classList.remove("on-paper");
  });
  if (!byId("explorer") || !state.picture) return;
  setPlaying(false);
  showMoment(true);
  const lightened = (/** @type {string} */ text) => (theme === "dark" && toLight.get(text)) || text;
  for (const { id, parentElement: box } of all(".plot > div[id]")) {
    const plot = plotIn(id);
    if (plot && box?.clientWidth) fitToPaper(plot, box, lightened);
  }
  for (const key of all('[style*="--stroke"]')) {
    const stroke = key.style.getPropertyValue("--stroke");
    key.style.setProperty("--stroke", stroke.replace(/#\w+/, lightened));
    restorers.push(() => key.style.setProperty("--stroke", stroke));
  }
  restorers.push(() => {
    setPlaying(wasPlaying);
    showMoment(true);
  });
}

addEventListener("beforeprint", prepare);
addEventListener("afterprint", () => {
  for (const restore of restorers) restore();
  restorers = [];
});
