// Sketches the land from above: its hosts, the glow of infection, the edge, and their labels.

import { clamp } from "../dom.js";
import {
  emptyDots,
  groupAt,
  LOOKS,
  MOST_DOTS,
  MOST_ZOOM,
  number,
  SPACING,
  spread,
  sumOf,
  VACCINATED,
} from "./crowd.js";
import { interpolate } from "./frames.js";

/**
 * @typedef {object} Scene
 * @property {Picture} picture
 * @property {ReturnType<import("./frames.js").Frames["at"]>} moment
 * @property {number} time
 * @property {string} when It is the time in words.
 * @property {number} critical
 * @property {boolean} isSecret The picture must then not hint at how far the outbreak will reach.
 */
/**
 * `origin` is the pixel of x = 0, and `scale` the pixels to a unit of distance.
 * @typedef {Box & {origin: number, scale: number, zoom: number, isRound: boolean}} View
 */
/** @typedef {{groups: CrowdGroup[], shares: number[][], from: number, to: number}} Census */

const FOLLOWING = 0.8; // At 1 the edge would stand still on the screen, and at 0 the land would.
const BINS = 160;
const GLOW_STOPS = 24;
const MOST_HALOS = 120;

/**
 * Returns where the critical size lies on the side of each front.
 * @type {(critical: number, fronts: number[]) => number[]}
 */
export const criticalPlaces = (critical, fronts) =>
  critical ? [critical, -critical].slice(0, fronts.length) : [];

/**
 * The view starts close, and draws back as the outbreak grows.
 * @type {(scene: Scene, box: Box) => View}
 */
function viewOf({ picture, moment: { fronts }, critical, isSecret }, box) {
  const [{ width, height, type }, isRound] = [box, picture.mapShape !== "strip"];
  let [low, high] = picture.profiles.layout.xaxis.range;
  const reach = Math.max(...fronts.map(Math.abs));
  const near = 1.1 * Math.max(reach, Math.min(critical, 3 * reach));
  if (isSecret && fronts.length) [low, high] = [low && -1.2 * near, 1.2 * near];
  const room = Math.min(high / near, low < 0 ? -low / near : Infinity);
  const zoom = fronts.length && !isSecret ? clamp(room ** FOLLOWING, 1, MOST_ZOOM) : 1;
  const [origin, whole] = isRound
    ? [width / 2, (Math.min(width, height) - type) / 2 / high]
    : [(width * -low) / (high - low), width / (high - low)];
  return { ...box, origin, scale: zoom * whole, zoom, isRound };
}

/** @type {(group: CrowdGroup, moment: Scene["moment"], place: number, cursor: {at: number}) => number} */
const levelOf = ({ members }, { x, density }, place, cursor) =>
  members.reduce((sum, name) => sum + interpolate(x, density[name], place, cursor), 0);

/**
 * Returns the groups, and the share that each has of a full crowd at even steps of a span. The
 * vaccinated are in no compartment. They are those who are missing from every place, since the
 * dead are missing only where the disease has been.
 * @type {(scene: Scene, from: number, to: number) => Census}
 */
function censusOf({ picture: { crowd }, moment, time }, from, to) {
  const cursor = { at: 0 };
  let missing = 1;
  const shares = Array.from({ length: BINS + 1 }, (_, bin) => {
    const place = from + ((to - from) * bin) / BINS;
    const levels = crowd.groups.map((group) => levelOf(group, moment, place, cursor));
    const [total, full] = [sumOf(levels), Math.max(crowd.fullest, sumOf(levels)) || 1];
    missing = Math.min(missing, 1 - total / full);
    return levels.map((level) => level / full);
  });
  const bounds = crowd.mostVaccinated.map(([from, share]) => (from <= time ? share : 0));
  const vaccinated = Math.min(missing, Math.max(0, ...bounds));
  for (const here of shares) here.push(vaccinated);
  return { groups: [...crowd.groups, VACCINATED], shares, from, to };
}

/**
 * The dots stay put on the land. As the view draws back, the last of them shrink away.
 * @type {(census: Census, view: View) => Sketch["dots"]}
 */
function dotsOf({ groups, shares, from, to }, { width, height, origin, scale, zoom, isRound }) {
  const [dots, places, longest] = [emptyDots(groups), spread(), Math.max(width, height)];
  const spacing = Math.max(SPACING, longest / Math.sqrt(MOST_DOTS));
  const [side, middle] = [longest * zoom, height / 2];
  const count = Math.min((side / spacing) ** 2, places.length / 3);
  const left = isRound ? origin - side / 2 : origin - zoom * origin;
  for (let n = 0; n < count; n++) {
    const x = left + side * places[3 * n];
    const y = middle + side * (places[3 * n + 1] - 0.5);
    if (x < 0 || x > width || y < 0 || y > height) continue;
    const place = (isRound ? Math.sqrt((x - origin) ** 2 + (y - middle) ** 2) : x - origin) / scale;
    const here = shares[Math.round((BINS * (place - from)) / (to - from))];
    const k = here ? groupAt(places[3 * n + 2], here) : groups.length;
    if (k === groups.length) continue;
    const fading = Math.min((10 * (count - n)) / count, 1);
    dots[k].places.push(x, y, LOOKS[groups[k].part].size * spacing * fading);
  }
  // All the ill have one colour here, and lie on top. The profiles tell their stages apart.
  const ill = dots.filter((_, k) => groups[k].part === "ill").flatMap((each) => each.places);
  const halos = ill.length / 3 > MOST_HALOS ? [] : ill.map((n, at) => (at % 3 === 2 ? 2.2 * n : n));
  return [
    ...dots.filter((_, k) => groups[k].part !== "ill"),
    { colour: "ember", opacity: 0.22 * (1 - ill.length / 3 / MOST_HALOS), places: halos },
    { colour: "ember", opacity: 1, places: ill },
  ];
}

/**
 * Returns the path through all that lies at a distance: a circle, or a line across a strip.
 * @type {(distance: number, view: View) => string}
 */
export function outline(distance, { origin, scale, height, isRound }) {
  const r = distance * scale;
  if (!isRound) return `M${origin + r} 0v${height}`;
  return `M${origin - r} ${height / 2}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`;
}

/**
 * Sketches a disc, a slice of a ball or a strip from above.
 * @type {(scene: Scene, box: Box) => Sketch}
 */
export function landSketch(scene, box) {
  const [{ picture, moment, critical }, view] = [scene, viewOf(scene, box)];
  const [{ width, height, origin, scale, isRound }, { fronts }] = [view, moment];
  const end = fronts.length ? Infinity : picture.profiles.layout.xaxis.range[1];
  const from = isRound ? 0 : -origin / scale;
  const to = Math.min((isRound ? Math.hypot(origin, height / 2) : width - origin) / scale, end);
  const [first, last] = [fronts.at(-2) ?? from, fronts.at(-1) ?? to];
  const sizes = criticalPlaces(critical, fronts).filter((size) => size >= from && size <= to);
  const through = (/** @type {number[]} */ places) => places.map((x) => outline(x, view)).join("");
  const census = censusOf(scene, from, to);
  const sketch = {
    ...box,
    glow: {
      path: isRound ? through([last]) : `${through([first])}H${origin + last * scale}V0Z`,
      centre: isRound ? [origin, height / 2] : undefined,
      from: isRound ? 0 : origin + first * scale,
      to: (isRound ? 0 : origin) + last * scale,
      levels: glowLevels(scene, first, last),
    },
    dots: dotsOf(census, view),
    lines: [
      { path: through(sizes), colour: "threshold", width: 2, dash: [5, 5] },
      { path: through(fronts), colour: "ink", width: 2 },
      { path: through(isRound && !fronts.length ? [end] : []), colour: "muted", width: 1 },
    ],
    labels: [{ text: scene.when, x: 0, y: 1.7 * box.type, side: 0, scale: 1.5 }],
  };
  const measured = (/** @type {string} */ name, /** @type {number[]} */ distances) =>
    `${name} ${distances.map(number).join(" to ")} ${picture.units.distance}`.trim();
  const point = pointer(sketch, view, Math.max(last, sizes[0] ?? 0));
  if (fronts.length) point(measured(fronts[1] ? "Edges" : "Edge", fronts), last, 1, -0.8);
  if (sizes.length) point(measured("Critical size", [critical]), sizes[0], 1, 0.8);
  // Near the centre, two lines would meet.
  const inside = (/** @type {number} */ place) => clamp(place, first + (last - first) / 3, last);
  const [ill, past] = [fullestOf(census, "ill"), fullestOf(census, "past")];
  if (ill) point("Infected", inside(ill.place), -1, -0.5, "ember");
  if (past) point(past.group.label, inside(past.place), -1, 0.5, past.group.shade);
  addKeys(sketch, census, view, picture.units.distance);
  return sketch;
}

/**
 * Returns a function that adds a label clear of the outbreak, with a line to its subject.
 * `across` is 1 for the right and -1 for the left, and `down` is the sine of the direction.
 * @type {(sketch: Sketch, view: View, reach: number) => (text: string, distance: number, across: number, down: number, dot?: string) => void}
 */
export function pointer({ lines, labels }, { height, type, origin, scale, isRound }, reach) {
  const middle = height / 2;
  return (text, distance, across, down, dot) => {
    const cos = across * Math.sqrt(1 - down ** 2);
    const r = Math.min(reach * scale + type, (middle - 3.9 * type) / Math.abs(down));
    const at = isRound
      ? [origin + cos * distance * scale, middle + down * distance * scale]
      : [origin + distance * scale, middle + down * (middle - 3 * type)];
    const [x, y] = isRound ? [origin + cos * r, middle + down * r] : [at[0] + across * type, at[1]];
    lines.push({ path: `M${at[0]} ${at[1]}L${x} ${y}`, colour: "muted", width: 1 });
    labels.push({ text, x, y, side: across < 0 ? 1 : 0, dot });
  };
}

/**
 * Adds a scale bar, and names in the corners those who live all around.
 * @type {(sketch: Sketch, census: Census, view: View, unit: string) => void}
 */
export function addKeys(
  { lines, labels },
  { groups, shares },
  { width, height, type, scale },
  unit,
) {
  const [most, foot] = [width / 5 / scale, height - 1.4 * type];
  const decade = 10 ** Math.floor(Math.log10(most));
  const length = decade * ([5, 2].find((lead) => lead * decade <= most) ?? 1);
  lines.push({ path: `M${type} ${foot - 3}v6h${length * scale}v-6`, colour: "ink", width: 1.5 });
  const text = `${number(length)} ${unit}`.trim();
  labels.push({ text, x: 1.3 * type + length * scale, y: foot, side: 0 });
  const around = groups.filter(
    ({ part }, k) => part === "healthy" && shares.some((here) => here[k] > LOOKS.healthy.least),
  );
  around.slice(0, 3).forEach(({ label, shade }, k) => {
    labels.push({
      text: label,
      x: width,
      y: k ? (1.8 * k - 0.4) * type : foot,
      side: 1,
      dot: shade,
    });
  });
}

/**
 * Returns the group of a part that has the greatest share anywhere, unless it is too rare to name.
 * @type {(census: Census, part: CrowdGroup["part"]) => {group: CrowdGroup, place: number} | undefined}
 */
function fullestOf({ groups, shares, from, to }, part) {
  let found;
  let most = LOOKS[part].least;
  for (const [k, group] of groups.entries()) {
    for (let bin = 0; group.part === part && bin <= BINS; bin++) {
      if (shares[bin][k] <= most) continue;
      [most, found] = [shares[bin][k], { group, place: from + ((to - from) * bin) / BINS }];
    }
  }
  return found;
}

/**
 * The glow is the density of the ill. Its brightest part goes as a root of the present peak, so
 * that a few first cases show, and an outbreak that dies out fades.
 * @type {(scene: Scene, from: number, to: number) => number[]}
 */
function glowLevels({ picture: { crowd }, moment, isSecret }, from, to) {
  const [ill, cursor] = [crowd.groups.filter(({ part }) => part === "ill"), { at: 0 }];
  const levels = Array.from({ length: GLOW_STOPS + 1 }, (_, stop) => {
    const place = from + ((to - from) * stop) / GLOW_STOPS;
    return Math.max(0, ...ill.map((group) => levelOf(group, moment, place, cursor)));
  });
  const peak = Math.max(...levels);
  const brightest = isSecret ? 0.75 : Math.min(peak / crowd.mostIll, 1) ** 0.2;
  return levels.map((level) => (brightest * level) / peak || 0);
}
