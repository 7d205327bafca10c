// From typed or pasted cells to a change: how they were read, and which clause is behind them.

import { make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { ask, field, selectOf, withMark } from "../forms.js";
import { call, Refusal } from "../server.js";
import { askClause } from "./citing.js";
import { currentDraft, edit, inTurn } from "./draft.js";
import { nameOf } from "./revision.js";
import { columnName, stateName } from "./terms.js";

/** @import { ColumnQuestion, EditableTable, Paste, PastedColumns, RowChange } from "answers" */
/** @import { Desk } from "./revision.js" */

const LEFT_OUT = "-";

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
    const { question, changes, settings } = await withMark(read);
    if (question && cells.paste) {
      const { paste } = cells;
      askColumns(grid, question, (columns) => changeCells(desk, grid, { paste: { ...paste, columns } }, putBack));
      return false;
    }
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
      askClause(desk, say("The change"), [changeList(grid, changes)], row?.cites ?? [], change, then);
    } else if (cells.paste) {
      desk.showRefusal(Refusal.of(say("The pasted cells are the same as those here, so nothing was changed.")));
    }
    return !changes.length;
  } catch (error) {
    putBack();
    desk.showRefusal(error);
    return false;
  }
}

/**
 * @param {EditableTable} grid
 * @param {ColumnQuestion} question
 * @param {(columns: PastedColumns) => unknown} then
 */
function askColumns(grid, { lines, likely }, then) {
  const names = [...grid.key, ...grid.columns.map((column) => column.name)];
  const choices = {
    "": say("Choose…"),
    ...Object.fromEntries(names.map((name) => [name, columnName(grid, name)])),
    [LEFT_OUT]: say("Leave it out"),
  };
  const selects = likely.names.map((name, n) =>
    selectOf(choices, name, {
      name: `column-${n + 1}`,
      "aria-label": say("Column {number}", { number: n + 1 }),
      required: true,
    }),
  );
  const headings = make("input", { type: "checkbox", name: "headings", checked: likely.has_headings });
  /** @type {(tag: "th" | "td", cells: unknown[]) => HTMLElement} */
  const row = (tag, cells) =>
    make(
      "tr",
      {},
      cells.map((cell) => make(tag, {}, cell)),
    );
  const table = make(
    "table",
    {},
    row("th", selects),
    lines.map((line) => row("td", line)),
  );
  const content = [
    make("p", {}, say("What you pasted starts like this. Say where each column goes.")),
    make("div", { class: "scroll" }, table),
    make("label", {}, headings, " ", say("The first line holds headings")),
  ];
  ask(say("Which column is which?"), content, say("Go on"), async () => {
    const chosen = selects.map((select) => (select.value === LEFT_OUT ? "" : select.value));
    const twice = chosen.find((name, n) => name && chosen.indexOf(name) < n);
    if (twice) throw Refusal.of(say("Only one column can go to `{name}`.", { name: columnName(grid, twice) }));
    setTimeout(() => then({ names: chosen, has_headings: headings.checked }));
  }).classList.add("pasted");
}

/**
 * @param {EditableTable} grid
 * @param {RowChange[]} changes
 */
function changeList(grid, changes) {
  const items = changes.map((change) => {
    const cells = change.cells.map((cell) =>
      make(
        "span",
        { class: "line" },
        `${columnName(grid, cell.column)}: ${cell.old || say("empty")} → `,
        make("b", {}, cell.new || say("empty")),
      ),
    );
    const state = change.state !== "changed" && make("span", { class: "tag edited" }, stateName(change.state));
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
  const help = isFigure
    ? [say("A name for formulas, such as notice_period."), say("With its unit, such as 30 min.")]
    : [];
  const fields = [
    ...keys.map((input) => field(columnName(grid, input.name), input, help[0])),
    ...cells.map((input) => field(columnName(grid, input.name), input, help[1])),
  ];
  ask(title, [make("div", { class: "fields" }, fields)], say("Go on"), async () => {
    const name = keys.map((input) => input.value.trim()).join(", ");
    if (grid.rows.some((row) => nameOf(row) === name)) throw Refusal.of(say("`{name}` is there already.", { name }));
    const rows = { [name]: Object.fromEntries(cells.map((input) => [input.name, input.value])) };
    setTimeout(() => changeCells(desk, grid, { rows }, () => {}));
  });
}
