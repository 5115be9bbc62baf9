// The editor's rows are plain DOM, and write straight into the draft. Adding, removing or renaming
// a row redraws others, and rows that came from a callback would overwrite what was typed meanwhile.

import { all, byId, create } from "../dom.js";
import { removeCompartment, removeShorthand, rename, renameShorthand } from "./table.js";

/** @typedef {(rebuild?: boolean) => void} Changed */

const FLAGS = {
  infected: "Infected",
  pushes: "Pushes the front",
  everywhere: "Also beyond the front",
  counted: "Counted",
};
const CHECKED_BY_DEFAULT = ["counted"];

/** @type {(text: string, control: HTMLElement, kind?: string) => HTMLElement} */
function labelled(text, control, kind = "") {
  const label = create("label", { className: kind });
  label.append(create("span", { textContent: text }), control);
  return label;
}

/** @type {(text: string, onclick: () => void, props?: object) => HTMLElement} */
export const action = (text, onclick, props = {}) =>
  create("button", { type: "button", className: "button", textContent: text, onclick, ...props });

/** @param {string} key It names one of the scenario's controls, which may be folded away. */
export function goTo(key) {
  const box = byId(`param-${key}`);
  box?.closest("details")?.setAttribute("open", "");
  box?.focus();
}

/** @type {(name: string, value: unknown) => HTMLInputElement} */
function textBox(name, value) {
  const box = create("input", { type: "text", name, value: value ?? "", autocomplete: "off" });
  return Object.assign(box, { spellcheck: false, autocapitalize: "off" });
}

/**
 * Makes the controls for the keys of one entry. What is empty or as usual leaves the entry.
 * @param {Json} entry
 * @param {Changed} changed
 */
function controlsFor(entry, changed) {
  /** @type {(key: string, value: unknown) => void} */
  function set(key, value) {
    if (value === "" || value === CHECKED_BY_DEFAULT.includes(key)) delete entry[key];
    else entry[key] = value;
    changed();
  }
  return {
    /** @type {(key: string, label: string, kind?: string) => HTMLElement} */
    text(key, label, kind) {
      const box = textBox(key, entry[key]);
      const isNumber = () => key === "diffusion" && String(Number(box.value)) === box.value;
      box.oninput = () => set(key, isNumber() ? Number(box.value) : box.value);
      return labelled(label, box, kind);
    },
    /** @type {(key: string, label: string) => HTMLElement} */
    tick(key, label) {
      const checked = Boolean(entry[key] ?? CHECKED_BY_DEFAULT.includes(key));
      const box = create("input", { type: "checkbox", name: key, checked });
      box.onchange = () => set(key, box.checked);
      return labelled(label, box, "tick");
    },
    /** @type {(key: string, label: string, none: string, names: string[]) => HTMLElement} */
    menu(key, label, none, names) {
      const menu = create("select", { name: key });
      const choices = new Set(["", ...names, entry[key] ?? ""]);
      menu.append(...[...choices].map((name) => new Option(name || none, name)));
      menu.value = entry[key] ?? "";
      menu.onchange = () => set(key, menu.value);
      return labelled(label, menu);
    },
  };
}

/** @param {HTMLElement[]} ticks */
function checkboxGroup(...ticks) {
  const group = create("div", { className: "ticks" });
  group.append(...ticks);
  return group;
}

/** @type {(where: string, title: string, remove: () => void, parts: HTMLElement[]) => HTMLElement} */
function rowOf(where, title, remove, parts) {
  const row = create("div", { className: "entry", role: "group" });
  const props = { className: "button quiet square remove" };
  row.append(...parts, action("✕", remove, props), create("div", { className: "fault" }));
  retitle(row, where, title);
  return row;
}

/** @type {(row: HTMLElement, where: string, title: string) => void} */
function retitle(row, where, title) {
  row.dataset.where = where;
  row.ariaLabel = title;
  all(".remove", row)[0].ariaLabel = `Remove ${title}`;
}

/** @type {(table: ModelTable, first: string, changed: Changed) => HTMLElement} */
function compartmentRow(table, first, changed) {
  let name = first;
  const { text, tick } = controlsFor(table.compartments[name], changed);
  const box = textBox("name", name);
  const ticks = checkboxGroup(...Object.entries(FLAGS).map(([key, label]) => tick(key, label)));
  function remove() {
    removeCompartment(table, name);
    changed(true);
    byId("add-compartment").focus();
  }
  const parts = [labelled("Name", box), text("label", "Label"), text("diffusion", "Movement")];
  const row = rowOf(`compartments.${name}`, `compartment ${name}`, remove, [...parts, ticks]);
  // Only when the name is finished: on its way, it may pass through that of another.
  box.onchange = () => {
    row.dataset.refusal = rename(table, name, box.value.trim());
    if (!row.dataset.refusal) name = box.value.trim();
    retitle(row, `compartments.${name}`, `compartment ${name}`);
    showFlows(table, changed);
    showShorthands(table, changed);
    changed();
  };
  return row;
}

/** @type {(table: ModelTable, first: string, changed: Changed) => HTMLElement} */
function shorthandRow(table, first, changed) {
  let name = first;
  const [box, formula] = [textBox("name", name), textBox("formula", table.let?.[name])];
  function remove() {
    removeShorthand(table, name);
    changed(true);
    byId("add-shorthand").focus();
  }
  const parts = [labelled("Name", box), labelled("Stands for", formula)];
  const row = rowOf(`let.${name}`, `shorthand ${name}`, remove, parts);
  formula.oninput = () => {
    table.let = { ...table.let, [name]: formula.value };
    changed();
  };
  box.onchange = () => {
    row.dataset.refusal = renameShorthand(table, name, box.value.trim());
    if (!row.dataset.refusal) name = box.value.trim();
    retitle(row, `let.${name}`, `shorthand ${name}`);
    showFlows(table, changed);
    // These rows are not redrawn, because the focus is on its way to one of them.
    const formulas = Object.values(table.let ?? {});
    all("#editor-shorthands [name=formula]").forEach((each, index) => {
      Object.assign(each, { value: formulas[index] });
    });
    changed();
  };
  return row;
}

/** @type {(table: ModelTable, changed: Changed) => void} */
function showShorthands(table, changed) {
  const rows = Object.keys(table.let ?? {}).map((name) => shorthandRow(table, name, changed));
  fill("shorthands", "add-shorthand", rows);
}

/** @type {(table: ModelTable, changed: Changed) => void} */
function showFlows(table, changed) {
  const names = Object.keys(table.compartments);
  /**
   * Ticks “Infects” for a flow into infection from outside, or R₀ would be miscounted.
   * @type {(flow: Json, row: HTMLElement) => void}
   */
  function guess({ from, to, infects }, row) {
    const [source, target] = [from, to].map((name) => table.compartments[name]);
    const isNew = !source?.infected;
    if (source && target?.infected && isNew !== Boolean(infects))
      all("[name=infects]", row)[0].click();
  }
  const rows = table.flows.map((flow, index) => {
    const { text, tick, menu } = controlsFor(flow, changed);
    function remove() {
      table.flows.splice(index, 1);
      changed(true);
      byId("add-flow").focus();
    }
    const row = rowOf(`flows.${index + 1}`, `flow ${index + 1}`, remove, [
      create("span", { className: "number", textContent: index + 1 }),
      menu("from", "From", "birth", names),
      menu("to", "To", "death", names),
      text("rate", "Rate", "rate"),
      checkboxGroup(tick("infects", "Infects"), tick("kills", "Kills")),
    ]);
    for (const end of all("select", row)) end.addEventListener("change", () => guess(flow, row));
    return row;
  });
  fill("flows", "add-flow", rows);
  offerCheckboxes(table);
}

/**
 * A flow out of infection can kill, and any other with somewhere to go can infect.
 * @param {ModelTable} table
 */
export function offerCheckboxes({ flows, compartments }) {
  all("#editor-flows .ticks").forEach((ticks, index) => {
    const { from, to, infects, kills } = flows[index];
    const ends = compartments[from]?.infected && !compartments[to]?.infected;
    const [infecting, killing] = all("label", ticks);
    infecting.hidden = !infects && (ends || !to);
    killing.hidden = !kills && !ends;
  });
}

/** @type {(part: string, adder: string, rows: HTMLElement[]) => void} */
function fill(part, adder, rows) {
  const list = byId(`editor-${part}`);
  const isFull = rows.length >= Number(list.dataset.most);
  list.replaceChildren(...rows);
  const limit = `A model has at most ${list.dataset.most} ${part}.`;
  if (isFull) list.append(create("p", { className: "hint", textContent: limit }));
  byId(adder).toggleAttribute("disabled", isFull);
}

/** @type {(table: ModelTable, changed: Changed) => void} */
export function showForm(table, changed) {
  byId("editor-name").replaceChildren(
    controlsFor(table, changed).text("name", "Name of the model"),
  );
  const rows = Object.keys(table.compartments).map((name) => compartmentRow(table, name, changed));
  fill("compartments", "add-compartment", rows);
  showFlows(table, changed);
  showShorthands(table, changed);
}
