// Turns what the user does to the form into edits and actions.

import { byId, onAction, OwnInput, say, setValue } from "./dom.js";
import { fieldOf, sliderOf, textAt } from "./form.js";
import { act, edit } from "./session.js";
import { on, state } from "./state.js";

const TYPING_MS = 350;
const remembered = new Map(); // the fields as last left, for each model and for each place
const typing = new Map();

/** Sets fields from elsewhere on the page, such as the phase map. */
export function setFields(changes) {
  for (const [key, text] of Object.entries(changes)) {
    clearTimeout(typing.get(key));
    setValue(`param-${key}`, text);
  }
  edit(changes);
}

function commit(key) {
  clearTimeout(typing.get(key));
  const text = byId(`param-${key}`)?.value;
  if (text !== undefined && text !== (state.fields[key] ?? "")) edit({ [key]: text });
}

function onInput(event) {
  const { target } = event;
  const key = fieldOf(target);
  if (!key || event instanceof OwnInput) return;
  if (target.type !== "range") {
    clearTimeout(typing.get(key));
    typing.set(
      key,
      setTimeout(() => commit(key), TYPING_MS),
    );
  } else if (sliderOf(key)) {
    setFields({ [key]: textAt(key, target.valueAsNumber) });
  }
}

function switchTo(action, value) {
  const { model, habitat } = state.fields;
  remembered.set(model, { ...state.fields }).set(`${model} ${habitat}`, { ...state.fields });
  const key = action === "model" ? value : `${model} ${value}`;
  act(action, value, { remembered: remembered.get(key) });
}

async function changeInterventions(action, value) {
  const { refusal } = await act(`${action}-intervention`, value);
  say("interventions-status", refusal ?? "", true);
  if (action === "remove") byId("add-contacts").focus();
}

function onChange({ target }) {
  const key = fieldOf(target);
  if (key && target.type !== "range") {
    commit(key);
    if (key.endsWith("_unit")) act("relabel"); // the help under each slider names its unit
  } else if (target.id === "preset") {
    act("preset", target.value);
  } else if (target.id === "model" || target.id === "habitat") {
    switchTo(target.id, target.value);
  } else if (target.dataset.intervention && target.value) {
    changeInterventions("extend", `i${target.dataset.intervention}.${target.value}`);
  }
}

export function startEditing() {
  const explorer = byId("explorer");
  explorer.addEventListener("input", onInput);
  explorer.addEventListener("change", onChange);
  onAction("add-intervention", ({ measure }) => changeInterventions("add", measure));
  onAction("remove-intervention", ({ intervention }) =>
    changeInterventions("remove", intervention),
  );
  on("result", () => {
    byId("preset").value = state.result.preset;
    byId("about").textContent = state.result.about;
  });
}
