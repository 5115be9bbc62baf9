// Sketches a town as a round crowd, beside the size of each group. Everyone mixes, so a dot's
// place means nothing.

import { clamp, headcount } from "../dom.js";
import { emptyDots, groupAt, number, SPACING, spread, sumOf, VACCINATED } from "./crowd.js";
import { valueAt } from "./frames.js";

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const FEWEST_DOTS = 400;
const MOST_DOTS = 1000;
const LIST_WIDTH = 10; // This is in sizes of type, as is the next.
const ENTRY_HEIGHT = 3.2;

/**
 * `share` is how far the clock is through the run.
 * @type {(picture: Picture, share: number, box: Box) => Sketch}
 */
export function townSketch({ crowd: { groups: own, totals }, isPeople }, share, box) {
  const { width, height, type } = box;
  const groups = [...own, VACCINATED].filter(({ name }) => name in totals);
  const [now, atFirst] = [share, 0].map((at) =>
    groups.map(({ name }) => valueAt(totals[name], at)),
  );
  // At the start, a group that is still empty would hint at what is to come.
  const listed = [...groups.keys()].filter((k) => share > 0 || now[k] > 0);
  const step = Math.min(ENTRY_HEIGHT * type, (height - type) / listed.length);
  const [listWidth, listHeight] = [LIST_WIDTH * type, step * listed.length];
  const isListBelow = Math.min(width, height - listHeight) > Math.min(width - listWidth, height);
  const [across, down] = isListBelow ? [width, height - listHeight] : [width - listWidth, height];
  const radius = Math.max(Math.min(across, down) / 2 - type, type);

  const count = Math.round(clamp(Math.PI * (radius / SPACING) ** 2, FEWEST_DOTS, MOST_DOTS));
  const [dots, places, full] = [emptyDots(groups), spread(), Math.max(sumOf(now), sumOf(atFirst))];
  const firstCase = share ? -1 : groups.findIndex(({ part }, k) => part === "ill" && now[k] > 0);
  for (let n = 0; n < count; n++) {
    // The first cases get a dot, however few they are.
    const k = n === 0 && firstCase >= 0 ? firstCase : groupAt(full * places[3 * n + 2], now);
    if (k === groups.length) continue;
    const [r, turn] = [radius * Math.sqrt(n / count), n * GOLDEN_ANGLE];
    const size = (groups[k].part === "ill" ? 0.42 : 0.32) * radius * Math.sqrt(Math.PI / count);
    dots[k].places.push(across / 2 + r * Math.cos(turn), down / 2 + r * Math.sin(turn), size);
  }

  const x = isListBelow ? (width - listWidth) / 2 + type : across / 2 + radius + 0.7 * type;
  const top = isListBelow ? down - 0.3 * type : (height - listHeight) / 2;
  const labels = listed.flatMap((k, row) => {
    const [y, text] = [top + step * (row + 0.3), isPeople ? headcount(now[k]) : number(now[k])];
    return [
      { text, x, y, side: 0, scale: 1.15, dot: groups[k].shade, isPlain: true },
      {
        text: groups[k].label,
        x: x + type,
        y: y + 0.42 * step,
        side: 0,
        scale: 0.85,
        isPlain: true,
      },
    ];
  });
  return { ...box, dots, lines: [], labels };
}
