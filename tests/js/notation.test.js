import assert from "node:assert/strict";
import { test } from "node:test";
import { fieldFrom, textFrom } from "../../assets/js/form/notation.js";

test("a number in a box of percentages is one, with or without its sign", () => {
  for (const text of ["30", "30%", " 30 % ", "30,0", "3e1"]) {
    assert.equal(fieldFrom("share", text), "0.3");
    assert.equal(fieldFrom("cut", text), "0.7");
  }
  assert.equal(fieldFrom("share", "0.5"), "0.005");
  assert.equal(fieldFrom("cut", "−50"), "1.5");
  assert.equal(fieldFrom("plain", "30"), "30");
});

test("what is no plain number is left to the server", () => {
  assert.equal(fieldFrom("share", "1/3"), "1/3");
  assert.equal(fieldFrom("cut", "1/3"), "1-(1/3)");
  assert.equal(fieldFrom("share", "1,000"), "1,000");
  assert.equal(textFrom("share", "80%", 0.8), "80");
  assert.equal(textFrom("cut", "", 0.8), "");
});

test("every tenth of a per cent survives a round trip", () => {
  for (let tenths = 0; tenths <= 1000; tenths++) {
    for (const notation of ["share", "cut"]) {
      const text = String(tenths / 10);
      assert.equal(textFrom(notation, fieldFrom(notation, text)), text);
    }
  }
});
