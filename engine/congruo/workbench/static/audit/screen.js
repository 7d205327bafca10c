import { make } from "../dom.js";

/** @param {HTMLElement} screen */
export async function show(screen) {
  screen.append(make("h1", {}, "Audit"));
}
