// A held result's tables and inputs, which the server pages.

import { address } from "/files/report/dom.js";
import { explorer, resultRows, sheetTabs, subsetsOf } from "/files/report/explorer.js";
import { field, make } from "../dom.js";
import { call, Refusal } from "../server.js";

/** @import { Linker, Query, Row, Sheet } from "/files/report/explorer.js" */
/** @import { InputCell } from "./trace.js" */

/**
 * Where the user was, so that a result that is drawn again opens there.
 * @typedef {{tab?: string, table?: string, input?: string, batch?: number, queries?: Record<string, Partial<Query>>}} Position
 */

/** @type {(sheet: Sheet) => Linker} */
export const traceLinker = (sheet) => (row, column, text) =>
  make("a", { href: address("trace", sheet.name, row.number, column) }, text);

/** @param {string} path */
function pager(path) {
  return async (/** @type {Query} */ query) => {
    try {
      return await call(path, query);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { rows: [], total: 0, caveat: error.problems.map(({ message, hint }) => `${message} ${hint}`).join(" ") };
    }
  };
}

/**
 * A table's query is kept for as long as its columns stay the same.
 * @param {Position} position
 * @param {Sheet} sheet
 * @param {string} [subset] starts afresh, with these rows
 */
function queryOf(position, sheet, subset) {
  const key = [sheet.name, ...sheet.columns.map(({ name }) => name)].join();
  position.queries ??= {};
  if (subset !== undefined || !position.queries[key]) position.queries[key] = { subset };
  return position.queries[key];
}

/**
 * @param {string} base the address of the result on the server
 * @param {Sheet[]} sheets
 * @param {Position} position
 */
export function resultTables(base, sheets, position) {
  const tabs = sheetTabs(sheets, (sheet, subset) => {
    position.table = sheet.name;
    const draw = (/** @type {Row} */ row) => resultRows(sheet, row, traceLinker(sheet));
    return explorer(
      sheet,
      { subsets: subsetsOf(sheet), page: pager(`${base}/tables/${sheet.name}`), draw },
      queryOf(position, sheet, subset),
    );
  });
  return { element: make("div", { id: "explorer" }, tabs.elements), open: tabs.open };
}

/**
 * @param {string} base
 * @param {Position} position
 * @param {(cell: Promise<InputCell>) => void} [change] is called when a cell is picked
 * @returns {Promise<HTMLElement>}
 */
export async function inputTables(base, position, change) {
  const path = `${base}/inputs/${position.batch ?? 0}`;
  /** @type {{batches: string[], sheets: Sheet[]}} */
  const { batches, sheets } = await call(path);

  /** @type {(sheet: Sheet, row: Row & {changed?: string[]}) => HTMLElement[]} */
  function inputRow(sheet, row) {
    const cells = sheet.columns.map((column, n) => {
      const pick = () => change?.(call(`${path}/${sheet.name}/${row.number}/${column.name}`));
      const label = `Change ${column.name} in row ${row.cells[0]}, now ${row.cells[n] || "empty"}`;
      const button =
        change &&
        column.derived &&
        make("button", { type: "button", class: "cell", "aria-label": label, onclick: pick }, row.cells[n] || "–");
      return make(
        "td",
        { class: row.changed?.includes(column.name) ? `${column.kind} changed` : column.kind },
        button || row.cells[n],
      );
    });
    return [make("tr", {}, cells, make("td", { class: "action" }))];
  }

  const tabs = sheetTabs(sheets, (sheet) => {
    position.input = sheet.name;
    return explorer(
      sheet,
      { subsets: [], page: pager(`${path}/${sheet.name}`), draw: (row) => inputRow(sheet, row) },
      queryOf(position, sheet),
    );
  });
  async function showDays() {
    position.batch = days.selectedIndex;
    const other = await inputTables(base, position, change);
    element.replaceWith(other);
    other.querySelector("select")?.focus();
  }
  const days = make(
    "select",
    { onchange: showDays },
    batches.map((label, n) => new Option(label, label, false, n === position.batch)),
  );
  const help =
    change &&
    make(
      "p",
      { class: "quiet" },
      "These are the values as they were read. Pick one to try another in its place: your files stay as they are.",
    );
  const element = make("div", { id: "explorer" }, help, batches.length > 1 && field("Days", days), tabs.elements);
  if (sheets.length) tabs.open(position.input ?? "");
  return element;
}
