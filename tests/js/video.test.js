// The recordings are MediaRecorder's own, of a small canvas. The figures are ffprobe's for them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { readNumber } from "../../assets/js/sharing/bytes.js";
import { bodyAt, boxesIn, seekableMp4 } from "../../assets/js/sharing/mp4.js";
import { bodyOf, elementsIn, ID, seekableWebm } from "../../assets/js/sharing/webm.js";

const recording = (name) =>
  new Uint8Array(readFileSync(new URL(`recordings/${name}`, import.meta.url)));

test("an MP4 gets its length in every header, and one table of its frames", () => {
  const file = seekableMp4(recording("chromium.mp4"));
  const types = boxesIn(file).map(({ type }) => type);
  assert.deepEqual(types, ["ftyp", "moov", "mdat"]);
  for (const path of ["moov/mvhd", "moov/trak/mdia/mdhd"]) {
    const header = bodyAt(file, path);
    const seconds = readNumber(header, 24, 8) / readNumber(header, 20, 4);
    assert.ok(Math.abs(seconds - 3.4406) < 0.001, path);
  }
  const table = (name) => bodyAt(file, `moov/trak/mdia/minf/stbl/${name}`);
  assert.equal(readNumber(table("stsz"), 8, 4), 33);
  assert.equal(readNumber(table("stss"), 4, 4), 4);
  assert.equal(readNumber(table("stco"), 8, 4), bodyAt(file, "mdat").byteOffset);
  assert.equal(seekableMp4(file), file);
});

for (const [name, milliseconds, keyFrames] of [
  ["firefox.webm", 3500, [0]],
  ["chromium.webm", 3400, [0, 1088, 2088, 3188]],
]) {
  test(`${name} gets a duration, and a cue to the cluster of each key frame`, () => {
    const file = seekableWebm(recording(name));
    const parts = elementsIn(file);
    const duration = bodyOf(elementsIn(bodyOf(parts, ID.info)), ID.duration);
    const stated = new DataView(duration.slice().buffer).getFloat64(0);
    assert.ok(Math.abs(stated - milliseconds) < 150);
    const cues = elementsIn(bodyOf(parts, ID.cues)).map(({ body }) => elementsIn(body));
    const times = cues.map((cue) => readNumber(bodyOf(cue, ID.cueTime)));
    assert.deepEqual(times, keyFrames);
    for (const cue of cues) {
      const position = bodyOf(elementsIn(bodyOf(cue, ID.cueTrackPositions)), ID.cueClusterPosition);
      const at = bodyOf(parts, ID.segment).byteOffset + readNumber(position);
      assert.equal(readNumber(file, at, 4), ID.cluster);
    }
  });
}
