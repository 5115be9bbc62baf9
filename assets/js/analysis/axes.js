// The link keeps the axes of the phase map and of the sensitivity curves.

import { all, inputById, setProps, store, targetOf } from "../dom.js";
import { setView } from "../explorer/view.js";
import { state } from "../state.js";

/** @type {Record<string, string[]>} A change in a picker empties these boxes. */
const PICKERS = {
  "phase-x": ["phase-x-low", "phase-x-high"],
  "phase-y": ["phase-y-low", "phase-y-high"],
  "phase-x-scale": [],
  "phase-y-scale": [],
  "sensitivity-x": [],
  "sensitivity-by": ["sensitivity-values"],
};
const IDS = [...Object.keys(PICKERS), ...Object.values(PICKERS).flat()];

/** @type {Fields} This holds what Dash was last told, by id. */
const told = {};

const keyOf = (/** @type {string} */ id) => id.replaceAll("-", ".");

/** Brings the controls into line with the view. */
function showAxes() {
  for (const id of IDS.filter(inputById)) {
    const text = state.view[keyOf(id)] ?? "";
    if (text === (told[id] ?? "")) continue;
    told[id] = text;
    if (!(id in PICKERS)) {
      setProps(id, { value: text });
      continue;
    }
    store({ picker: id }, text);
    const isListed = all("option", inputById(id)).some(
      (each) => each.getAttribute("value") === text,
    );
    if (isListed) inputById(id).value = text;
  }
}

addEventListener("viewchanged", showAxes);
addEventListener("change", (event) => {
  const { id, value } = targetOf(event);
  if (!IDS.includes(id)) return;
  told[id] = value;
  const cleared = (PICKERS[id] ?? []).map((box) => [keyOf(box), ""]);
  setView({ [keyOf(id)]: value, ...Object.fromEntries(cleared) });
});
