// The row of the loaded day, or of the example, whose values a formula's hover shows.

import { make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { dataName, dayFor } from "../day/loaded.js";
import { field } from "../forms.js";
import { call, Refusal, route, work } from "../server.js";
import { currentDraft } from "./draft.js";

/** @import { ListedRows } from "answers" */
/** @import { Address } from "./revision.js" */

/** @type {Map<string | null, {label: string, search: string}>} by table, so that the choice outlasts a page */
const chosen = new Map();

/** @param {Address} address */
export function rowChoice(address) {
  const day = dayFor(currentDraft().ruleset);
  const search = make("input", { type: "search", size: 14 });
  search.addEventListener("change", () => list(search.value));
  const select = make("select", { onchange: remember });
  const note = make("p", { class: "quiet", role: "status" });
  const fields = [
    field(say("Show values in this row of {data}", { data: dataName(day) }), select),
    field(say("Find a row"), search),
  ];
  const element = make("div", { class: "row-choice" }, make("div", { class: "actions" }, fields), note);
  /** @type {ListedRows | undefined} */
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
      listed = await work(say("Running the day"), "/ui/revise/rows", body);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!listed) note.textContent = say("There are no values yet. {why}", { why: error.message.replaceAll("`", "") });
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
    note.textContent = total ? "" : say("No row of {table} was found.", { table });
    if (total > rows.length)
      note.textContent = say("The first {shown} of {total} rows.", { shown: rows.length, total });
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
    const value = await call(route("/ui/revise/results/{id}/value", { id: listed.result }), {
      name,
      table: listed.table,
      ...row,
    });
    if (value === null) return "";
    return ranWith === unsaved()
      ? `= ${value}`
      : say("= {value} (before your last edit, which does not run)", { value });
  }

  return { element, describeValue };
}
