// Building the page. Text reaches it only through `make`, and so stays text.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * An attribute that starts with `on` is a listener. One that is false, null or undefined is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} attributes
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== null && value !== undefined) element.setAttribute(name, String(value));
  }
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [help]
 */
export function field(label, control, help) {
  return make(
    "label",
    { class: "field" },
    make("span", {}, label),
    control,
    help && make("small", { class: "quiet" }, help),
  );
}

/**
 * A message of the engine's, with what stands between backquotes as code.
 * @param {string} text
 */
export const prose = (text) => text.split("`").map((part, n) => (n % 2 ? make("code", {}, part) : part));
