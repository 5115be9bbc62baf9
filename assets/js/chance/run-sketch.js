// Sketches one moment of a run: its cases as dots that appear, wander, leave and fade.

import { clamp, headcount } from "../dom.js";
import { spread } from "../explorer/crowd.js";
import { valueAt } from "../explorer/frames.js";
import { cameraAt, groundSketch } from "./ground.js";

/** @typedef {import("./tracks.js").Track} Track */
/** @typedef {{frame: number, track: Track, text: string}} Remark */
/** @typedef {{run: PackedRun, tracks: Track[], remarks: Remark[]}} Film */

const RIPPLE_FRAMES = 2; // A new case or a crossing sends out a ring for this long.
const REMARK_FRAMES = 6;
const REMARKS_OF_A_KIND = 3;
const NEW_CASE = "A new case";
const FEW = 150; // Up to this many dots have halos, tails and rings.
const TAIL = { beads: 9, frames: 0.8 };
const MOST_PAST = 2500;

/** @type {(track: Track, which: number) => number} Each track has its own number from 0 to 1. */
const noise = ({ number }, which) => spread()[9 * ((number + 4000 * which) % 16_000) + 2];

/**
 * Chooses the first few new cases and crossings to name, far enough apart in time to be read.
 * @type {(run: PackedRun, tracks: Track[]) => Remark[]}
 */
export function remarksOn({ kinds, perDot, infections }, tracks) {
  /** @type {(events: Remark[]) => Remark[]} */
  function spaced(events) {
    let next = 0;
    const single = events.filter(({ frame }) => perDot[frame] === 1);
    const chosen = [];
    for (const event of single.sort((one, other) => one.frame - other.frame)) {
      if (event.frame < next) continue;
      chosen.push(event);
      next = event.frame + 2 * REMARK_FRAMES;
    }
    return chosen.slice(0, REMARKS_OF_A_KIND);
  }
  // The words stand on the left, so of two events in a frame the more westerly is named.
  const fromWest = tracks
    .filter(({ first }) => perDot[first] === 1)
    .sort((one, other) => (one.places[0].at(-1) ?? 0) - (other.places[0].at(-1) ?? 0));
  const born = fromWest.filter(({ first }) => infections[first] > infections[first - 1]);
  const crossing = (/** @type {Track} */ track) =>
    kinds[track.kindAt(track.last)].pushes ? "Crosses the edge, and pushes it" : "Lost at the edge";
  return [
    ...spaced(born.map((track) => ({ frame: track.first, track, text: NEW_CASE }))),
    ...spaced(
      fromWest
        .filter(({ leaves }) => leaves)
        .map((track) => ({ frame: track.last, track, text: crossing(track) })),
    ),
  ];
}

/**
 * Returns where a dot is on the screen. Across a strip, and anywhere in a town, that is for show.
 * @type {(shape: PackedRun["shape"], camera: Camera) => (track: Track, frame: number) => number[]}
 */
function placing(shape, { x, y, scale, height, type }) {
  return (track, frame) => {
    const [east, north] = track.at(frame);
    if (shape === "disc" || shape === "map") return [x + scale * east, y - scale * north];
    const age = clamp(frame, track.first, track.last + 1) - track.first;
    const sway = (/** @type {number} */ which) =>
      Math.sin(7 * noise(track, which) + age * (0.1 + 0.2 * noise(track, 3 - which)));
    if (shape === "town") {
      return [
        x + scale * (0.92 * east + 0.05 * sway(0)),
        y - scale * (0.92 * north + 0.05 * sway(1)),
      ];
    }
    const across = 0.92 * (2 * noise(track, 2) - 1) + 0.08 * sway(0);
    return [x + scale * east, y + across * (height / 2 - type)];
  };
}

/** @type {(x: number, y: number, r: number) => string} */
const circle = (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`;

/**
 * `moment` is in frames, and may be past the last one. `when` is the time in words.
 * @type {(film: Film, moment: number, when: string, box: Box) => Sketch}
 */
export function runSketch(film, moment, when, box) {
  const { run, tracks } = film;
  const frame = Math.min(moment, run.perDot.length - 1);
  const perDot = run.perDot[Math.round(frame)];
  const now = run.stopsAt ? frame : moment; // The last dots of a run that ends still fade away.
  const present = tracks.filter(({ first, last }) => first - 1 < now && now < last + 1);
  const ill = valueAt(run.cases, frame / (run.cases.length - 1));
  const camera = cameraAt(run, frame, box);
  const sketch = groundSketch(run, frame, camera, Math.min(0.12 * Math.log1p(ill) ** 0.5, 0.3));
  const place = placing(run.shape, camera);
  const side = Math.sqrt(box.width * box.height);
  const radius = clamp(side / (62 + 5 * Math.sqrt(Math.max(ill, perDot === 1 ? 0 : 300))), 2.1, 8);
  // The flourishes fade as the dots become many, which keeps a crowd both clear and quick.
  const flourish = perDot === 1 ? clamp(2 - (2 * ill) / FEW, 0, 1) : 0;

  const past = tracks.filter(({ last, leaves }) => last + 0.5 < frame && !leaves);
  const marks = past
    .filter((track) => noise(track, 1) * past.length < MOST_PAST)
    .flatMap((track) => [...place(track, track.last + 1), Math.max(0.42 * radius, 1.5)]);
  sketch.dots.push({ colour: "R", opacity: 0.6, places: marks });

  run.kinds.forEach(({ shade: colour, isIll }, kind) => {
    /** @type {number[][]} */
    const [halos, tails, cores] = [[], [], []];
    for (const track of present.filter((each) => each.kindAt(frame) === kind)) {
      const grown = Math.min(now + 1 - track.first, track.last + 1 - now, 1);
      const r = radius * Math.sqrt(grown) * (colour === "ember" ? 1 : 0.75);
      const [x, y] = place(track, frame);
      cores.push(x, y, r);
      if (!(isIll && flourish)) continue;
      halos.push(x, y, 2.1 * r);
      for (let bead = 1; bead <= TAIL.beads; bead++) {
        const back = bead / (TAIL.beads + 1);
        tails.push(...place(track, frame - TAIL.frames * back ** 1.5), 0.75 * r * (1 - back));
      }
    }
    sketch.dots.push(
      { colour, opacity: 0.16 * flourish, places: halos },
      { colour, opacity: 0.3 * flourish, places: tails },
      { colour, opacity: 1, places: cores },
    );
  });

  /** @type {(track: Track, since: number, colour: string, strength: number) => void} */
  function ripple(track, since, colour, strength) {
    const age = (moment - since) / RIPPLE_FRAMES;
    if (age <= 0 || age >= 1 || !strength) return;
    const [x, y] = place(track, since);
    const path = circle(x, y, radius * (1 + 2.2 * Math.sqrt(age)));
    sketch.lines.push({ path, colour, width: 2.2 * strength * (1 - age) ** 1.5 });
  }
  for (const track of tracks) {
    if (track.first) ripple(track, track.first - 0.7, "ember", flourish);
    if (track.leaves) ripple(track, track.last, "ink", Math.max(flourish, 0.5));
  }

  addRemarks(sketch, film, moment, place);
  addCounts(sketch, run, frame, (moment > frame && run.stopsAt) || when);
  const shown = run.kinds.filter((_, kind) => present.some((each) => each.kindAt(frame) === kind));
  addNames(
    sketch,
    [...shown, ...(past.length ? [{ label: "Past cases", shade: "R" }] : [])],
    perDot,
  );
  if (run.ending && moment >= run.perDot.length - 1) {
    const at = { x: box.width / 2, y: run.stopsAt ? 6.5 * box.type : box.height / 2, side: 0.5 };
    sketch.labels.push({ text: run.ending, scale: 1.3, ...at });
  }
  return sketch;
}

/** @type {(sketch: Sketch, film: Film, moment: number, place: ReturnType<typeof placing>) => void} */
function addRemarks({ lines, labels, height, type }, { remarks, run }, moment, place) {
  if (moment >= run.perDot.length - 1) return;
  for (const { track, text, frame } of remarks) {
    const isBirth = text === NEW_CASE;
    const end = Math.min(frame + REMARK_FRAMES, isBirth ? track.last + 0.5 : Infinity);
    if (moment < frame || moment >= end) continue;
    const y = isBirth ? 6 * type : height - 5.5 * type;
    lines.push({ path: `M${place(track, moment)}L${4 * type} ${y}`, colour: "muted", width: 1 });
    labels.push({ text, x: 0, y, side: 0 });
  }
}

/** @type {(sketch: Sketch, run: PackedRun, frame: number, when: string) => void} */
function addCounts({ labels, width, type }, { cases, infections, number }, frame, when) {
  const [now, soFar] = [cases, infections].map((each) => headcount(each[Math.round(frame)]));
  labels.push(
    { text: when, x: 0, y: 1.7 * type, side: 0, scale: 1.5 },
    { text: `Run ${number}`, x: 0, y: 3.7 * type, side: 0, scale: 0.9 },
    { text: `${now} infected`, x: width, y: 1.7 * type, side: 1, scale: 1.5 },
    { text: `${soFar} new so far`, x: width, y: 3.7 * type, side: 1, scale: 0.9 },
  );
}

/** @type {(sketch: Sketch, named: {label: string, shade: string}[], perDot: number) => void} */
function addNames({ labels, width, height, type }, named, perDot) {
  named.forEach(({ label, shade }, k) => {
    const y = height - (1.4 + 1.6 * (named.length - 1 - k)) * type;
    labels.push({ text: label, x: width, y, side: 1, dot: shade, scale: 0.9 });
  });
  const text = perDot === 1 ? "A dot is one case" : `A dot is ${perDot.toLocaleString("en")} cases`;
  labels.push({ text, x: 0.4 * type, y: height - 3 * type, side: 0, scale: 0.9 });
}
