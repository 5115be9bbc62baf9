// Reads and writes big-endian numbers and runs of bytes, for the formats of video.

/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

/** @type {(bytes: Bytes, at?: number, length?: number) => number} */
export const readNumber = (bytes, at = 0, length = bytes.length) =>
  bytes.subarray(at, at + length).reduce((sum, byte) => sum * 256 + byte, 0);

/** @type {(value: number, length: number) => Bytes} */
export const numberBytes = (value, length) =>
  Uint8Array.from({ length }, (_, k) => Math.floor(value / 256 ** (length - 1 - k)) % 256);

/** @type {(parts: Bytes[]) => Bytes} */
export function concat(parts) {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
