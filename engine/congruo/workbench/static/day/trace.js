// One value's reason and trace, for the side panel.

import { button, make } from "/files/report/dom.js";
import { traceLinker } from "/files/report/explorer.js";
import { drawTrace, inputCells, inputsIn, inputsTable, proposalBanner, traceHeading } from "/files/report/steps.js";
import { count, say } from "/files/report/words.js";
import { called } from "../language.js";
import { call, route } from "../server.js";
import { amount } from "./whatif.js";

/** @import { ChangeableCell, SheetData, ShownStep, TracedValue } from "answers" */

const OPEN_CELLS = 12;

/** @typedef {Pick<TracedValue, "row" | "keys" | "choices"> & {sheet: SheetData, column: string}} Outcome a traced value */

/**
 * @typedef {object} TraceActions
 * @property {(cell: ChangeableCell, outcome: Outcome) => Node[]} [forCell] buttons beside each input cell
 * @property {(outcome: Outcome) => Node[]} [forOutcome] what stands under the row's values
 */

/**
 * @param {string} id the result's
 * @param {SheetData} sheet
 * @param {string} number the row's
 * @param {string} column
 * @param {TraceActions} actions
 */
export async function traceSection(id, sheet, number, column, { forCell, forOutcome }) {
  const path = route("/ui/day/results/{id}/tables/{name}/{number}/{column}", { id, name: sheet.name, number, column });
  const { row, keys, root, cells, choices } = await call(path);
  const outcome = { sheet, row, column, keys, choices };
  /** @param {string} place */
  function beside(place) {
    const cell = cells[place];
    const actions = make("td", { class: "action" }, cell && forCell?.(cell, outcome));
    return [make("td", { class: "quiet" }, cell?.about), actions];
  }
  const inputs = [...inputCells(root, beside), ...foldedCells(root, Object.values(cells), beside)];
  function showInputs() {
    inputs[0].scrollIntoView();
    inputs[1].querySelector("button")?.focus({ preventScroll: true });
  }
  const [controls, ...tree] = drawTrace(root);
  if (forCell && inputs.length) controls.append(" ", button(say("Change an input, or seek a value"), showInputs));
  const heading = traceHeading(sheet, row, column, root.value, traceLinker(sheet));
  return make("section", {}, heading, forOutcome?.(outcome), proposalBanner(root), controls, tree, inputs);
}

/**
 * The input cells behind a trace's folded steps, such as a guarantee behind a rejection, table by table.
 * @param {ShownStep} root
 * @param {ChangeableCell[]} cells
 * @param {(place: string) => Node[]} beside
 */
function foldedCells(root, cells, beside) {
  const shown = new Map(inputsIn(root));
  const folded = cells.filter(({ place }) => !shown.has(place));
  const tables = [...Map.groupBy(folded, ({ table }) => table)].map(([table, own]) => {
    const rows = inputsTable(
      own.map((cell) => [cell.place, amount(cell)]),
      beside,
    );
    return make(
      "details",
      { open: own.length <= OPEN_CELLS },
      make("summary", {}, `${called(table)} (${count(own.length)})`),
      rows,
    );
  });
  return tables.length ? [make("h3", {}, say("The input cells behind its folded steps")), ...tables] : [];
}
