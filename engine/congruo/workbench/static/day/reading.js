// How each table was read, and the layout that says so.

import { count } from "/files/report/dom.js";
import { ask } from "../dialog.js";
import { field, make, prose } from "../dom.js";
import { workspace } from "../project.js";
import { call, refusalNotice } from "../server.js";
import { button } from "./button.js";
import { download } from "./downloads.js";

/**
 * @typedef {{table: string, source: string, rows: number, how: string[], headers: Record<string, string>, ignored: string[]}} Account
 * @typedef {{table: string, entry: Record<string, any>, missing: Record<string, string>, headers: string[], sources: string[]}} Offer
 * @typedef {object} Reading
 * @property {Account[]} tables
 * @property {string[]} absent the optional tables that were not given
 * @property {string[]} unused the files or sheets that are no table's
 * @property {import("./questions.js").Question[]} questions
 * @property {Offer[]} needed
 * @property {Offer[]} optional
 * @property {Record<string, Record<string, string>>} says what each column of each table means
 */

/** @param {Reading} reading */
export function accounts({ tables, absent, unused }) {
  const rows = tables.map(({ table, source, rows, how, headers, ignored }) => {
    const renamed = Object.entries(headers)
      .filter(([name, header]) => name !== header)
      .map(([name, header]) => `“${header}” as ${name}`);
    const remarks = [
      how.join("; "),
      renamed.length > 0 && `Read ${renamed.join(", ")}.`,
      ignored.length > 0 && `Not read: ${ignored.join(", ")}.`,
    ];
    return make(
      "tr",
      {},
      make("th", { scope: "row" }, table),
      make("td", {}, source),
      make("td", { class: "number" }, count(rows)),
      make(
        "td",
        {},
        remarks.map((text) => text && make("span", { class: "line" }, prose(text))),
      ),
    );
  });
  const headings = ["Table", "From", "Rows", "How it was read"].map((text) =>
    make("th", { scope: "col", class: text === "Rows" && "number" }, text),
  );
  return make(
    "div",
    { class: "accounts" },
    rows.length > 0 && make("table", {}, make("thead", {}, make("tr", {}, headings)), make("tbody", {}, rows)),
    unused.length > 0 && make("p", {}, make("b", {}, "Not read: "), `${unused.join(", ")}.`),
    absent.length > 0 && make("p", { class: "quiet" }, `Optional, and not given: ${absent.join(", ")}.`),
  );
}

const usualLayoutKey = (/** @type {string} */ ruleset) => `congruo-layout ${workspace.project} ${ruleset}`;

/**
 * The layout that was last saved for these rules.
 * @param {string} ruleset
 */
export const usualLayout = (ruleset) => localStorage.getItem(usualLayoutKey(ruleset)) ?? "";

/**
 * Keeps what was picked or answered, so that next time's files are read the same way.
 * @param {string} result
 * @param {import("./loaded.js").Day} day
 */
export function layoutOffer(result, day) {
  const outcome = make("div", { role: "status" });

  /** @param {string} name */
  async function saveAs(name) {
    const { file } = await call("/ui/day/layouts", { name, result });
    localStorage.setItem(usualLayoutKey(day.ruleset), name);
    outcome.replaceChildren(make("p", {}, "Saved as ", make("code", {}, file), "."));
  }

  if (day.saveAs) saveAs(day.saveAs).catch((error) => outcome.replaceChildren(refusalNotice(error)));
  function save() {
    const name = make("input", { type: "text", required: true });
    ask(
      "Save this layout",
      [field("Name", name, "It is saved in the project, and offered whenever you load files.")],
      "Save",
      () => saveAs(name.value),
    );
  }
  return make(
    "div",
    { class: "notice" },
    make(
      "p",
      {},
      "Your picks make a layout. Keep it, and files like these are read straight away: drop it in with them",
      workspace.project && ", or choose it from the project",
      ".",
    ),
    make(
      "div",
      { class: "actions" },
      workspace.project && button("Save the layout in the project", save),
      button("Download the layout", async () => outcome.replaceChildren(await download(result, "layout"))),
    ),
    outcome,
  );
}
