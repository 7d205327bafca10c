// From typed or pasted cells to a change: how they were read, and which clause is behind them.

import { make } from "/files/report/dom.js";
import { ask, field, withMark } from "../forms.js";
import { call, Refusal } from "../server.js";
import { askClause } from "./citing.js";
import { currentDraft, edit, inTurn } from "./draft.js";
import { nameOf } from "./revision.js";

/** @import { EditableTable, Paste, RowChange } from "answers" */
/** @import { Desk } from "./revision.js" */

/**
 * A typed cell is taken at once if this revision has already chosen its row's clause. A paste is always shown first.
 * @param {Desk} desk
 * @param {EditableTable} grid
 * @param {{rows?: Record<string, Record<string, string>>, paste?: Paste}} cells
 * @param {() => void} putBack makes the cell show what the draft holds
 * @returns {Promise<boolean>} whether the draft now holds all that was typed
 */
export async function changeCells(desk, grid, cells, putBack) {
  const draft = currentDraft();
  /** @param {string} [mark] */
  function read(mark) {
    const body = { address: grid.address, ...cells, mark };
    return inTurn(() => call("/ui/revise/cells", { draft: { ...draft, files: currentDraft().files }, ...body }));
  }
  try {
    const { changes, settings } = await withMark(read);
    const row = changes.length === 1 ? grid.rows.find((each) => nameOf(each) === nameOf(changes[0])) : undefined;
    if (row?.cites_anew && !cells.paste) {
      await edit("/ui/revise/amend", { settings }, draft);
      await desk.refresh();
      return true;
    }
    putBack();
    if (changes.length) {
      const addresses = changes.map((change) => change.address);
      const added = changes.find((change) => change.state === "new");
      const then = () => (added ? desk.reveal(added.address) : desk.refresh());
      const change = async () => ({ settings, addresses });
      askClause(desk, "The change", [changeList(changes)], row?.cites ?? [], change, then);
    } else if (cells.paste) {
      desk.showRefusal(Refusal.of("The pasted cells are the same as those here, so nothing was changed."));
    }
    return !changes.length;
  } catch (error) {
    putBack();
    desk.showRefusal(error);
    return false;
  }
}

/** @param {RowChange[]} changes */
function changeList(changes) {
  const items = changes.map((change) => {
    const cells = change.cells.map((cell) =>
      make("span", { class: "line" }, `${cell.column}: ${cell.old || "empty"} → `, make("b", {}, cell.new || "empty")),
    );
    const state = change.state !== "changed" && make("span", { class: "tag edited" }, change.state);
    return make("tr", {}, make("th", {}, make("code", {}, nameOf(change)), " ", state), make("td", {}, cells));
  });
  return make("div", { class: "changed-cells" }, make("table", {}, make("tbody", {}, items)));
}

/**
 * @param {Desk} desk
 * @param {EditableTable} grid
 * @param {string} title
 */
export function addRow(desk, grid, title) {
  const isFigure = grid.address[0] === "parameters";
  const keys = grid.key.map((name) => make("input", { type: "text", name, required: true }));
  const cells = grid.columns.map(({ name }) => make("input", { type: "text", name, required: isFigure }));
  const help = isFigure ? ["A name for formulas, such as notice_period.", "With its unit, such as 30 min."] : [];
  const fields = [
    ...keys.map((input) => field(input.name, input, help[0])),
    ...cells.map((input) => field(input.name, input, help[1])),
  ];
  ask(title, [make("div", { class: "fields" }, fields)], "Go on", async () => {
    const name = keys.map((input) => input.value.trim()).join(", ");
    if (grid.rows.some((row) => nameOf(row) === name)) throw Refusal.of(`\`${name}\` is there already.`);
    const rows = { [name]: Object.fromEntries(cells.map((input) => [input.name, input.value])) };
    setTimeout(() => changeCells(desk, grid, { rows }, () => {}));
  });
}
