// A page's scripts are joined into one module, and the workbench imports those that export something.
// Text reaches the page only through `make`, and so stays text.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, any>} attributes
 * @param {...any} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

/** @param {string} id */
export const byId = (id) => document.getElementById(id);
/** @param {number} number */
export const count = (number) => number.toLocaleString("en-GB");
/** @param {string} name */
export const words = (name) => name.replaceAll("_", " ");
/** @param {...(string | number)} parts */
export const address = (...parts) => "#" + parts.join("/").split("/").map(encodeURIComponent).join("/");
export const collator = new Intl.Collator("en", { numeric: true });

addEventListener("beforeprint", () => {
  const closed = [...document.querySelectorAll("details.printed:not([open])")];
  for (const details of closed) details.toggleAttribute("open", true);
  addEventListener("afterprint", () => closed.map((details) => details.toggleAttribute("open", false)), { once: true });
});
