// Sketches the hosts as dots, of which each group has its true share in every place.

import { clamp, headcount, rounded } from "../dom.js";
import { interpolate, valueAt } from "./frames.js";

/** @typedef {ReturnType<import("./frames.js").Frames["at"]>} Moment */
/** @typedef {{width: number, height: number, type: number}} Box */
/**
 * @typedef {object} Scene
 * @property {Picture} picture
 * @property {Moment} moment
 * @property {number} time
 * @property {string} when It is the time in words.
 * @property {number} critical
 * @property {boolean} isSecret The picture must then not hint at how far the outbreak will reach.
 */

const SPACING = 12; // This many pixels lie between dots, unless there would be too many.
const MOST_DOTS = 2000;
const MOST_ZOOM = 3;
const FOLLOWING = 0.7; // At 1 the edge would stand still on the screen, and at 0 the land would.
const BINS = 160;
const GLOW_STOPS = 32;
const NOTICEABLE = 0.04; // A group with this share somewhere is named on the picture.
const PLASTIC = 1.324717957244746;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const LOOKS = {
  past: { size: 0.23, opacity: 0.9 },
  ill: { size: 0.31, opacity: 1 },
  healthy: { size: 0.16, opacity: 0.5 },
};

/** @type {CrowdGroup} */
const VACCINATED = {
  name: "#vaccinated",
  label: "Vaccinated",
  shade: "vaccinated",
  part: "healthy",
};

/** @type {(n: number) => number} */
const noise = (n) => Math.abs(Math.sin(n * 12.9898) * 43758.5453) % 1;

/** @type {Float32Array | undefined} */
let sequence;

/**
 * Returns x, y and a rank for each dot, all between 0 and 1. This is Roberts's R2 sequence, of
 * which any first part is evenly spread, with a jitter that hides its lattice.
 */
function spread() {
  sequence ??= new Float32Array(3 * MOST_DOTS * MOST_ZOOM ** 2).map((_, at) => {
    const [n, part] = [Math.floor(at / 3) + 1, at % 3];
    if (part === 2) return noise(at);
    return (n / PLASTIC ** (part + 1) + (0.16 * noise(at)) / Math.sqrt(n)) % 1;
  });
  return sequence;
}

/** @type {(box: Box) => number} */
const spacingIn = ({ width, height }) =>
  Math.max(SPACING, Math.max(width, height) / Math.sqrt(MOST_DOTS));

/** @type {(value: number) => string} */
const number = (value) => rounded(value).toLocaleString("en", { maximumSignificantDigits: 3 });

/** @type {(groups: CrowdGroup[]) => Sketch["dots"]} */
const emptyDots = (groups) =>
  groups.map(({ shade, part }) => ({ colour: shade, opacity: LOOKS[part].opacity, places: [] }));

/**
 * Returns where the critical size lies on the side of each front.
 * @type {(critical: number, fronts: number[]) => number[]}
 */
export const criticalPlaces = (critical, fronts) =>
  critical ? [critical, -critical].slice(0, fronts.length) : [];

/**
 * Returns the pixel of x = 0, and the pixels to a unit of distance. The view starts close, and
 * draws back as the outbreak grows.
 * @type {(scene: Scene, box: Box) => {origin: number, scale: number, zoom: number}}
 */
function cameraOf({ picture, moment: { fronts }, critical, isSecret }, { width, height, type }) {
  let [low, high] = picture.profiles.layout.xaxis.range;
  const reach = Math.max(...fronts.map(Math.abs));
  const near = 1.1 * Math.max(reach, Math.min(critical, 3 * reach));
  if (isSecret && fronts.length) [low, high] = [low && -1.2 * near, 1.2 * near];
  const room = Math.min(high / near, low < 0 ? -low / near : Infinity);
  const zoom = fronts.length && !isSecret ? clamp(room ** FOLLOWING, 1, MOST_ZOOM) : 1;
  if (picture.mapShape === "strip") {
    return { origin: (width * -low) / (high - low), scale: (zoom * width) / (high - low), zoom };
  }
  return { origin: width / 2, scale: (zoom * (Math.min(width, height) - type)) / 2 / high, zoom };
}

/**
 * Returns the groups, and the share that each has of a full crowd at even steps of a span. The
 * vaccinated are in no compartment, so they are taken from those who are missing.
 * @type {(scene: Scene, from: number, to: number) => {groups: CrowdGroup[], shares: number[][]}}
 */
function sharesOf({ picture: { crowd }, moment: { x, density }, time }, from, to) {
  const spared = crowd.campaigns.reduce(
    (left, [t, share]) => left * (1 - (t > time ? 0 : share)),
    1,
  );
  const atStart = crowd.campaigns.find(([t]) => t === 0)?.[1] ?? 0;
  const full = crowd.fullest / (1 - atStart) || 1;
  const cursor = { at: 0 };
  const shares = Array.from({ length: BINS + 1 }, (_, bin) => {
    const place = from + ((to - from) * bin) / BINS;
    const levels = crowd.groups.map(({ name }) => interpolate(x, density[name], place, cursor));
    const total = levels.reduce((sum, level) => sum + level, 0);
    const own = levels.map((level) => level / Math.max(full, total));
    return [clamp(1 - total / full, 0, 1 - spared), ...own];
  });
  return { groups: [VACCINATED, ...crowd.groups], shares };
}

/**
 * Sketches a disc, a slice of a ball or a strip from above.
 * @type {(scene: Scene, box: Box) => Sketch}
 */
export function landSketch(scene, box) {
  const [{ picture, moment, critical }, { width, height, type }] = [scene, box];
  const { origin, scale, zoom } = cameraOf(scene, box);
  const [isRound, middle, { fronts }] = [picture.mapShape !== "strip", height / 2, moment];
  const end = fronts.length ? Infinity : picture.profiles.layout.xaxis.range[1];
  const from = isRound ? 0 : -origin / scale;
  const to = Math.min((isRound ? Math.hypot(origin, middle) : width - origin) / scale, end);
  const { groups, shares } = sharesOf(scene, from, to);

  // The dots stay put on the land. As the view draws back, the last of them shrink away.
  const [dots, places, spacing] = [emptyDots(groups), spread(), spacingIn(box)];
  const side = Math.max(width, height) * zoom;
  const count = Math.min((side / spacing) ** 2, places.length / 3);
  const left = isRound ? origin - side / 2 : origin - zoom * origin;
  for (let n = 0; n < count; n++) {
    const [x, y] = [left + side * places[3 * n], middle + side * (places[3 * n + 1] - 0.5)];
    if (x < 0 || x > width || y < 0 || y > height) continue;
    const place = (isRound ? Math.sqrt((x - origin) ** 2 + (y - middle) ** 2) : x - origin) / scale;
    const here = shares[Math.round((BINS * (place - from)) / (to - from))];
    if (!here) continue;
    let [rank, k] = [places[3 * n + 2], groups.length - 1];
    // Ranks are counted from the healthy end, so that the missing are those who fell ill first.
    for (; k >= 0 && rank >= here[k]; k--) rank -= here[k];
    if (k < 0) continue;
    const fading = Math.min((10 * (count - n)) / count, 1);
    dots[k].places.push(x, y, LOOKS[groups[k].part].size * spacing * fading);
  }

  /** @type {(distance: number) => string} */
  function outline(distance) {
    const r = distance * scale;
    if (!isRound) return `M${origin + r} 0v${height}`;
    return `M${origin - r} ${middle}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`;
  }
  const sizes = criticalPlaces(critical, fronts).filter((size) => size >= from && size <= to);
  /** @type {Sketch["lines"]} */
  const lines = [
    { path: sizes.map(outline).join(""), colour: "threshold", width: 2, dash: [5, 5] },
    { path: fronts.map(outline).join(""), colour: "ink", width: 2 },
  ];
  if (isRound && !fronts.length) lines.push({ path: outline(end), colour: "muted", width: 1 });

  const [first, last] = [fronts.at(-2) ?? from, fronts.at(-1) ?? to];
  const glow = {
    path: isRound ? outline(last) : `${outline(first)}H${origin + last * scale}V0Z`,
    centre: isRound ? [origin, middle] : undefined,
    from: isRound ? 0 : origin + first * scale,
    to: (isRound ? 0 : origin) + last * scale,
    levels: glowLevels(scene, first, last),
  };

  /** @type {SketchLabel[]} */
  const labels = [{ text: scene.when, x: 0, y: 1.6 * type, side: 0, scale: 1.5 }];
  const outer = scale * Math.max(last, sizes[0] ?? 0);
  /**
   * A label stands clear of the outbreak, in one of four directions, with a line to its subject.
   * @type {(text: string, distance: number, across: number, down: number, dot?: string) => void}
   */
  function point(text, distance, across, down, dot) {
    const [cos, sin] = [across * Math.sqrt(1 - down ** 2), down];
    const r = Math.min(outer + type, (middle - 3.9 * type) / Math.abs(sin));
    const at = isRound
      ? [origin + cos * distance * scale, middle + sin * distance * scale]
      : [origin + distance * scale, middle + sin * (middle - 3 * type)];
    const [x, y] = isRound ? [origin + cos * r, middle + sin * r] : [at[0] + across * type, at[1]];
    lines.push({ path: `M${at[0]} ${at[1]}L${x} ${y}`, colour: "muted", width: 1 });
    labels.push({ text, x, y, side: across < 0 ? 1 : 0, dot });
  }
  const unit = picture.units.distance;
  const edge = `${fronts.length > 1 ? "Edges" : "Edge"} ${fronts.map(number).join(" to ")} ${unit}`;
  if (fronts.length) point(edge.trim(), last, 1, -0.8);
  if (sizes.length) point(`Critical size ${number(critical)} ${unit}`.trim(), sizes[0], 1, 0.8);
  for (const [part, down] of /** @type {const} */ ([
    ["ill", -0.5],
    ["past", 0.5],
  ])) {
    const found = fullestOf(groups, shares, part);
    if (!found || found.share < (part === "ill" ? 1e-5 : NOTICEABLE)) continue;
    const place = clamp(from + ((to - from) * found.bin) / BINS, first + (last - first) / 3, last);
    const { label, shade } = found.group;
    point(part === "ill" ? "Infected" : label, place, -1, down, part === "ill" ? "I" : shade);
  }
  const around = groups.filter(
    ({ part }, k) => part === "healthy" && shares.some((each) => each[k] > NOTICEABLE),
  );
  around.reverse().forEach(({ label, shade }, k) => {
    const y = k ? 1.4 * type : height - 1.4 * type;
    labels.push({ text: label, x: width, y, side: 1, dot: shade });
  });

  const most = width / 5 / scale;
  const decade = 10 ** Math.floor(Math.log10(most));
  const length = decade * ([5, 2].find((lead) => lead * decade <= most) ?? 1);
  const foot = height - 1.4 * type;
  lines.push({ path: `M${type} ${foot - 3}v6h${length * scale}v-6`, colour: "ink", width: 1.5 });
  const text = `${number(length)} ${unit}`.trim();
  labels.push({ text, x: 1.3 * type + length * scale, y: foot, side: 0 });

  // All the ill have one colour here. The profiles tell their stages apart.
  groups.forEach(({ part }, k) => {
    if (part === "ill") dots[k].colour = "I";
  });
  return { ...box, glow, dots: dots.reverse(), lines, labels };
}

/**
 * Returns the group of a part that has the greatest share anywhere, and where that is.
 * @type {(groups: CrowdGroup[], shares: number[][], part: string) => {group: CrowdGroup, share: number, bin: number} | undefined}
 */
function fullestOf(groups, shares, part) {
  let found;
  for (const [k, group] of groups.entries()) {
    for (let bin = 0; group.part === part && bin <= BINS; bin++) {
      if (shares[bin][k] > (found?.share ?? 0)) found = { group, share: shares[bin][k], bin };
    }
  }
  return found;
}

/**
 * The glow is the density of the ill. Its brightest part goes as a root of the present peak, so
 * that a few first cases show, and an outbreak that dies out fades.
 * @type {(scene: Scene, from: number, to: number) => number[]}
 */
function glowLevels({ picture: { crowd }, moment: { x, density }, isSecret }, from, to) {
  const [ill, cursor] = [crowd.groups.filter(({ part }) => part === "ill"), { at: 0 }];
  const levels = Array.from({ length: GLOW_STOPS + 1 }, (_, stop) => {
    const place = from + ((to - from) * stop) / GLOW_STOPS;
    return Math.max(0, ...ill.map(({ name }) => interpolate(x, density[name], place, cursor)));
  });
  const peak = Math.max(...levels);
  const brightest = isSecret ? 0.7 : Math.min(peak / crowd.mostIll, 1) ** 0.3;
  return levels.map((level) => (brightest * level) / peak || 0);
}

/**
 * Sketches a town at a share of the way through its run. Everyone mixes, so places mean nothing.
 * @type {(picture: Picture, share: number, box: Box) => Sketch}
 */
export function townSketch({ crowd: { groups: own, totals }, isPeople }, share, box) {
  const { width, height, type } = box;
  const groups = [VACCINATED, ...own].filter(({ name }) => name in totals).reverse();
  const [now, atFirst] = [share, 0].map((at) =>
    groups.map(({ name }) => valueAt(totals[name], at)),
  );
  const full = Math.max(...[now, atFirst].map((sizes) => sizes.reduce((sum, each) => sum + each)));
  const listWidth = 12.5 * type;
  const radius = Math.max(Math.min(width - listWidth, height) / 2 - type, type);
  const count = Math.round(Math.min(Math.PI * (radius / SPACING) ** 2 + 150, MOST_DOTS / 2));
  const [spacing, centre] = [radius * Math.sqrt(Math.PI / count), (width - listWidth) / 2];
  const [dots, places] = [emptyDots(groups), spread()];
  const firstCase = groups.findIndex(({ part }, k) => part === "ill" && now[k] > 0);
  for (let n = 0; n < count; n++) {
    let [rank, k] = [full * places[3 * n + 2], 0];
    for (; k < groups.length && rank >= now[k]; k++) rank -= now[k];
    if (n === 0 && share === 0 && firstCase >= 0) k = firstCase; // They may be fewer than a dot.
    if (k === groups.length) continue;
    const [r, turn] = [radius * Math.sqrt(n / count), n * GOLDEN_ANGLE];
    const size = (groups[k].part === "ill" ? 0.42 : 0.3) * spacing;
    dots[k].places.push(centre + r * Math.cos(turn), height / 2 + r * Math.sin(turn), size);
  }
  // At the start, a group that is still empty would hint at what is to come.
  const listed = [...groups.keys()].filter((k) => share > 0 || now[k] > 0);
  const step = Math.min(3.4 * type, (height - type) / listed.length);
  const labels = listed.flatMap((k, row) => {
    const [x, y] = [
      centre + radius + 1.5 * type,
      height / 2 + step * (row - listed.length / 2 + 0.25),
    ];
    const text = isPeople ? headcount(now[k]) : number(now[k]);
    return [
      { text: groups[k].label, x, y: y + step / 2.2, side: 0, scale: 0.9, isPlain: true },
      { text, x, y, side: 0, scale: 1.15, dot: groups[k].shade, isPlain: true },
    ];
  });
  return { ...box, dots, lines: [], labels };
}
