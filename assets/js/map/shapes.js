// Makes, moves, stretches and rotates outbreaks and zones.

const ROUND_POINTS = 16;
const SMOOTH = 0.008; // A stroke may be straightened by this share of the map's size.
const EDGE_SNAP = 0.04; // A stroke that ends this near an edge goes on through it.

/** @type {Record<string, Point>} */
export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowDown: [0, -1],
  ArrowUp: [0, 1],
};

/** @type {(shape: Shape) => shape is Zone} */
export const isZone = (shape) => "points" in shape;
/** @type {(plane: PackedPlane) => number} */
export const sizeOf = ({ width, height }) => Math.sqrt(width * height);

/** @type {(shape: Shape) => "outbreak" | "wall" | "belt" | "town" | "river"} */
export function kindOf(shape) {
  if (!isZone(shape)) return "outbreak";
  if (shape.blocked) return "wall";
  if (shape.vaccinate !== undefined) return "belt";
  return Object.values(shape.scale ?? {}).some((factor) => Number(factor) > 1) ? "town" : "river";
}

/** @type {([x, y]: Point, degrees: number) => Point} */
function rotated([x, y], degrees) {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return [x * cos - y * sin, x * sin + y * cos];
}

/** @type {(outbreak: Outbreak, count: number) => Point[]} It starts at the end of `a`. */
export const ellipse = ({ x, y, a, b, angle = 0 }, count) =>
  Array.from({ length: count }, (_, k) => {
    const [cos, sin] = rotated([1, 0], (360 * k) / count);
    const [across, up] = rotated([a * cos, b * sin], angle);
    return [x + across, y + up];
  });

/** @type {(shape: Shape) => Point[]} */
export const pointsOf = (shape) => (isZone(shape) ? shape.points : ellipse(shape, 64));
/** @type {(points: Point[]) => string} */
export const pathOf = (points) => `M${points.join("L")}Z`;

/**
 * Returns an outbreak itself or, for a zone, the ellipse in the box round its part of the map.
 * @type {(shape: Shape, plane: PackedPlane) => Outbreak}
 */
export function frameOf(shape, { width, height }) {
  if (!isZone(shape)) return shape;
  const [[x, a], [y, b]] = [width / 2, height / 2].map((half, axis) => {
    const values = shape.points.map((point) => Math.min(Math.max(point[axis], -half), half));
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return [(low + high) / 2, (high - low) / 2 || half / 100];
  });
  return { x, y, a, b };
}

/**
 * Stretches and rotates a shape about its middle, and then moves it.
 * @typedef {{by?: Point, stretch?: Point, turn?: number}} Change
 * @type {(shape: Shape, change: Change, plane: PackedPlane) => Shape}
 */
export function changed(shape, { by = [0, 0], stretch = [1, 1], turn = 0 }, plane) {
  const { x, y, a, b, angle = 0 } = frameOf(shape, plane);
  if (!isZone(shape)) {
    const rotation = Math.round((angle + turn) % 180);
    return { x: x + by[0], y: y + by[1], a: a * stretch[0], b: b * stretch[1], angle: rotation };
  }
  const points = shape.points.map((point) => {
    const [across, up] = rotated([(point[0] - x) * stretch[0], (point[1] - y) * stretch[1]], turn);
    return /** @type {Point} */ ([x + across + by[0], y + up + by[1]]);
  });
  return { ...shape, points };
}

/**
 * Rounds to about a thousandth of the map, or a tenth of a small outbreak, to keep links short.
 * @type {(shape: Shape, plane: PackedPlane) => Shape}
 */
export function tidied(shape, plane) {
  const step = Math.min(
    sizeOf(plane) / 1000,
    isZone(shape) ? 0.1 : Math.max(shape.a, shape.b) / 10,
  );
  const decimals = Math.max(Math.ceil(-Math.log10(step)), 0);
  const tidy = (/** @type {number} */ value) => Number(value.toFixed(decimals));
  if (isZone(shape)) return { ...shape, points: shape.points.map(([x, y]) => [tidy(x), tidy(y)]) };
  const { x, y, a, b, angle } = shape;
  const halves = { a: Math.max(tidy(a), 10 ** -decimals), b: Math.max(tidy(b), 10 ** -decimals) };
  return { x: tidy(x), y: tidy(y), ...halves, ...(angle ? { angle } : {}) };
}

/** @type {(from: Point, to: Point) => number} */
export const distance = (from, to) => Math.hypot(to[0] - from[0], to[1] - from[1]);

/**
 * Simplifies a line by the Douglas-Peucker algorithm.
 * @type {(line: Point[], tolerance: number) => Point[]}
 */
function simplified(line, tolerance) {
  const [first, last] = [line[0], line[line.length - 1]];
  const [along, up, length] = [last[0] - first[0], last[1] - first[1], distance(first, last)];
  const offsets = line.map(([x, y]) =>
    length > tolerance
      ? Math.abs(along * (y - first[1]) - up * (x - first[0])) / length
      : distance(first, [x, y]),
  );
  const furthest = offsets.indexOf(Math.max(...offsets));
  if (offsets[furthest] <= tolerance) return [first, last];
  const before = simplified(line.slice(0, furthest + 1), tolerance);
  return [...before, ...simplified(line.slice(furthest), tolerance).slice(1)];
}

/** @type {(end: Point, breadth: number, plane: PackedPlane) => Point[]} */
function beyondEdge([x, y], breadth, plane) {
  const [east, north] = [plane.width / 2, plane.height / 2];
  const gaps = [east - Math.abs(x), north - Math.abs(y)];
  if (Math.min(...gaps) > EDGE_SNAP * sizeOf(plane)) return [];
  const out = (/** @type {number} */ half, /** @type {number} */ at) =>
    Math.sign(at) * (Math.max(half, Math.abs(at)) + breadth);
  return [gaps[0] < gaps[1] ? [out(east, x), y] : [x, out(north, y)]];
}

/**
 * Returns the polygon that a brush of this breadth paints along a stroke.
 * @type {(stroke: Point[], breadth: number, plane: PackedPlane) => Point[]}
 */
export function band(stroke, breadth, plane) {
  const [head, tail] = [stroke[0], stroke[stroke.length - 1]].map((end) =>
    beyondEdge(end, breadth, plane),
  );
  const line = simplified([...head, ...stroke, ...tail], SMOOTH * sizeOf(plane));
  const heading = (/** @type {number} */ k) => {
    const from = Math.min(Math.max(k, 0), line.length - 2);
    const [[x0, y0], [x1, y1]] = [line[from], line[from + 1]];
    const length = distance([x0, y0], [x1, y1]) || 1;
    return [(x1 - x0) / length, (y1 - y0) / length];
  };
  const side = (/** @type {number} */ sign) =>
    line.map(([x, y], k) => {
      const [[u0, v0], [u1, v1]] = [heading(k - 1), heading(k)];
      const mitre = (sign * breadth) / 2 / Math.max(1 + u0 * u1 + v0 * v1, 0.5);
      return /** @type {Point} */ ([x - (v0 + v1) * mitre, y + (u0 + u1) * mitre]);
    });
  return [...side(1), ...side(-1).reverse()];
}

/** @type {(centre: Point, radius: number) => Point[]} */
export const disc = ([x, y], radius) => ellipse({ x, y, a: radius, b: radius }, ROUND_POINTS);
