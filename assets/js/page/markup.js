// Draws Dash's HTML components before Dash has started, as layouts/markup.py does on the server.

/** @type {Fields} */
const ATTRIBUTES = { className: "class", htmlFor: "for" };
const DASH_ONLY = ["n_clicks", "disable_n_clicks", "key"];

/** @type {(node: Json | Json[] | string | number | null | undefined) => (Node | string)[]} */
export function nodesOf(node) {
  if (Array.isArray(node)) return node.flatMap(nodesOf);
  if (node === null || node === undefined) return [];
  if (typeof node !== "object") return [String(node)];
  const { children, style, ...props } = node.props;
  if (node.namespace !== "dash_html_components") return nodesOf(children);
  const element = document.createElement(node.type);
  for (const [name, value] of Object.entries(props)) {
    if (value === null || value === false || DASH_ONLY.includes(name)) continue;
    const text = typeof value === "object" ? JSON.stringify(value) : String(value);
    element.setAttribute(ATTRIBUTES[name] ?? name, text);
  }
  for (const [name, value] of Object.entries(style ?? {})) {
    element.style.setProperty(name.replace(/[A-Z]/g, "-$&").toLowerCase(), value);
  }
  element.append(...nodesOf(children));
  return [element];
}
