import assert from "node:assert/strict";
import { test } from "node:test";
import { mergeDrafts } from "../../assets/js/lessons/merging.js";

const draft = (letters) => ({ steps: [...letters].map((title) => ({ title })) });

for (const [name, base, ours, theirs, merged] of [
  ["only we change it", "ab", "ba", "ab", "ba"],
  ["both add a step", "a", "ab", "ac", "abc"],
  ["both add the first step", "", "b", "c", "bc"],
  ["we remove and they add", "ab", "b", "abc", "bc"],
  ["we add and they remove", "ab", "abc", "b", "bc"],
  ["both rewrite one step", "ab", "xb", "yb", "xby"],
  ["they remove one of two equal steps", "aa", "aab", "a", "ab"],
]) {
  test(`nothing is lost when ${name}`, () => {
    assert.deepEqual(mergeDrafts(draft(base), draft(ours), draft(theirs)), draft(merged));
  });
}

test("our new title keeps their order of steps", () => {
  const merged = mergeDrafts(draft("ab"), { ...draft("ab"), title: "New" }, draft("ba"));
  assert.deepEqual(merged, { ...draft("ba"), title: "New" });
});
