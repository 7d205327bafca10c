// A held result's tables and inputs, which the server pages.

import { make } from "/files/report/dom.js";
import { exactCell, explorer, resultRows, sheetTabs, subsetsOf, traceLinker } from "/files/report/explorer.js";
import { say } from "/files/report/words.js";
import { field } from "../forms.js";
import { called } from "../language.js";
import { call, Refusal, route } from "../server.js";

/** @import { ChangeableCell, Query, SheetData, ShownRow } from "answers" */

/**
 * Where the user was, so that a result that is drawn again opens there.
 * @typedef {{tab?: string, table?: string, input?: string, batch?: number, queries?: Record<string, Query>}} Position
 */

/** @param {"/ui/day/results/{id}/tables/{name}" | "/ui/day/results/{id}/inputs/{batch}/{name}"} path */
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
 * @param {SheetData} sheet
 * @param {string} [subset] starts afresh, with these rows
 */
function queryOf(position, sheet, subset) {
  const key = [sheet.name, ...sheet.columns.map(({ name }) => name)].join();
  position.queries ??= {};
  if (subset !== undefined || !position.queries[key]) position.queries[key] = { subset };
  return position.queries[key];
}

/**
 * @param {string} id the result's
 * @param {SheetData[]} sheets
 * @param {Position} position
 */
export function resultTables(id, sheets, position) {
  const tabs = sheetTabs(sheets, (sheet, subset) => {
    position.table = sheet.name;
    const draw = (/** @type {ShownRow} */ row) => resultRows(sheet, row, traceLinker(sheet));
    return explorer(
      sheet,
      {
        subsets: subsetsOf(sheet),
        page: pager(route("/ui/day/results/{id}/tables/{name}", { id, name: sheet.name })),
        draw,
      },
      queryOf(position, sheet, subset),
    );
  });
  return { element: make("div", { id: "explorer" }, tabs.elements), open: tabs.open };
}

/**
 * @param {string} id the result's
 * @param {Position} position
 * @param {(cell: Promise<ChangeableCell>) => void} [change] is called when a cell is picked
 * @returns {Promise<HTMLElement>}
 */
export async function inputTables(id, position, change) {
  const batch = position.batch ?? 0;
  const { batches, sheets } = await call(route("/ui/day/results/{id}/inputs/{batch}", { id, batch }));

  /** @type {(sheet: SheetData, row: ShownRow) => HTMLElement[]} */
  function inputRow(sheet, row) {
    const cells = sheet.columns.map((column, n) => {
      const cell = { id, batch, name: sheet.name, position: row.number, column: column.name };
      const text = exactCell(column, row.cells[n]);
      const pick = () => change?.(call(route("/ui/day/results/{id}/inputs/{batch}/{name}/{position}/{column}", cell)));
      const label = say("Change {column} in row {row}, now {value}", {
        column: called(column.name),
        row: row.cells[0],
        value: text || say("empty"),
      });
      const button =
        change &&
        column.derived &&
        make("button", { type: "button", class: "cell", "aria-label": label, onclick: pick }, text || "–");
      return make(
        "td",
        { class: row.changed?.includes(column.name) ? `${column.kind} changed` : column.kind },
        button || text,
      );
    });
    return [make("tr", {}, cells, make("td", { class: "action" }))];
  }

  const tabs = sheetTabs(sheets, (sheet) => {
    position.input = sheet.name;
    const page = pager(route("/ui/day/results/{id}/inputs/{batch}/{name}", { id, batch, name: sheet.name }));
    return explorer(sheet, { subsets: [], page, draw: (row) => inputRow(sheet, row) }, queryOf(position, sheet));
  });
  async function showDays() {
    position.batch = days.selectedIndex;
    const other = await inputTables(id, position, change);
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
      say("These are the values as they were read. Pick one to try another in its place: your files stay as they are."),
    );
  const element = make("div", { id: "explorer" }, help, batches.length > 1 && field(say("Days"), days), tabs.elements);
  if (sheets.length) tabs.open(position.input ?? "");
  return element;
}
