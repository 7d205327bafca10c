// What a what-if moved, against the day as it was loaded.

import { address, count, words } from "/files/report/dom.js";
import { make } from "../dom.js";

/**
 * @typedef {{key: string[], column: string | null, old: string, new: string, by: string, number: number | null}} Moved
 * @typedef {{name: string, says: string, movements: string[], keys: string[], total: number, changes: Moved[]}} MovedTable
 * @typedef {{findings: {old: string, new: string}[], tables: MovedTable[], uncompared: string[]}} Moves
 */

/** @param {Moves} moves */
export function movesView({ findings, tables, uncompared }) {
  const headlines = findings.map((each) =>
    make(
      "li",
      {},
      make("b", {}, each.new || "None"),
      make("span", { class: "line quiet" }, `Before: ${each.old || "none"}`),
    ),
  );
  return make(
    "div",
    { class: "moves" },
    !tables.length && make("p", { class: "lead" }, "No outcome moved."),
    make("ul", {}, headlines),
    uncompared.length > 0 && make("p", {}, `Not compared, since only one side has them: ${uncompared.join(", ")}.`),
    tables.flatMap(movedTable),
  );
}

/** @param {MovedTable} table */
function movedTable({ name, says, movements, keys, total, changes }) {
  const headings = [...keys, "column", "before", "now", "by"].map((text) => make("th", { scope: "col" }, words(text)));
  const head = make("thead", {}, make("tr", {}, headings, make("td")));
  const body = make(
    "tbody",
    {},
    changes.map((change) => movedRow(name, change)),
  );
  return [
    make("h3", {}, says),
    make("div", { class: "scroll" }, make("table", { class: "narrow", "aria-label": name }, head, body)),
    total > changes.length &&
      make("p", { class: "quiet" }, `The largest ${changes.length} of ${count(total)} differences.`),
    make(
      "p",
      { class: "quiet" },
      movements.map((text) => make("span", { class: "line" }, text)),
    ),
  ];
}

/**
 * @param {string} table
 * @param {Moved} change
 */
function movedRow(table, { key, column, old, new: now, by, number }) {
  const why = column && number !== null && make("a", { href: address("trace", table, number, column) }, "Why?");
  const cells = [...key, words(column ?? "the whole row"), old, now, by, why];
  return make(
    "tr",
    {},
    cells.map((cell) => make("td", {}, cell)),
  );
}
