// Converts between a field, such as a factor of 0.4, and how people say it: a cut of 60%.

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const DECIMAL_COMMA = /,(?!\d{3}\b)/; // The server asks what is meant by 1,000.

/** Rounds away the error of subtracting from 1, and of multiplying by 100. */
const tidy = (/** @type {number} */ value) => String(Number(value.toPrecision(12)));

/** @type {(text: string) => number | undefined} */
function numberIn(text) {
  const bare = text.trim().replace("−", "-").replace(DECIMAL_COMMA, ".");
  return NUMBER.test(bare) ? Number(bare) : undefined;
}

/**
 * Returns the field that a box's text stands for. A formula, such as 1/3, is left to the server.
 * @type {(notation: Notation, text: string) => string}
 */
export function fieldFrom(notation, text) {
  if (notation === "plain" || !text.trim()) return text;
  const percent = numberIn(text.replace(/[%％]\s*$/, ""));
  if (percent === undefined) return notation === "cut" ? `1-(${text})` : text;
  return tidy((notation === "cut" ? 100 - percent : percent) / 100);
}

/**
 * Returns a box's text for a field. `value` is what the server made of a formula, if anything.
 * @type {(notation: Notation, field: string, value?: number) => string}
 */
export function textFrom(notation, field, value) {
  const number = numberIn(field) ?? (field.trim() ? value : undefined);
  if (notation === "plain" || number === undefined) return field;
  return tidy(notation === "cut" ? 100 - 100 * number : 100 * number);
}
