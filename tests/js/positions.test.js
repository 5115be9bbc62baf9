import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { positionOf, textAt } from "../../assets/js/form/positions.js";

const cases = JSON.parse(readFileSync(new URL("slider-cases.json", import.meta.url)));

for (const { slider, positions, texts } of cases) {
  test(`a slider from ${slider.low} to ${slider.high} stands where the server puts it`, () => {
    for (const [value, position] of positions) assert.equal(positionOf(slider, value), position);
    for (const [position, text] of texts) assert.equal(textAt(slider, position), text);
  });
}
