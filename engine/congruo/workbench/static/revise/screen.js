// Revise: `#/revise/RULESET/REVISION`.

import { make } from "../dom.js";
import { choose } from "./draft.js";
import { showLive } from "./live.js";

/**
 * @param {HTMLElement} screen
 * @param {string[]} address
 */
export async function show(screen, [ruleset = "dtf03", revision = "rev12"]) {
  const live = make("aside", { id: "live", "aria-label": "What the changes do" });
  screen.append(make("h1", {}, "Revise"), make("div", { class: "revise" }, make("div"), live));
  choose(ruleset, revision);
  showLive(live);
}
