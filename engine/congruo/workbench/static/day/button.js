import { make } from "../dom.js";

/**
 * A button that submits no form.
 * @param {string} words
 * @param {() => unknown} onclick
 * @param {string} [name] what a screen reader says, where the words alone are not enough
 */
export const button = (words, onclick, name) => make("button", { type: "button", "aria-label": name, onclick }, words);
