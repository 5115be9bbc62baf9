import assert from "node:assert/strict";
import { test } from "node:test";
import { landSketch } from "../../assets/js/explorer/land-sketch.js";

const BOX = { width: 600, height: 600, type: 13 };
const GROUPS = [
  { name: "S", label: "Susceptible", shade: "S", part: "healthy" },
  { name: "I", label: "Infectious", shade: "I", part: "ill" },
  { name: "R", label: "Recovered", shade: "R", part: "past" },
].map((group) => ({ ...group, members: [group.name] }));

/** The densities are even on either side of a front at 8. */
function sketch(inside, outside, { mostVaccinated = [], end = 10, isSecret = false } = {}) {
  const density = Object.fromEntries(
    GROUPS.map(({ name }, k) => [name, [inside[k], inside[k], outside[k], outside[k]]]),
  );
  const picture = {
    crowd: { groups: GROUPS, fullest: 100, mostIll: 20, mostVaccinated },
    mapShape: "disc",
    units: { distance: "km" },
    profiles: { layout: { xaxis: { range: [0, end] } } },
  };
  const moment = { x: [0, 8, 8, end], density, fronts: [8] };
  return landSketch({ picture, moment, time: 5, when: "Day 5", critical: 4, isSecret }, BOX);
}

const radiusOf = ({ path }) => Number(path.split("a")[1].split(" ")[0]);

function dotsWithin({ dots }, radius, colour) {
  const { places } = dots.findLast((each) => each.colour === colour);
  const isWithin = (x, at) => at % 3 === 0 && Math.hypot(x - 300, places[at + 1] - 300) < radius;
  return places.filter(isWithin).length;
}

test("the rings are to scale, and each group has its share of the dots", () => {
  const made = sketch([50, 20, 30], [100, 0, 0]);
  const [critical, edge] = made.lines.slice(0, 2).map(radiusOf);
  assert.equal(edge / critical, 2);
  const counts = ["S", "ember", "R"].map((colour) => dotsWithin(made, edge, colour));
  const total = counts[0] + counts[1] + counts[2];
  for (const [k, share] of [0.5, 0.2, 0.3].entries()) {
    assert.ok(Math.abs(counts[k] / total - share) < 0.04, `${counts}`);
  }
  assert.equal(dotsWithin(made, Infinity, "ember"), dotsWithin(made, edge + 2, "ember"));
});

test("the dead are not drawn as vaccinated", () => {
  const mostVaccinated = [[1, 0.4]];
  const refilled = sketch([30, 0, 0], [100, 0, 0], { mostVaccinated });
  assert.equal(dotsWithin(refilled, Infinity, "vaccinated"), 0);
  const lasting = sketch([60, 0, 0], [60, 0, 0], { mostVaccinated });
  const [spared, open] = ["vaccinated", "S"].map((name) => dotsWithin(lasting, Infinity, name));
  assert.ok(Math.abs(spared / (spared + open) - 0.4) < 0.04);
});

test("before a prediction, the picture does not depend on how far the outbreak will go", () => {
  const [near, far] = [10, 500].map((end) =>
    sketch([99, 1, 0], [100, 0, 0], { end, isSecret: true }),
  );
  assert.deepEqual(near, far);
});
