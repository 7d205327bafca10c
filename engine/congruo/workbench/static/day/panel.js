// The side panel, for a trace or a clause. Back retraces the way.

import { make } from "../dom.js";
import { refusalNotice } from "../server.js";
import { button } from "./button.js";

export function sidePanel() {
  /** @type {HTMLElement[]} */
  const trail = [];
  const content = make("div", { id: "content" });
  const close = () => element.close();
  const bar = make("div", { class: "bar" }, button("Back", back), button("Close", close));
  /** @type {HTMLDialogElement} */
  const element = make("dialog", { id: "panel", onclick: closeIfOutside }, bar, content);

  /** @param {MouseEvent} event */
  function closeIfOutside(event) {
    if (event.target === element && event.clientX < element.getBoundingClientRect().left) close();
  }

  function back() {
    trail.pop();
    if (trail.length) showLast();
    else close();
  }

  function showLast() {
    content.replaceChildren(trail[trail.length - 1]);
    const heading = content.querySelector("h2");
    element.ariaLabel = heading?.textContent ?? "Details";
    heading?.setAttribute("tabindex", "-1");
    heading?.focus({ preventScroll: true });
    element.scrollTop = 0;
  }

  /** @param {() => Promise<HTMLElement> | HTMLElement} draw */
  async function open(draw) {
    const place = make("div", {}, make("p", { class: "quiet", role: "status" }, "Working it out…"));
    if (!element.open) {
      trail.length = 0;
      element.showModal();
    }
    trail.push(place);
    showLast();
    try {
      place.replaceChildren(await draw());
    } catch (error) {
      place.replaceChildren(refusalNotice(error));
    }
    if (trail.at(-1) === place) showLast();
  }

  return { element, open, close };
}
