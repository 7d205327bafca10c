// What is too wide for the panel beside the rules.

import { make } from "../dom.js";

/**
 * @param {string} title
 * @param {...HTMLElement} content
 */
export function showWide(title, ...content) {
  function onclose() {
    dialog.querySelector("dialog")?.close();
    dialog.remove();
  }
  const close = make("button", { type: "button", onclick: () => dialog.close() }, "Close");
  const heading = make("div", { class: "heading" }, make("h2", {}, title), close);
  /** @type {HTMLDialogElement} */
  const dialog = make("dialog", { class: "form whole", "aria-label": title, onclose }, heading, content);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
