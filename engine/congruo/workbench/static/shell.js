// Shows the screen that the address names: `#/revise/dtf03` is Revise, which is given ["dtf03"].

import { byId, make } from "/files/report/dom.js";
import { showAudit } from "./audit/screen.js";
import { showDay } from "./day/screen.js";
import { languageSwitch } from "./language.js";
import { showLedger } from "./ledger.js";
import { mustChooseRules, rulesChoice, showProject } from "./project.js";
import { settle } from "./revise/draft.js";
import { showRevise } from "./revise/screen.js";
import { refusalNotice } from "./server.js";

/** @type {Record<string, (screen: HTMLElement, address: string[]) => Promise<void>>} */
const SCREENS = { day: showDay, revise: showRevise, audit: showAudit, ledger: showLedger };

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
    if (mustChooseRules()) screen.append(...rulesChoice());
    else await SCREENS[chosen](screen, rest);
  } catch (error) {
    screen.append(refusalNotice(error));
  }
}

showProject();
byId("top").append(languageSwitch(settle));
addEventListener("hashchange", () => location.hash.startsWith("#/") && follow());
await follow();
