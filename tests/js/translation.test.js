import assert from "node:assert/strict";
import { test } from "node:test";
import { isLiteral, joinTexts } from "../../assets/js/page/translation.js";

test("numbers, symbols, formulas and keys are literal, and words are not", () => {
  for (const text of ["17,500", "2.4 → 0.8", "1e-6", "58%", "R₀", "β", "0.5*exp(-x^2)", "t_end"]) {
    assert.ok(isLiteral(text), text);
  }
  for (const text of ["No", "3 days", "It spreads at t = 3.", " a ", "学校", " ", ""]) {
    assert.ok(!isLiteral(text), text);
  }
});

test("neighbouring texts become one", () => {
  const term = {};
  assert.deepEqual(joinTexts(["", "Day ", 0, null, ": ", term, "", term, "."]), [
    "Day 0: ",
    term,
    term,
    ".",
  ]);
});
