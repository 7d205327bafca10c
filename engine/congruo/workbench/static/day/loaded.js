// The day that is loaded, for every screen. It lasts as long as the browser's tab.

/**
 * The server's `Day` (day/days.py). With no `upload` it is the rule set's example.
 * @typedef {object} Day
 * @property {string} ruleset
 * @property {string | null} [upload]
 * @property {string} [label] what the user would call it, such as "the example" or "4 files"
 * @property {string | null} [at]
 * @property {string | null} [revision]
 * @property {Record<string, string>} [readings]
 * @property {string | null} [decimal]
 * @property {string | null} [encoding]
 * @property {boolean} [drafts]
 * @property {Record<string, Record<string, any>>} [picks]
 * @property {string} [saveAs] the name under which its picks are to be saved as a layout
 */

const KEY = "congruo-day";

/**
 * The day as the user loaded it, without any what-if.
 * @returns {Day | null}
 */
export const loadedDay = () => JSON.parse(sessionStorage.getItem(KEY) ?? "null");

/** @param {Day | null} day */
export const setLoadedDay = (day) => sessionStorage.setItem(KEY, JSON.stringify(day));

/**
 * The loaded day if it is for this rule set, or else the rule set's example.
 * @param {string} ruleset
 * @returns {Day}
 */
export function dayFor(ruleset) {
  const day = loadedDay();
  return day?.ruleset === ruleset ? day : { ruleset, upload: null, label: "the example" };
}
