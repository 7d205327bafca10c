// The day that is loaded, for every screen. It lasts as long as the browser's tab.

/** @import { Day } from "answers" */

/**
 * @typedef {Day & {label: string, saveAs?: string}} LoadedDay `label` is what the user would call it, such as
 *   "the example" or "4 files". `saveAs` is the name under which its picks are to be saved as a layout.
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
  return day?.ruleset === ruleset ? day : { ruleset, upload: null, label: "the example" };
}
