// Builds a panel when its tab is first opened (see layouts/on_demand.py), and tells the open
// panel of each new scenario.

import { all, byId, inputById, isLive, pause, propsOf, setProps } from "../dom.js";
import { exposePlots } from "../explorer/graphs.js";
import { setView } from "../explorer/view.js";
import { state } from "../state.js";
import { loadPlotly } from "./plotly.js";

/** @type {Map<string, "building" | "built">} */
const progress = new Map();

const openPanel = () => state.view.tab ?? "watch";
const withheldIn = (/** @type {string} */ name) => propsOf(`panel-${name}-content`).data;
const isReady = (/** @type {string} */ name) => !withheldIn(name) || progress.get(name) === "built";

/**
 * dcc.Upload has no way to name its input for screen readers, and draws it late.
 * @param {HTMLElement} panel
 */
function nameFileInputs(panel) {
  new MutationObserver(() => {
    for (const input of all("[type=file]:not([aria-label])", panel)) {
      input.setAttribute("aria-label", "File to open");
    }
  }).observe(panel, { childList: true, subtree: true });
}

/**
 * A picker's store may have been given a choice before there was a menu to show it.
 * @param {HTMLElement} panel
 */
function showChoices(panel) {
  for (const { id } of all("select[data-picker][id]", panel)) {
    const choice = propsOf({ picker: id }).data;
    if (choice) inputById(id).value = choice;
  }
}

/** @param {string} name */
async function build(name) {
  const [panel, { children, script }] = [byId(`panel-${name}`), withheldIn(name)];
  progress.set(name, "building");
  panel.setAttribute("aria-busy", "true");
  try {
    await loadPlotly();
    if (script) Object.assign(dash_clientside.epifront ?? {}, await import(`../${script}`));
    nameFileInputs(panel);
    setProps(panel.id, { children: [...children, ...propsOf(panel.id).children] });
    await pause(0); // React has drawn it by then.
    exposePlots(panel);
    showChoices(panel);
    progress.set(name, "built");
    setView({}); // Whatever follows the view now finds its controls.
  } catch (error) {
    progress.delete(name);
    dispatchEvent(new Event("scriptfailed"));
    throw error;
  } finally {
    panel.removeAttribute("aria-busy");
  }
}

addEventListener("viewchanged", () => {
  if (isLive() && !isReady(openPanel()) && !progress.has(openPanel())) build(openPanel());
});

/** @type {(scenario: Fields, look: unknown, view: unknown, told: unknown[]) => unknown[]} */
export function tellOpenPanel(scenario, _look, _view, told) {
  const { outputs_list: panels, triggered } = dash_clientside.callback_context;
  const isNews = triggered.some(({ prop_id }) => prop_id !== "view.data");
  return panels.map(({ id }, k) => {
    if (id.panel !== openPanel()) return told[k] ? null : dash_clientside.no_update;
    const isDue = scenario && isReady(id.panel) && (isNews || !told[k]);
    return isDue ? scenario : dash_clientside.no_update;
  });
}
