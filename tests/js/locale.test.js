import assert from "node:assert/strict";
import { test } from "node:test";
import { hasDecimalComma, shortcutLetter } from "../../assets/js/page/locale.js";

test("a shortcut follows the letter in Latin layouts, and the key's place in others", () => {
  for (const [layout, key, code, letter] of [
    ["American", "Z", "KeyZ", "z"],
    ["German", "z", "KeyY", "z"],
    ["French", "w", "KeyZ", "w"],
    ["Dvorak", ";", "KeyZ", ";"],
    ["Bépo", "à", "KeyZ", "à"],
    ["Russian", "я", "KeyZ", "z"],
    ["Greek", "υ", "KeyY", "y"],
    ["Hebrew", "ז", "KeyZ", "z"],
    ["Korean", "Process", "KeyZ", "z"],
    ["autofill", undefined, undefined, ""],
  ]) {
    assert.equal(shortcutLetter({ key, code }), letter, layout);
  }
});

test("any name of a locale gives a decimal mark", () => {
  for (const name of ["de", "fr-CA", "de_DE.UTF-8"]) assert.ok(hasDecimalComma(name), name);
  for (const name of ["en-GB", "C", "C.UTF-8", "en-US@posix", "", undefined]) {
    assert.ok(!hasDecimalComma(name), name);
  }
});
