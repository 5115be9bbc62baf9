// The line under the map says what to do next, or holds the settings of the chosen shape.

import { all, byId, inputById, rounded, say, setProps, targetOf } from "../dom.js";
import { fieldFrom } from "../form/notation.js";
import { state } from "../state.js";
import { chosenShape, commit, drawingOf, work } from "./drawing.js";
import { isZone, kindOf } from "./shapes.js";
import { TOOLS } from "./tools.js";

const IDLE = "Choose something to draw, or drag what is there.";
const IDLE_ON_EARTH = "Point at a spot to see when the front arrives.";
const BY_KEYS = "Arrow keys move it, with Shift they stretch it, and [ and ] turn it.";
const BY_HAND = "Drag it, or its handles to stretch it.";
const MOST_FACTOR = 4;
const STEPS = 100; // The slider has this many.

let shown = { rates: "", settings: "" };

/** Returns a number where the text plainly is one. The server reads the rest, such as 0,5 or 1/3. */
function typed(/** @type {string} */ text) {
  const number = text.endsWith("%") ? Number(`${text.slice(0, -1).trim()}e-2`) : Number(text);
  return text.trim() && Number.isFinite(number) ? number : text;
}

/** @type {(zone: Zone, strength: number | string) => Partial<Zone>} */
const withStrength = ({ vaccinate, scale = {} }, strength) =>
  vaccinate === undefined
    ? { scale: Object.fromEntries(Object.keys(scale).map((key) => [key, strength])) }
    : { vaccinate: strength };

const sliderTop = (/** @type {Zone} */ zone) => (zone.vaccinate === undefined ? MOST_FACTOR : 1);

/** @type {Record<string, (zone: Zone, text: string) => Partial<Zone>>} */
const SETTINGS = {
  "zone-start": (_, text) => ({ t: typed(text) || undefined }),
  "zone-strength": (zone, text) =>
    withStrength(zone, typed(zone.vaccinate === undefined ? text : fieldFrom("share", text))),
  "zone-slider": (zone, text) => withStrength(zone, (sliderTop(zone) * Number(text)) / STEPS),
  "zone-rate": ({ scale = {} }, key) => ({ scale: { [key]: Object.values(scale)[0] } }),
};

/** @param {Event} event */
function alter(event) {
  const [{ id, value, type }, shape] = [targetOf(event), chosenShape()];
  const isDue = (event.type === "input") === (type === "range");
  if (!(id in SETTINGS && isDue && shape && isZone(shape))) return;
  commit({ ...shape, ...SETTINGS[id](shape, value) });
}
addEventListener("input", alter);
addEventListener("change", alter);

export function removeChosen() {
  commit(null);
  all("[data-tool]")[0].focus();
}
addEventListener("click", (event) => targetOf(event).id === "zone-delete" && removeChosen());

/** @type {(zone: Zone, plane: PackedPlane) => void} */
function showSettings(zone, { rates }) {
  const { t = 0, vaccinate, scale = {} } = zone;
  const [rate = "", factor = 1] = Object.entries(scale)[0] ?? [];
  const menu = /** @type {HTMLSelectElement} */ (byId("zone-rate"));
  const now = { rates: JSON.stringify(rates), settings: JSON.stringify([t, vaccinate, scale]) };
  if (now.rates !== shown.rates || !menu.length) {
    menu.replaceChildren(...Object.entries(rates).map(([key, label]) => new Option(label, key)));
  } else if (now.settings === shown.settings) return;
  shown = now;
  menu.value = rate;
  const share = typeof vaccinate === "number" ? `${rounded(100 * vaccinate, 6)}%` : vaccinate;
  const slider = Math.round((STEPS * Number(vaccinate ?? factor)) / sliderTop(zone)) || 0;
  for (const [id, value] of Object.entries({ start: t, slider, strength: share ?? factor })) {
    const isInUse = id === "slider" && document.activeElement?.id === "zone-slider";
    if (!isInUse) setProps(`zone-${id}`, { value: String(value) });
  }
}

/** @param {PackedPlane} plane */
export function showChosen(plane) {
  const shape = work.tool ? undefined : chosenShape();
  if (shape && isZone(shape)) showSettings(shape, plane);
  const isByKeys = Boolean(document.activeElement?.matches("#plane :focus-visible"));
  const advice = isByKeys ? BY_KEYS : shape && isZone(shape) ? "" : BY_HAND;
  byId("plane-chosen").dataset.kind = shape ? kindOf(shape) : "";
  byId("animation").toggleAttribute("data-editing", Boolean(shape || work.tool || work.message));
  const idle = plane.place.isOnEarth ? IDLE_ON_EARTH : IDLE;
  say("plane-hint", work.message || TOOLS[work.tool]?.hint || (shape ? advice : idle));
  showTowns(plane.place);
}

/** @param {Place} place */
function showTowns({ towns, districts, isOnEarth }) {
  const [menu, names] = [inputById("start-town"), towns.map(({ name }) => name)];
  if (menu.dataset.names !== names.join()) {
    const options = names.map((name, k) => new Option(name, String(k)));
    options.sort((a, b) => a.text.localeCompare(b.text));
    menu.replaceChildren(new Option("A town…", ""), ...options);
    menu.dataset.names = names.join();
  }
  const first = state.picture && drawingOf(state.picture).outbreaks[0];
  const start = towns.findIndex(({ x, y }) => x === first?.x && y === first?.y);
  menu.value = start < 0 ? "" : String(start);
  const facts = { towns: towns.length > 0, listed: isOnEarth || districts.length > 0 };
  Object.assign(byId("plane-chosen").dataset, facts);
}
