// Sketches what lies under a run's dots: the hosts, the front, and a map's coast and zones.

import { clamp } from "../dom.js";
import { number, spread } from "../explorer/crowd.js";
import { valueAt } from "../explorer/frames.js";
import { addKeys, criticalPlaces, outline, pointer } from "../explorer/land-sketch.js";
import { kindOf, pathOf } from "../map/shapes.js";
import { bytesOf } from "./tracks.js";

const HOST_SPACING = 15; // This many pixels lie between the dots of hosts.
const MOST_HOSTS = 20_000;
/** @type {Fields} */
const ZONE_COLOURS = { belt: "vaccinated", river: "S", town: "E", wall: "muted" };

/** @type {(run: PackedRun, frame: number, box: Box) => Camera} */
export function cameraAt({ windows, shape }, frame, box) {
  const [before, after] = [Math.floor, Math.ceil].map((round) => windows[round(frame)]);
  const [west, east, south, north] = before.map(
    (edge, k) => edge + (frame % 1) * (after[k] - edge),
  );
  const down = shape === "strip" ? Infinity : (box.height - box.type) / (north - south);
  const scale = Math.min(box.width / (east - west), down);
  const [x, y] = [box.width - scale * (west + east), box.height + scale * (south + north)];
  return { ...box, x: x / 2, y: y / 2, scale };
}

/** @type {WeakMap<RunLand, {coast: Path2D, joined: Uint8Array, isLand: Map<number, boolean>}>} */
const lands = new WeakMap();
const ruler = new OffscreenCanvas(1, 1).getContext("2d");

/** @param {RunLand} land */
function unpacked(land) {
  const known = lands.get(land) ?? {
    coast: new Path2D(land.coast.map(pathOf).join("")),
    joined: bytesOf(land.joined),
    isLand: new Map(),
  };
  lands.set(land, known);
  return known;
}

/**
 * The hosts are a backdrop that stays put on the land, and so shows the view drawing back.
 * @type {(run: PackedRun, camera: Camera) => number[]}
 */
function hostsIn(run, camera) {
  const [{ width, height, x, y, scale }, { land, shape, size }] = [camera, run];
  const [places, dots] = [spread(), /** @type {number[]} */ ([])];
  const widest = cameraAt(run, run.windows.length - 1, camera);
  const span = land ? Math.max(land.width, land.height) : Math.max(width, height) / widest.scale;
  const middle = land ? 0 : (width / 2 - widest.x) / widest.scale;
  const count = Math.min(((span * scale) / HOST_SPACING) ** 2, MOST_HOSTS);
  const isWalled = shape === "town" || (shape === "disc" && !run.fronts.length);
  for (let n = 0; n < count; n++) {
    const [east, north] = [middle + span * (places[3 * n] - 0.5), span * (places[3 * n + 1] - 0.5)];
    const [across, down] = [x + scale * east, y - scale * north];
    if (across < 0 || across > width || down < 0 || down > height) continue;
    if (isWalled && Math.hypot(east, north) > size) continue;
    if (land) {
      const { coast, isLand } = unpacked(land);
      if (!isLand.has(n))
        isLand.set(n, ruler?.isPointInPath(coast, east, north, "evenodd") ?? true);
      if (!isLand.get(n)) continue;
    }
    dots.push(across, down, 1.4 * Math.min((10 * (count - n)) / count, 1));
  }
  return dots;
}

/**
 * Returns the cells that the front has taken, and the sides between them and the others.
 * @type {(land: RunLand, frame: number, camera: Camera) => {inside: string, edge: string}}
 */
function regionOf(land, frame, { x, y, scale }) {
  const [{ joined }, { columns, corner, cell }] = [unpacked(land), land];
  const [dx, dy] = [scale * cell[0], -scale * cell[1]];
  let [inside, edge] = ["", ""];
  for (let row = 0; row * columns < joined.length; row++) {
    const top = y - scale * corner[1] + row * dy;
    for (let column = 0, start = 0; column < columns; column++) {
      const k = row * columns + column;
      if (joined[k] > frame) continue;
      const left = x + scale * corner[0] + column * dx;
      if (!(joined[k - columns] <= frame)) edge += `M${left} ${top}h${dx}`;
      if (!(joined[k + columns] <= frame)) edge += `M${left} ${top + dy}h${dx}`;
      if (!column || joined[k - 1] > frame) [start, edge] = [left, `${edge}M${left} ${top}v${dy}`];
      if (column + 1 < columns && joined[k + 1] <= frame) continue;
      edge += `M${left + dx} ${top}v${dy}`;
      inside += `M${start} ${top}H${left + dx}v${dy}H${start}Z`;
    }
  }
  return { inside, edge };
}

/** @type {(sketch: Sketch, land: RunLand, time: number, camera: Camera) => void} */
function addLand({ lines, labels }, land, time, { x, y, scale, width, height, type }) {
  /** @type {(points: Point[]) => Point[]} */
  const placed = (points) => points.map(([east, north]) => [x + scale * east, y - scale * north]);
  lines.push({
    path: land.coast.map(placed).map(pathOf).join(""),
    colour: "field-border",
    width: 1,
  });
  for (const zone of land.zones) {
    const [points, colour] = [placed(zone.points), ZONE_COLOURS[kindOf(zone)]];
    lines.push({
      path: pathOf(points),
      colour,
      width: 1.5,
      dash: Number(zone.t ?? 0) > time ? [3, 5] : [],
    });
    const [across, down] = [0, 1].map((axis) => points.map((point) => point[axis]));
    const [middle, top] = [(Math.min(...across) + Math.max(...across)) / 2, Math.min(...down)];
    const isInView = middle > 0 && middle < width && top < height && Math.max(...down) > 0;
    const at = { x: middle, y: clamp(top + 1.5 * type, 6 * type, height - 5 * type), side: 0.5 };
    if (zone.name && isInView) labels.push({ text: zone.name, dot: colour, ...at });
  }
}

/**
 * Starts a run's sketch. `warmth`, from 0 to 1, is how brightly the infected region glows.
 * @type {(run: PackedRun, frame: number, camera: Camera, warmth: number) => Sketch}
 */
export function groundSketch(run, frame, camera, warmth) {
  const [{ width, height, type, x, scale }, time] = [camera, frame * run.step];
  /** @type {Sketch} */
  const sketch = {
    width,
    height,
    type,
    dots: [{ colour: "S", opacity: 0.3, places: hostsIn(run, camera) }],
    lines: [],
    labels: [],
  };
  const view = { ...camera, origin: x, zoom: 1, isRound: run.shape !== "strip" };
  const even = { from: 0, to: width, levels: [warmth, warmth] };
  if (run.shape !== "town")
    addKeys(sketch, { groups: [], shares: [], from: 0, to: 0 }, view, run.unit);
  if (run.land) {
    const { inside, edge } = regionOf(run.land, Math.round(frame), camera);
    addLand(sketch, run.land, time, camera);
    sketch.lines.push({ path: edge, colour: "ink", width: 1.5 });
    return { ...sketch, glow: { path: inside, ...even } };
  }
  const fronts = run.fronts.map((each) => valueAt(each, frame / (each.length - 1)));
  const [first, last] = [fronts.at(-2) ?? 0, fronts.at(-1) ?? run.size];
  const critical = run.periods.findLast(({ start }) => start <= time)?.critical_size ?? 0;
  const room = view.isRound ? Math.min(0.55 * width, 0.7 * height) : width - x;
  const sizes = criticalPlaces(critical * scale < room ? critical : 0, fronts);
  const through = (/** @type {number[]} */ places) =>
    places.map((at) => outline(at, view)).join("");
  sketch.lines.push(
    { path: through(sizes), colour: "threshold", width: 1.5, dash: [5, 5] },
    { path: through(fronts), colour: "ink", width: 2 },
    { path: through(fronts.length || !view.isRound ? [] : [last]), colour: "border", width: 1.5 },
  );
  const point = pointer(sketch, view, Math.max(last, sizes[0] ?? 0));
  const measured = fronts.map(number).join(" to ");
  if (fronts.length)
    point(`${fronts[1] ? "Edges" : "Edge"} ${measured} ${run.unit}`, last, 1, -0.55);
  if (sizes.length) point("Critical size", sizes[0], 1, 0.3);
  const glow = view.isRound
    ? { path: through([last]), centre: [x, height / 2], from: 0, to: last * scale }
    : { path: `${through([first])}H${x + last * scale}V0Z`, from: 0, to: width };
  const levels = view.isRound ? [0.5, 0.55, 0.65, 0.8, 1].map((k) => k * warmth) : even.levels;
  return { ...sketch, glow: { ...glow, levels } };
}
