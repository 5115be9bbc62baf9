// These changes to a draft's table reach beyond one box.

// As in solver/formulas/tokens.py. Both are tested on tests/js/name-cases.json.
const NAME_OR_NUMBER = /\d+\.?\d*(?:e[-+]?\d+)?|\p{L}[\p{L}\p{Nd}_₀-₉]*/giu;
export const NAME = /^\p{L}[\p{L}\p{Nd}_₀-₉]{0,23}$/u;
const NOT_A_NAME = "Start a name with a letter, and use only letters, digits and _.";
const USUAL_NAMES = [..."EQVHADWCBFGJKLMNP"];

const movementOf = (/** @type {string} */ name) => `diffusion_${name}`;

/** @type {(formula: unknown) => string[]} */
export const namesInFormula = (formula) =>
  (String(formula).match(NAME_OR_NUMBER) ?? []).filter((word) => /^\p{L}/u.test(word));

/** @type {(entries: Json, name: string, to: string) => Json} Keeps the order of the keys. */
const withKeyRenamed = (entries, name, to) =>
  Object.fromEntries(Object.entries(entries).map(([key, each]) => [key === name ? to : key, each]));

/** @type {(table: ModelTable) => string[]} */
const namesIn = ({ compartments, parameters, flows, let: lets = {} }) => [
  ...Object.keys({ ...compartments, ...parameters, ...lets }),
  ...[...flows.map(({ rate }) => rate), ...Object.values(lets)].flatMap(namesInFormula),
];

/** @type {(text: string, name: string, by: string) => string} */
export const replaced = (text, name, by) =>
  text.replace(NAME_OR_NUMBER, (found) => (found === name ? by : found));

/** @type {(table: ModelTable, name: string, by: string) => void} */
export function replaceInRates({ flows, compartments, let: lets = {} }, name, by) {
  for (const key of Object.keys(lets)) lets[key] = replaced(String(lets[key]), name, by);
  for (const flow of flows) flow.rate = replaced(String(flow.rate ?? ""), name, by);
  for (const each of Object.values(compartments)) if (each.diffusion === name) each.diffusion = by;
}

/**
 * Renames a compartment wherever it is used, or else says why not.
 * @type {(table: ModelTable, name: string, to: string) => string}
 */
export function rename(table, name, to) {
  if (to === name) return "";
  if (!NAME.test(to)) return NOT_A_NAME;
  if (namesIn(table).includes(to)) return `The name ${to} is taken. Choose another.`;
  const renamed = (/** @type {string} */ each) => (each === name ? to : each);
  table.compartments = withKeyRenamed(table.compartments, name, to);
  for (const flow of table.flows) {
    for (const end of ["from", "to"]) if (flow[end]) flow[end] = renamed(flow[end]);
  }
  if (Array.isArray(table.vaccinate)) table.vaccinate = table.vaccinate.map(renamed);
  replaceInRates(table, name, to);
  const [own, next] = [name, to].map(movementOf);
  const isFree = NAME.test(next) && !namesIn(table).includes(next);
  if (isFree && !table.parameters?.[own]) replaceInRates(table, own, next);
  return "";
}

/**
 * Renames a shorthand wherever it is used, or else says why not. One that nothing uses yet may
 * take a name that the rates have already, and so define it.
 * @type {(table: ModelTable, name: string, to: string) => string}
 */
export function renameShorthand(table, name, to) {
  if (to === name) return "";
  if (!NAME.test(to)) return NOT_A_NAME;
  const [names, lets] = [namesIn(table), table.let ?? {}];
  const isUsed = names.filter((each) => each === name).length > 1;
  const taken = isUsed ? names : Object.keys({ ...table.compartments, ...lets });
  if (taken.includes(to)) return `The name ${to} is taken. Choose another.`;
  table.let = withKeyRenamed(lets, name, to);
  replaceInRates(table, name, to);
  return "";
}

/**
 * Adds N, the sum of the counted compartments, or an empty shorthand if N is declared already.
 * @param {ModelTable} table
 */
export function addShorthand(table) {
  const [taken, { compartments, parameters, let: lets }] = [namesIn(table), table];
  if (!("N" in { ...compartments, ...parameters, ...lets })) {
    const counted = Object.keys(compartments).filter((key) => compartments[key].counted !== false);
    table.let = { ...lets, N: counted.join(" + ") };
    return;
  }
  let number = 1;
  while (taken.includes(`N${number}`)) number++;
  table.let = { ...lets, [`N${number}`]: "" };
}

/** @type {(table: ModelTable, name: string) => void} */
export function removeShorthand(table, name) {
  delete table.let?.[name];
  if (!Object.keys(table.let ?? {}).length) delete table.let;
}

/**
 * Adds a compartment that shares the last one's diffusion rate, unless that rate is its own.
 * @param {ModelTable} table
 */
export function addCompartment(table) {
  const taken = namesIn(table);
  const name = USUAL_NAMES.find((each) => !taken.includes(each)) ?? `C${taken.length}`;
  const [last, { diffusion = 1 }] = Object.entries(table.compartments).at(-1) ?? ["", {}];
  const isOwn = diffusion === movementOf(last);
  table.compartments[name] = { diffusion: isOwn ? movementOf(name) : diffusion };
}

/**
 * Removes a compartment, with the flows that start or end there.
 * @type {(table: ModelTable, name: string) => void}
 */
export function removeCompartment(table, name) {
  delete table.compartments[name];
  table.flows = table.flows.filter(({ from, to }) => from !== name && to !== name);
  if (Array.isArray(table.vaccinate)) table.vaccinate = table.vaccinate.filter((k) => k !== name);
}
