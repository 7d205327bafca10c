// A short form in a dialog.

import { make } from "./dom.js";
import { refusalNotice } from "./server.js";

/**
 * The dialog stays open, with the reason, for as long as `submit` is refused.
 * @param {string} title
 * @param {HTMLElement[]} content
 * @param {string} action the button's words
 * @param {(signal: AbortSignal) => Promise<unknown>} submit the signal tells it that the dialog was closed
 */
export function ask(title, content, action, submit) {
  const closed = new AbortController();
  const trouble = make("div");
  const confirm = make("button", { class: "primary" }, action);
  const cancel = make("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit(closed.signal);
      dialog.close();
    } catch (error) {
      trouble.replaceChildren(refusalNotice(error));
    } finally {
      confirm.disabled = false;
    }
  }
  const form = make(
    "form",
    { onsubmit },
    make("h2", {}, title),
    content,
    trouble,
    make("div", { class: "actions" }, confirm, cancel),
  );
  /** @type {HTMLDialogElement} */
  const dialog = make("dialog", { class: "form", "aria-label": title, onclose: () => dialog.remove() }, form);
  dialog.addEventListener("close", () => closed.abort());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
