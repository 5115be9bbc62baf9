// These are the parts that the map's dialogs share.

import { byId, create } from "../dom.js";

/**
 * Shows a modal dialog, which is removed when it closes.
 * @type {(id: string, title: string, ...content: Node[]) => HTMLDialogElement}
 */
export function showDialog(id, title, ...content) {
  byId(id)?.remove();
  const dialog = create("dialog", { id, className: "map-dialog", ariaLabel: title });
  const header = create("header");
  header.append(
    create("h2", { textContent: title }),
    button("Close", () => dialog.close()),
  );
  dialog.append(header, ...content);
  dialog.onclose = () => dialog.remove();
  document.body.appendChild(dialog).showModal();
  return dialog;
}

/** @type {(label: string, onclick: () => unknown) => HTMLButtonElement} */
export const button = (label, onclick) =>
  create("button", { type: "button", className: "button", textContent: label, onclick });

/** @type {(tag: keyof HTMLElementTagNameMap, className: string, ...children: (Node | string)[]) => HTMLElement} */
export function holding(tag, className, ...children) {
  const element = create(tag, className ? { className } : {});
  element.append(...children);
  return element;
}

/**
 * Asks a route of callbacks/map/outline.py. A failure comes back as something to `say`.
 * @type {(route: string, body?: BodyInit) => Promise<Json>}
 */
export async function ask(route, body) {
  const url = `${byId("shell").dataset.prefix}${route}`;
  const response = await fetch(url, body ? { method: "POST", body } : {});
  const reply = await response.json().catch(Object);
  return response.ok ? reply : { say: reply.error?.message ?? "The server could not do that." };
}

/** @param {Download} file */
export function save({ filename, type, content }) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  create("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
