// Pickers that choose one of the scenario's numbers, with boxes for a range.

import { byId, rounded, setOptions, setValue } from "./dom.js";
import { state } from "./state.js";

export function knobLabels(isWanted = () => true) {
  const knobs = Object.entries(state.result.knobs).filter(([key, knob]) => isWanted(knob, key));
  return Object.fromEntries(knobs.map(([key, { label }]) => [key, label]));
}

/** Fills two pickers with different knobs, each the first of its preferences that exists. */
export function offerPair(labels, ...pickers) {
  let taken;
  for (const [id, preferences] of pickers) {
    const free = [...preferences, ...Object.keys(labels)].find(
      (key) => key in labels && key !== taken,
    );
    setOptions(byId(id), labels, free);
    taken = byId(id).value;
  }
}

/** Empty boxes stand for the slider's ends, which they show as placeholders. */
export function hintRange(pickerId, boxPrefix) {
  const knob = state.result.knobs[byId(pickerId).value];
  for (const end of ["low", "high"]) {
    byId(`${boxPrefix}-${end}`).placeholder = rounded(knob[end]);
  }
}

export function clearRange(boxPrefix) {
  for (const end of ["low", "high"]) setValue(`${boxPrefix}-${end}`, "");
}
