// Says when the front arrives at the spot that is pointed at.

import { all, byId, clamp, create, rounded } from "../dom.js";
import { clockText } from "../explorer/player.js";
import { state } from "../state.js";
import { pointAt, shown, townNear } from "./board.js";
import { work } from "./drawing.js";
import { covers } from "./geography.js";
import { pathOf, pointsOf } from "./shapes.js";

const ABOVE_PIXELS = 18; // A finger must not hide it.

export const hideReadout = () => all("#plane .readout")[0]?.remove();

/** @param {{clientX: number, clientY: number}} pointer */
export function showReadout(pointer) {
  const [{ scene }, { picture }, box] = [shown, state, byId("plane")];
  if (!(scene && picture?.plane)) return;
  const town = townNear(pointer);
  /** @type {Point} */
  const point = town ? [town.x, town.y] : pointAt(pointer);
  const { width, height } = picture.plane;
  const isOnMap = Math.abs(point[0]) <= width / 2 && Math.abs(point[1]) <= height / 2;
  const isWall = scene.drawing.zones.some(
    (zone) => zone.blocked && !zone.t && covers(new Path2D(pathOf(zone.points)), point),
  );
  if (!isOnMap || isWall || !(town || scene.geography.isLand(point))) return hideReadout();

  const district = scene.geography.districtAt(point);
  const isFirst = scene.drawing.outbreaks.some((each) =>
    covers(new Path2D(pathOf(pointsOf(each))), point),
  );
  const time = town ? (town.arrival ?? NaN) : isFirst ? 0 : scene.frames.arrivalAt(point);
  const per = picture.units.distance && ` per ${picture.units.distance}²`;
  const hosts = district && `${rounded(district.density).toLocaleString("en")} hosts${per}`;
  const lines = [
    create("strong", { textContent: town?.name ?? district?.name ?? "" }),
    create("span", { textContent: whenReached(time, picture.duration) }),
    create("span", { textContent: (!town && hosts) || "", className: "hint" }),
  ];
  const readout =
    all(".readout", box)[0] ?? box.appendChild(create("output", { className: "readout" }));
  readout.replaceChildren(...lines.filter((line) => line.textContent));
  const { left, top } = box.getBoundingClientRect();
  const across = pointer.clientX - left - readout.offsetWidth / 2;
  const above = pointer.clientY - top - readout.offsetHeight - ABOVE_PIXELS;
  readout.style.left = `${clamp(across, 0, box.clientWidth - readout.offsetWidth)}px`;
  readout.style.top = `${above < 0 ? pointer.clientY - top + ABOVE_PIXELS : above}px`;
}

/** @type {(time: number, duration: number) => string} */
function whenReached(time, duration) {
  const when = clockText(Number.isNaN(time) ? 1 : Math.min(time / duration, 1)).replace(
    "Day",
    "day",
  );
  if (Number.isNaN(time)) return `Not reached by ${when}`;
  return time > 0 ? `The front arrives: ${when}` : "Infected at the start";
}

work.addEventListener("change", hideReadout);
addEventListener("resize", hideReadout);
