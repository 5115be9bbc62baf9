// Rewrites a fragmented MP4 of one track as an ordinary one (ISO/IEC 14496-12).
//
// MediaRecorder writes its header before it knows the length, and lists the frames in fragments.
// Slide programs take the length from the header, and seek by one table of all the frames.

import { concat, numberBytes, readNumber } from "./bytes.js";

/** @typedef {import("./bytes.js").Bytes} Bytes */
/** @typedef {{type: string, start: number, body: Bytes}} Box */
/** @typedef {{time: number, duration: number, delay: number, isKey: boolean, data: Bytes}} Sample */

const HEADER = 8;
const NOT_A_KEY_FRAME = 0x10000;
const CONTAINERS = ["moov", "trak", "mdia", "minf"];

/** @type {(bytes: Bytes) => Box[]} */
export function boxesIn(bytes) {
  const boxes = [];
  for (let start = 0; start + HEADER <= bytes.length; ) {
    const stated = readNumber(bytes, start, 4);
    const header = stated === 1 ? 2 * HEADER : HEADER;
    const size = stated === 1 ? readNumber(bytes, start + HEADER, 8) : stated || bytes.length;
    if (size < header) throw new RangeError("An MP4 box is damaged.");
    const type = String.fromCharCode(...bytes.subarray(start + 4, start + HEADER));
    boxes.push({ type, start, body: bytes.subarray(start + header, start + size) });
    start += size;
  }
  return boxes;
}

/**
 * Returns the body of the box at a path such as "moov/trak".
 * @type {(bytes: Bytes, path: string) => Bytes}
 */
export const bodyAt = (bytes, path) =>
  path.split("/").reduce((parent, name) => {
    const found = boxesIn(parent).find(({ type }) => type === name);
    if (!found) throw new RangeError(`The MP4 has no ${name} box.`);
    return found.body;
  }, bytes);

/** @type {(type: string, parts: Bytes[]) => Bytes} */
function box(type, parts) {
  const body = concat(parts);
  return concat([numberBytes(HEADER + body.length, 4), new TextEncoder().encode(type), body]);
}

/** @type {(type: string, words: number[], version?: number) => Bytes} */
const table = (type, words, version = 0) =>
  box(
    type,
    [version << 24, ...words].map((word) => numberBytes(word, 4)),
  );

/**
 * Returns a function that reads a box's fields in turn. A field that has a flag is optional.
 * @type {(body: Bytes) => (length: number, flag?: number) => number | undefined}
 */
function fieldReader(body) {
  let at = 4;
  return (length, flag) => {
    if (flag && !(readNumber(body, 1, 3) & flag)) return undefined;
    at += length;
    return readNumber(body, at - length, length);
  };
}

/** @type {(file: Bytes, fragment: Box) => Sample[]} */
function samplesIn(file, fragment) {
  const [track, defaults] = [bodyAt(fragment.body, "traf"), bodyAt(file, "moov/mvex/trex")];
  const header = fieldReader(bodyAt(track, "tfhd"));
  header(4); // This is the track's number.
  const base = header(8, 0x1) ?? fragment.start;
  header(4, 0x2); // This is the description's number.
  const [usualDuration, usualSize, usualFlags] = [0x8, 0x10, 0x20].map(
    (flag, k) => header(4, flag) ?? readNumber(defaults, 12 + 4 * k, 4),
  );
  let [time, at] = [readNumber(bodyAt(track, "tfdt").subarray(4)), base];
  const runs = boxesIn(track).filter(({ type }) => type === "trun");
  return runs.flatMap(({ body }) => {
    const next = fieldReader(body);
    const [length = 0, offset, firstFlags] = [next(4), next(4, 0x1), next(4, 0x4)];
    if (offset !== undefined) at = base + offset;
    return Array.from({ length }, (_, k) => {
      const [duration, size] = [next(4, 0x100) ?? usualDuration, next(4, 0x200) ?? usualSize];
      const flags = next(4, 0x400) ?? (k ? undefined : firstFlags) ?? usualFlags;
      const [delay, isKey] = [(next(4, 0x800) ?? 0) | 0, !(flags & NOT_A_KEY_FRAME)];
      const sample = { time, duration, delay, isKey, data: file.subarray(at, at + size) };
      [time, at] = [time + duration, at + size];
      return sample;
    });
  });
}

/**
 * Returns the tables of the frames, which lie in one chunk at `offset`.
 * @type {(samples: Sample[], offset: number) => Bytes[]}
 */
function sampleTables(samples, offset) {
  const count = samples.length;
  const keys = samples.flatMap(({ isKey }, k) => (isKey ? [k + 1] : []));
  const delays = samples.flatMap(({ delay }) => [1, delay]);
  return [
    table("stts", [count, ...samples.flatMap(({ duration }) => [1, duration])]),
    ...(samples.some(({ delay }) => delay) ? [table("ctts", [count, ...delays], 1)] : []),
    table("stss", [keys.length, ...keys]),
    table("stsc", [1, 1, count, 1]),
    table("stsz", [0, count, ...samples.map(({ data }) => data.length)]),
    table("stco", [1, offset]),
  ];
}

/** A header's times take eight bytes in version 1, and four in version 0. */
const timeBytes = (/** @type {Bytes} */ header) => (header[0] ? 8 : 4);
const timescaleOf = (/** @type {Bytes} */ header) =>
  readNumber(header, 4 + 2 * timeBytes(header), 4);

/** @type {(header: Box, duration: number) => Bytes} */
function withDuration({ type, body }, duration) {
  const [copy, width] = [body.slice(), timeBytes(body)];
  copy.set(numberBytes(Math.round(duration), width), (type === "tkhd" ? 12 : 8) + 2 * width);
  return box(type, [copy]);
}

/** @type {(file: Bytes) => Bytes} */
export function seekableMp4(file) {
  const fragments = boxesIn(file).filter(({ type }) => type === "moof");
  if (!fragments.length) return file;
  const samples = fragments.flatMap((fragment) => samplesIn(file, fragment));
  // A fragment's last frame lasts until the next fragment, whatever was guessed for it.
  samples.slice(1).forEach(({ time }, k) => {
    samples[k].duration = Math.max(time - samples[k].time, 1);
  });
  const ticks = samples.reduce((sum, { duration }) => sum + duration, 0);
  const seconds = ticks / timescaleOf(bodyAt(file, "moov/trak/mdia/mdhd"));
  const movieTicks = seconds * timescaleOf(bodyAt(file, "moov/mvhd"));

  /** @type {(old: Box, offset: number) => Bytes} */
  function rewritten(old, offset) {
    const { type, body } = old;
    if (type === "mvex" || type === "edts") return new Uint8Array();
    if (type === "mvhd" || type === "tkhd") return withDuration(old, movieTicks);
    if (type === "mdhd") return withDuration(old, ticks);
    if (type === "stbl") {
      return box(type, [box("stsd", [bodyAt(body, "stsd")]), ...sampleTables(samples, offset)]);
    }
    if (!CONTAINERS.includes(type)) return box(type, [body]);
    const children = boxesIn(body).map((child) => rewritten(child, offset));
    return box(type, children);
  }
  const brands = box("ftyp", [new TextEncoder().encode("isom\0\0\0\0isommp41")]);
  const movie = { type: "moov", start: 0, body: bodyAt(file, "moov") };
  const offset = brands.length + rewritten(movie, 0).length + HEADER;
  const frames = samples.map(({ data }) => data);
  return concat([brands, rewritten(movie, offset), box("mdat", frames)]);
}
