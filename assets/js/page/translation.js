// Lets the browser translate the page.
//
// A translator replaces text nodes. React keeps hold of each text node that has siblings, so it
// would go on to update one that is no longer shown, or throw on removing it. It keeps no hold of
// an element's only text. Every text of Dash's HTML components is therefore made an only child.

/** base.css makes an element of this class neutral, whatever other rules say of a span. */
export const TEXT_RUN = "text-run";

const LITERAL_TYPES = new Set(["Code", "Kbd", "Output", "Pre", "Samp", "Textarea", "Var"]);
const LITERAL_CLASS = /(^| )(symbol|notranslate)( |$)/;
const WORD = /\p{L}{2}|\sa\s/u;
const FORMULA_OR_KEY = /^[^\s*^_=]*[*^_=]\S*$/;

/** @type {(child: unknown) => child is string | number} */
const isText = (child) => typeof child === "string" || typeof child === "number";

/**
 * Returns whether a text is a number, a symbol, a formula or a key, which no language changes.
 * @param {string} text
 */
export const isLiteral = (text) =>
  text.trim() !== "" && (!WORD.test(text) || FORMULA_OR_KEY.test(text));

/**
 * Joins neighbouring texts, and drops the children that show nothing.
 * @param {unknown[]} children
 */
export function joinTexts(children) {
  /** @type {unknown[]} */
  const joined = [];
  for (const child of children) {
    if (!isText(child)) {
      if (child) joined.push(child);
    } else if (isText(joined.at(-1))) joined.push(`${joined.pop()}${child}`);
    else if (child !== "") joined.push(String(child));
  }
  return joined;
}

/**
 * Puts each text that has siblings in a span. A translator moves words between the parts of a
 * sentence, so the keys renew all of those parts when one of them changes.
 * @param {unknown[]} children
 */
function withOnlyChildTexts(children) {
  const joined = joinTexts(children);
  if (joined.length === 1) return joined;
  const sentence = joined.filter(isText).join("");
  return joined.map((child, place) => {
    if (typeof child !== "string") return child;
    const className = child.trim() ? TEXT_RUN : `${TEXT_RUN} blank`;
    const translate = isLiteral(child) ? "no" : undefined;
    return React.createElement(
      "span",
      { key: `${place} ${sentence}`, className, translate },
      child,
    );
  });
}

/** @type {(type: string, component: object) => object} */
function translatable(type, component) {
  /** @param {Json} props */
  function Translatable({ children, ...props }) {
    const given = Array.isArray(children) ? children : [children];
    const shown = given.length > 1 && given.some(isText) ? withOnlyChildTexts(given) : given;
    const isLiteralText = shown.length === 1 && isText(shown[0]) && isLiteral(String(shown[0]));
    if (isLiteralText || LITERAL_TYPES.has(type) || LITERAL_CLASS.test(props.className ?? "")) {
      props.translate = "no";
    }
    return React.createElement(component, props, ...shown);
  }
  return Object.assign(Translatable, component);
}

/** Dash looks its components up in this namespace, so this must run before Dash starts. */
export function allowTranslation() {
  const components = Object.entries(window.dash_html_components);
  window.dash_html_components = Object.fromEntries(
    components.map(([type, component]) => [type, translatable(type, component)]),
  );
}
