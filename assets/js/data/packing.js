// The Data page keeps, sends and links a table in one form: gzipped bytes in base64.

/** @param {string} base64 It may use the standard or the URL-safe alphabet. */
export const bytesOf = (base64) =>
  Uint8Array.from(atob(base64.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));

/** @type {(content: BlobPart) => Promise<string>} */
export async function packed(content) {
  const stream = new Blob([content]).stream().pipeThrough(new CompressionStream("gzip"));
  const [blob, reader] = [await new Response(stream).blob(), new FileReader()];
  await new Promise((resolve) => {
    reader.onload = resolve;
    reader.readAsDataURL(blob);
  });
  const base64 = String(reader.result).split(",")[1];
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
