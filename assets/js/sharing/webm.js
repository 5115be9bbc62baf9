// Gives a WebM of one track the duration and the index (cues) that MediaRecorder leaves out.
// RFC 9559 defines the elements.

import { concat, numberBytes, readNumber } from "./bytes.js";

/** @typedef {import("./bytes.js").Bytes} Bytes */
/** @typedef {{id: number, body: Bytes}} Part */
/** @typedef {{track: number, time: number, isKey: boolean}} Frame */

export const ID = {
  header: 0x1a45dfa3,
  segment: 0x18538067,
  seekHead: 0x114d9b74,
  seek: 0x4dbb,
  seekId: 0x53ab,
  seekPosition: 0x53ac,
  info: 0x1549a966,
  duration: 0x4489,
  tracks: 0x1654ae6b,
  cluster: 0x1f43b675,
  timestamp: 0xe7,
  simpleBlock: 0xa3,
  blockGroup: 0xa0,
  block: 0xa1,
  referenceBlock: 0xfb,
  cues: 0x1c53bb6b,
  cuePoint: 0xbb,
  cueTime: 0xb3,
  cueTrackPositions: 0xb7,
  cueTrack: 0xf7,
  cueClusterPosition: 0xf1,
};
const KEY_FRAME = 0x80;

/** The leading zeros of a number's first byte say how many more bytes it has. */
const widthOf = (/** @type {number} */ firstByte) => Math.clz32(firstByte) - 23;

/**
 * Returns the elements in order. A recorded segment or cluster has no stated size, so its
 * children are listed after it.
 * @type {(bytes: Bytes) => Part[]}
 */
export function elementsIn(bytes) {
  const parts = [];
  for (let at = 0; at < bytes.length; ) {
    const sizeAt = at + widthOf(bytes[at]);
    const [id, width] = [readNumber(bytes, at, sizeAt - at), widthOf(bytes[sizeAt])];
    const digits = bytes.slice(sizeAt, sizeAt + width);
    digits[0] &= 0xff >> width;
    const size = id === ID.segment || id === ID.cluster ? 0 : readNumber(digits);
    at = sizeAt + width + size;
    parts.push({ id, body: bytes.subarray(sizeAt + width, at) });
  }
  return parts;
}

/** @type {(parts: Part[], id: number) => Bytes} */
export function bodyOf(parts, id) {
  const found = parts.find((part) => part.id === id);
  if (!found) throw new RangeError(`The WebM has no element ${id.toString(16)}.`);
  return found.body;
}

/** @type {(id: number, parts: Bytes[]) => Bytes} */
function element(id, parts) {
  const [name, body] = [numberBytes(id, Math.ceil(Math.log2(id) / 8)), concat(parts)];
  return concat([name, Uint8Array.of(1), numberBytes(body.length, 7), body]);
}

/** @type {(id: number, value: number) => Bytes} */
const integer = (id, value) => element(id, [numberBytes(value, 4)]);
/** @type {(part: Part) => Bytes} */
const copied = ({ id, body }) => element(id, [body]);

/** @type {(part: Part, clusterTime: number) => Frame} */
function frameOf({ id, body }, clusterTime) {
  const group = id === ID.blockGroup ? elementsIn(body) : null;
  const block = group ? bodyOf(group, ID.block) : body;
  const isKey = group ? group.every(({ id }) => id !== ID.referenceBlock) : block[3] & KEY_FRAME;
  const sinceCluster = (readNumber(block, 1, 2) << 16) >> 16;
  return { track: block[0] & 0x7f, time: clusterTime + sinceCluster, isKey: Boolean(isKey) };
}

/** @type {(parts: Part[]) => {bytes: Bytes, frames: Frame[]}[]} */
function clustersIn(parts) {
  /** @type {{time: number, blocks: Part[]}[]} */
  const clusters = [];
  for (const part of parts) {
    if (part.id === ID.timestamp) clusters.push({ time: readNumber(part.body), blocks: [] });
    if ([ID.simpleBlock, ID.blockGroup].includes(part.id)) clusters.at(-1)?.blocks.push(part);
  }
  return clusters.map(({ time, blocks }) => ({
    bytes: element(ID.cluster, [integer(ID.timestamp, time), ...blocks.map(copied)]),
    frames: blocks.map((block) => frameOf(block, time)),
  }));
}

/**
 * The last frame is taken to last as long as the average one.
 * @type {(info: Bytes, frames: Frame[]) => Bytes}
 */
function withDuration(info, frames) {
  const last = frames.at(-1)?.time ?? 0;
  const duration = new Uint8Array(8);
  new DataView(duration.buffer).setFloat64(0, last + last / Math.max(frames.length - 1, 1));
  const others = elementsIn(info).filter(({ id }) => id !== ID.duration);
  return element(ID.info, [...others.map(copied), element(ID.duration, [duration])]);
}

/** @type {(positions: number[]) => Bytes} */
function seekHead(positions) {
  const entries = [ID.info, ID.tracks, ID.cues].map((id, k) =>
    element(ID.seek, [integer(ID.seekId, id), integer(ID.seekPosition, positions[k])]),
  );
  return element(ID.seekHead, entries);
}

/** @type {(frame: Frame, position: number) => Bytes} */
function cuePoint({ track, time }, position) {
  const place = [integer(ID.cueTrack, track), integer(ID.cueClusterPosition, position)];
  return element(ID.cuePoint, [integer(ID.cueTime, time), element(ID.cueTrackPositions, place)]);
}

/** @type {(file: Bytes) => Bytes} */
export function seekableWebm(file) {
  const parts = elementsIn(file);
  const clusters = clustersIn(parts);
  const allFrames = clusters.flatMap(({ frames }) => frames);
  const info = withDuration(bodyOf(parts, ID.info), allFrames);
  const tracks = element(ID.tracks, [bodyOf(parts, ID.tracks)]);
  const infoAt = seekHead([0, 0, 0]).length;
  let at = infoAt + info.length + tracks.length;
  const cues = [];
  for (const { bytes, frames } of clusters) {
    for (const frame of frames) if (frame.isKey) cues.push(cuePoint(frame, at));
    at += bytes.length;
  }
  const segment = element(ID.segment, [
    seekHead([infoAt, infoAt + info.length, at]),
    info,
    tracks,
    ...clusters.map(({ bytes }) => bytes),
    element(ID.cues, cues),
  ]);
  return concat([element(ID.header, [bodyOf(parts, ID.header)]), segment]);
}
