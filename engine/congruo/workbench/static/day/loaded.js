// The day that is loaded, for every screen. It lasts as long as the browser's tab.

import { say } from "/files/report/words.js";

/** @import { Day } from "answers" */

/**
 * @typedef {Day & {names?: string[], saveAs?: string}} LoadedDay `names` are those of its files, of which the example
 *   has none. `saveAs` is the name under which its picks are to be saved as a layout.
 */

const KEY = "congruo-day";

/**
 * The day as the user loaded it, without any what-if.
 * @returns {LoadedDay | null}
 */
export const loadedDay = () => JSON.parse(sessionStorage.getItem(KEY) ?? "null");

/** @param {LoadedDay | null} day */
export const setLoadedDay = (day) => sessionStorage.setItem(KEY, JSON.stringify(day));

/**
 * The loaded day if it is for this rule set, or else the rule set's example.
 * @param {string} ruleset
 * @returns {LoadedDay}
 */
export function dayFor(ruleset) {
  const day = loadedDay();
  return day?.ruleset === ruleset ? day : { ruleset, upload: null };
}

/**
 * What the user would call a day's data.
 * @param {LoadedDay} day
 */
export function dataName({ names }) {
  if (!names) return say("the example");
  return names.length === 1 ? names[0] : say("{count} files", { count: names.length });
}
