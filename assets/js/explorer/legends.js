// Writes a figure's legend in its card's heading, where nothing that moves can cross it.

import { create } from "../dom.js";

/**
 * Plotly's names are escaped text, which may hold subscripts and superscripts.
 * @type {(name: string) => HTMLElement[]}
 */
function wordsOf(name) {
  const { childNodes } = new DOMParser().parseFromString(name, "text/html").body;
  return Array.from(childNodes, ({ nodeName, textContent }) =>
    create(nodeName === "SUB" ? "sub" : nodeName === "SUP" ? "sup" : "span", { textContent }),
  );
}

/** @type {(box: HTMLElement, figure: Figure) => void} */
export function showLegend(box, { data, layout }) {
  const heading = box.previousElementSibling;
  if (heading?.tagName !== "HEADER") return;
  const named = data.filter(
    ({ name, line, type, showlegend }) => name && (line || type === "bar") && showlegend !== false,
  );
  // A lone curve is named by the heading.
  const entries = (layout.meta?.hasTextLegend && named.length > 1 ? named : []).map(
    ({ name, line, marker, meta }) => {
      const { width, dash, color } = line ?? { width: 8, dash: "solid", color: marker?.color };
      const pattern = { solid: "solid", dot: "dotted" }[String(dash)] ?? "dashed";
      return [name, `${width}px ${pattern} ${color}`, meta?.role ?? ""];
    },
  );
  /** @type {HTMLElement | null} */
  let legend = heading.querySelector(".chart-legend");
  if ((legend?.dataset.entries ?? "") === String(entries)) return;
  legend ??= heading.appendChild(create("div", { className: "chart-legend" }));
  legend.dataset.entries = String(entries);
  legend.replaceChildren(
    ...entries.map(([name, stroke, role]) => {
      const entry = create("span");
      entry.style.setProperty("--stroke", stroke);
      entry.dataset.role = role;
      entry.append(...wordsOf(name));
      return entry;
    }),
  );
}
