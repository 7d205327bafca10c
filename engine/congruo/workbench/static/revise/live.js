// Beside the rules: what the changes do.

/** @param {HTMLElement} element */
export function showLive(element) {
  element.replaceChildren();
}
