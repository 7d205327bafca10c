// What the report, the book and the workbench build their pages with.
// A page's scripts are joined into one module, and the workbench imports those that export something.
// Text reaches the page only through `make`, and so stays text.

import { languageCode, say } from "./words.js";

/**
 * An attribute that is a function is a listener, such as `onclick`. One that is false, null or undefined is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} attributes
 * @param {...any} children nodes and texts, in lists of any depth, among which an empty value is passed over
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== null && value !== undefined) element.setAttribute(name, String(value));
  }
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

/**
 * A button that submits no form.
 * @param {any} label
 * @param {() => unknown} onclick
 * @param {string} [name] what a screen reader says, where the label alone is not enough
 */
export const button = (label, onclick, name) => make("button", { type: "button", "aria-label": name, onclick }, label);

/**
 * Wires the side panel's dialog, and gives the function that shows something in it.
 * @param {HTMLDialogElement} dialog it holds #back, #close and #content
 * @param {() => unknown} back
 * @param {() => unknown} close
 */
export function panelShower(dialog, back, close) {
  dialog.querySelector("#back")?.addEventListener("click", back);
  dialog.querySelector("#close")?.addEventListener("click", close);
  dialog.addEventListener("cancel", close);
  dialog.addEventListener("click", (event) => {
    if (event.target === dialog && event.clientX < dialog.getBoundingClientRect().left) close();
  });
  return (/** @type {HTMLElement} */ content) => {
    dialog.querySelector("#content")?.replaceChildren(content);
    if (!dialog.open) dialog.showModal();
    const heading = content.querySelector("h2");
    dialog.ariaLabel = heading?.textContent ?? say("Details");
    heading?.setAttribute("tabindex", "-1");
    heading?.focus({ preventScroll: true });
    dialog.scrollTop = 0;
  };
}

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} name */
export const words = (name) => name.replaceAll("_", " ");
/** @param {...(string | number)} parts */
export const address = (...parts) => "#" + parts.join("/").split("/").map(encodeURIComponent).join("/");
export const collator = new Intl.Collator(languageCode, { numeric: true });

addEventListener("beforeprint", () => {
  const closed = [...document.querySelectorAll("details.printed:not([open])")];
  for (const details of closed) details.toggleAttribute("open", true);
  addEventListener("afterprint", () => closed.map((details) => details.toggleAttribute("open", false)), { once: true });
});
