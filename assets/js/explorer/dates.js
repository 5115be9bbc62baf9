// Writes the clock's time as a date. layouts/figures/dates.py supplies the moments.

/**
 * Returns a text such as "05 Mar 2026", whose width stays the same as the clock runs.
 * @type {(dates: NonNullable<Picture["dates"]>, share: number) => string}
 */
export function dateAt({ seconds, hasHours }, share) {
  const place = share * (seconds.length - 1);
  const k = Math.min(Math.floor(place), seconds.length - 2);
  const now = Math.round(seconds[k] + (place - k) * (seconds[k + 1] - seconds[k]));
  const text = new Date(1000 * now).toUTCString();
  return hasHours ? text.slice(5, 22) : text.slice(5, 16);
}
