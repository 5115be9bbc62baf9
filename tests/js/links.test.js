import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { addressOf, LONGEST_QUERY, toQuery } from "../../assets/js/page/links.js";

const cases = JSON.parse(readFileSync(new URL("link-cases.json", import.meta.url)));
const LONG = "x".repeat(LONGEST_QUERY);
const fields = { frames: "201", v: "1", h0: "2" };

test("fields are encoded as the server encodes them", () => {
  assert.equal(LONGEST_QUERY, cases.longestQuery);
  for (const [entries, query] of cases.queries) assert.equal(toQuery(entries), query);
});

test("a link starts with its version, and its scenario ends with the frames", () => {
  const snapshot = { fields, pinned: { h0: "3" }, view: { tab: "save", mode: "present" } };
  assert.equal(addressOf(snapshot), "?v=1&h0=2&pin.h0=3&frames=201&tab=save");
  assert.match(addressOf(snapshot, "embed"), /&tab=save&mode=embed$/);
});

test("whatever is long goes after the #, and the mode stays before it", () => {
  for (const long of [
    { fields: { ...fields, outline: LONG } },
    { pinned: { outline: LONG } },
    { view: { lesson: LONG, step: "2" } },
    { view: { lesson: "first", "bands.draws": LONG } },
  ]) {
    const snapshot = { fields, pinned: {}, view: {}, ...long };
    const [query, fragment] = addressOf(snapshot, "embed").split("#");
    assert.ok(query.length < 100 && query.endsWith("mode=embed") && fragment.includes(LONG));
    const found = Object.fromEntries(new URLSearchParams(`${query}&${fragment}`));
    assert.deepEqual({ ...found, ...snapshot.fields, ...snapshot.view }, found);
  }
});
