// The model editor's changes to a table. tests/solver/test_notation.py reads the same names.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  addShorthand,
  NAME,
  namesInFormula,
  removeShorthand,
  rename,
  renameShorthand,
  replaceInRates,
} from "../../assets/js/model/table.js";

const cases = JSON.parse(readFileSync(new URL("name-cases.json", import.meta.url), "utf8"));

const sir = () => ({
  compartments: { S: {}, I: { infected: true }, W: { counted: false } },
  flows: [{ from: "S", to: "I", rate: "force*S" }],
  let: { force: "beta*I/N", N: "S + I" },
});

test("names are those that the server reads", () => {
  for (const name of cases.names) assert.match(name, NAME);
  for (const name of cases.not_names) assert.doesNotMatch(name, NAME);
  for (const [formula, names] of Object.entries(cases.names_in_formulas))
    assert.deepEqual(namesInFormula(formula), names);
});

test("a new name for a compartment, parameter or shorthand follows into every formula", () => {
  const table = sir();
  assert.equal(rename(table, "I", "Ill"), "");
  assert.equal(renameShorthand(table, "N", "All"), "");
  assert.equal(renameShorthand(table, "force", "lambda"), "");
  replaceInRates(table, "beta", "b");
  assert.deepEqual(table.let, { lambda: "b*Ill/All", All: "S + Ill" });
  assert.deepEqual(table.flows, [{ from: "S", to: "Ill", rate: "lambda*S" }]);
});

test("a name that is taken is refused, but an unused shorthand may define a rate's name", () => {
  const table = sir();
  assert.match(rename(table, "I", "N"), /taken/);
  assert.match(renameShorthand(table, "N", "beta"), /taken/);
  addShorthand(table);
  assert.match(renameShorthand(table, "N1", "S"), /taken/);
  assert.equal(renameShorthand(table, "N1", "beta"), "");
});

test("the first shorthand is the counted population, and removing the last leaves no table", () => {
  const table = sir();
  for (const name of ["force", "N"]) removeShorthand(table, name);
  assert.equal("let" in table, false);
  addShorthand(table);
  assert.deepEqual(table.let, { N: "S + I" });
});
