// One value's reason and trace, for the side panel.

import { drawTrace, inputCells, proposalBanner, traceHeading } from "/files/report/steps.js";
import { make } from "../dom.js";
import { call } from "../server.js";
import { button } from "./button.js";
import { traceLinker } from "./tables.js";

/**
 * @typedef {object} InputCell
 * @property {string} table
 * @property {number} row
 * @property {string} column
 * @property {string} value
 * @property {string} place its file, row and column, in words
 * @property {Record<string, string>} keys
 * @property {Record<string, string>} values all those of its row
 * @property {string} about what its row is of, in words
 * @property {string} says
 * @property {string} kind
 * @property {string} unit
 * @property {string[]} choices
 */

/**
 * @typedef {object} Outcome a traced value
 * @property {import("/files/report/explorer.js").Sheet} sheet
 * @property {import("/files/report/explorer.js").Row} row
 * @property {string} column
 * @property {Record<string, string>} keys those that pick its row
 * @property {Record<string, string[]>} choices the codes of each column that has them
 */

/**
 * @typedef {object} TraceActions
 * @property {(cell: InputCell, outcome: Outcome) => Node[]} [forCell] buttons beside each input cell
 * @property {(outcome: Outcome) => Node[]} [forOutcome] what stands under the row's values
 */

/**
 * @param {string} base the address of the result on the server
 * @param {Outcome["sheet"]} sheet
 * @param {string} number the row's
 * @param {string} column
 * @param {TraceActions} actions
 */
export async function traceSection(base, sheet, number, column, { forCell, forOutcome }) {
  const { row, keys, root, cells, choices } = await call(`${base}/tables/${sheet.name}/${number}/${column}`);
  const outcome = { sheet, row, column, keys, choices };
  /** @param {string} place */
  function beside(place) {
    const cell = cells[place];
    const actions = make("td", { class: "action" }, cell && forCell?.(cell, outcome));
    return [make("td", { class: "quiet" }, cell?.about), actions];
  }
  const inputs = inputCells(root, beside);
  function showInputs() {
    inputs[0].scrollIntoView();
    inputs[1].querySelector("button")?.focus({ preventScroll: true });
  }
  const [controls, ...tree] = drawTrace(root);
  if (forCell && inputs.length) controls.append(" ", button("Change an input, or seek a value", showInputs));
  const heading = traceHeading(sheet, row, column, root.value, traceLinker(sheet));
  return make("section", {}, heading, forOutcome?.(outcome), proposalBanner(root), controls, tree, inputs);
}
