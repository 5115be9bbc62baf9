// Stands in for a browser's translator. Its language writes each Latin letter as a Cyrillic one.
(style) => {
  const shifted = (text, letters, by) =>
    text.replace(letters, (letter) => String.fromCharCode(letter.charCodeAt(0) + by));
  const translated = (text) => shifted(text, /[A-Za-z]/g, 0x3d0);
  const original = (text) => shifted(text, /[\u0411-\u044a]/g, -0x3d0);

  function translate(node) {
    const parent = node.parentElement;
    if (!node.data.trim() || !parent || parent.closest("script, style, noscript, font")) return;
    if (parent.closest("[translate]")?.getAttribute("translate") === "no") return;
    if (style === "rewrites") {
      if (translated(node.data) !== node.data) node.data = translated(node.data);
    } else if (parent instanceof HTMLElement) {
      const [outer, inner] = [document.createElement("font"), document.createElement("font")];
      outer.appendChild(inner).append(translated(node.data));
      node.replaceWith(outer);
    }
  }

  function translateAll(root) {
    const [walker, nodes] = [document.createTreeWalker(root, NodeFilter.SHOW_TEXT), []];
    while (walker.nextNode()) nodes.push(walker.currentNode);
    (root instanceof Text ? [root] : nodes).forEach(translate);
  }

  new MutationObserver((changes) => {
    for (const { type, target, addedNodes } of changes) {
      (type === "childList" ? addedNodes : [target]).forEach(translateAll);
    }
  }).observe(document.body, { subtree: true, childList: true, characterData: true });
  translateAll(document.body);

  // Returns the first stretch of Dash's text that the page does not show, in either language.
  window.staleText = () => {
    const textOf = (child) => {
      if (Array.isArray(child)) return child.map(textOf).join("");
      if (!child?.props) return String(child ?? "");
      const { children, id, className } = child.props;
      const isFilledByOthers = child.namespace !== "dash_html_components" || children == null;
      return isFilledByOthers ? (id || className ? "\0" : "") : textOf(children);
    };
    const shown = original(document.getElementById("shell").textContent);
    let at = 0;
    for (const stretch of textOf(dash_component_api.getLayout("shell")).split("\0")) {
      at = shown.indexOf(stretch, at);
      if (at < 0) return stretch;
      at += stretch.length;
    }
    return null;
  };
};
