// The row of the loaded day, or of the example, whose values a formula's hover shows.

import { dayFor } from "../day/loaded.js";
import { field, make } from "../dom.js";
import { call, Refusal, work } from "../server.js";
import { currentDraft } from "./draft.js";

/** @import { Address } from "./revision.js" */
/** @typedef {{result: string, table: string | null, total: number, rows: {batch: number, position: number, label: string}[]}} Listed */

/** @type {Map<string | null, {label: string, search: string}>} by table, so that the choice outlasts a page */
const chosen = new Map();

/** @param {Address} address */
export function rowChoice(address) {
  const day = dayFor(currentDraft().ruleset);
  const search = make("input", { type: "search", size: 14 });
  search.addEventListener("change", () => list(search.value));
  const select = make("select", { onchange: remember });
  const note = make("p", { class: "quiet", role: "status" });
  const fields = [field(`Show values in this row of ${day.label}`, select), field("Find a row", search)];
  const element = make("div", { class: "row-choice" }, make("div", { class: "actions" }, fields), note);
  /** @type {Listed | undefined} */
  let listed;
  /** The unsaved files that `listed` was run with. */
  let ranWith = "";
  const unsaved = () => JSON.stringify(currentDraft().files);

  function remember() {
    if (listed) chosen.set(listed.table, { label: select.value, search: search.value });
  }

  /**
   * If the rules cannot run as they are, the last run stays.
   * @param {string} [words]
   */
  async function list(words) {
    const files = unsaved();
    const body = {
      draft: currentDraft(),
      day,
      address,
      search: words,
      earlier: files === ranWith ? listed?.result : "",
    };
    try {
      listed = /** @type {Listed} */ (await work("Running the day", "/ui/revise/rows", body));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!listed) note.textContent = `There are no values yet. ${error.message.replaceAll("`", "")}`;
      return;
    }
    ranWith = files;
    const { rows, total, table } = listed;
    const before = chosen.get(table);
    if (words === undefined && before?.search) {
      search.value = before.search;
      return list(before.search);
    }
    select.replaceChildren(...rows.map(({ label }) => make("option", { selected: label === before?.label }, label)));
    element.hidden = !table;
    note.textContent = total ? "" : `No row of ${table} was found.`;
    if (total > rows.length) note.textContent = `The first ${rows.length} of ${total.toLocaleString("en-GB")} rows.`;
    remember();
  }

  let listing = list();

  /**
   * @param {string} name
   * @returns {Promise<string>} a sentence, or nothing if the name has no one value
   */
  async function describeValue(name) {
    await listing;
    listing = list(search.value);
    await listing;
    if (!listed) return "";
    const row = listed.rows[select.selectedIndex];
    const { value } = await call(`/ui/revise/results/${listed.result}/value`, { name, table: listed.table, ...row });
    const caveat = ranWith === unsaved() ? "" : " (before your last edit, which does not run)";
    return value === null ? "" : `= ${value}${caveat}`;
  }

  return { element, describeValue };
}
