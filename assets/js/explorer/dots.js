// Writes dots straight into a canvas's pixels. Without a graphics processor, that is several times
// faster than filling as many arcs.

/** @type {ImageData | undefined} */
let image;

/**
 * Replaces all that is on the canvas. Where dots overlap, the more opaque one shows.
 * @type {(context: CanvasRenderingContext2D, dots: Sketch["dots"], colour: (name: string) => string) => void}
 */
export function paintDots(context, dots, colour) {
  const { width, height } = context.canvas;
  if (image?.width !== width || image.height !== height) image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer).fill(0);
  const ratio = context.getTransform().a;
  for (const { colour: name, opacity, places } of dots) {
    const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour(name).slice(at, at + 2), 16));
    const tint = red | (green << 8) | (blue << 16); // Browsers run on little-endian processors.
    for (let at = 0; at < places.length; at += 3) {
      const x = ratio * places[at] - 0.5;
      const y = ratio * places[at + 1] - 0.5;
      const rim = ratio * places[at + 2] + 0.5;
      const right = Math.min(Math.floor(x + rim), width - 1);
      const bottom = Math.min(Math.floor(y + rim), height - 1);
      for (let row = Math.max(Math.ceil(y - rim), 0); row <= bottom; row++) {
        for (let column = Math.max(Math.ceil(x - rim), 0); column <= right; column++) {
          const covered = rim - Math.sqrt((column - x) * (column - x) + (row - y) * (row - y));
          const alpha = (255 * opacity * Math.min(covered, 1)) | 0;
          const pixel = row * width + column;
          if (alpha > pixels[pixel] >>> 24) pixels[pixel] = tint | (alpha << 24);
        }
      }
    }
  }
  context.putImageData(image, 0, 0);
}
