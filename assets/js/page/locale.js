// Allows for the user's language and keyboard.

/**
 * Returns the Latin letter of a shortcut. In a layout for another script, such as Russian, the
 * letter is the one that an American keyboard has in that place.
 * @param {{key?: string, code?: string}} event
 */
export function shortcutLetter({ key = "", code = "" }) {
  const isLatin = /^[\p{Script=Latin}\p{ASCII}]$/u.test(key);
  return (isLatin ? key : (/^Key([A-Z])$/.exec(code)?.[1] ?? "")).toLowerCase();
}

/**
 * Returns whether a language writes 0,5. WebKit may give a POSIX name, such as C or de_DE.UTF-8.
 * @param {string} [language]
 */
export function hasDecimalComma(language = "") {
  try {
    return (0.5).toLocaleString(language.replace(/[.@].*/, "").replace("_", "-")).includes(",");
  } catch {
    return false;
  }
}
