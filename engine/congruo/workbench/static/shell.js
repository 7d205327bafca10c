// Shows the screen that the address names: `#/revise/dtf03` is Revise, which is given ["dtf03"].

import { byId, make } from "./dom.js";
import { showProject } from "./project.js";
import { refusalNotice } from "./server.js";

/** @type {Record<string, () => Promise<{show: (screen: HTMLElement, address: string[]) => Promise<void>}>>} */
const SCREENS = {
  day: () => import("./day/screen.js"),
  revise: () => import("./revise/screen.js"),
  audit: () => import("./audit/screen.js"),
};

async function follow() {
  const [name, ...rest] = location.hash.slice(2).split("/").map(decodeURIComponent);
  const chosen = Object.hasOwn(SCREENS, name) ? name : "day";
  for (const link of byId("top").querySelectorAll("a")) {
    link.ariaCurrent = link.hash === `#/${chosen}` ? "page" : null;
    if (link.ariaCurrent) document.title = `${link.textContent} · congruo`;
  }
  const screen = make("div"); // a screen that is slow to draw must not land on the next one
  byId("screen").replaceChildren(screen);
  try {
    await (await SCREENS[chosen]()).show(screen, rest);
  } catch (error) {
    screen.append(refusalNotice(error));
  }
}

showProject();
addEventListener("hashchange", () => location.hash.startsWith("#/") && follow());
await follow();
