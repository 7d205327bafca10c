// The figures, written tables and bands, as grids that take typing and a paste from a spreadsheet.

import { button, make } from "/files/report/dom.js";
import { notation, say, sayWith } from "/files/report/words.js";
import { prose } from "../server.js";
import { addRow, changeCells } from "./cells.js";
import { entryActions } from "./citing.js";
import { followCell } from "./draft.js";
import { entryLink, mistakeText, readingNote, stateTag } from "./parts.js";
import { citations, entryAt, hashOf, isWithin, nameOf } from "./revision.js";
import { columnName } from "./terms.js";

/** @import { EditableTable, GridColumn, OutlineEntry } from "answers" */
/** @import { Address, Desk } from "./revision.js" */

const HOW = say("Type in a cell and press Enter, or paste cells from Excel. You are then asked for the clause.");

/** @param {Desk} desk */
export function figuresView(desk) {
  const [grid] = desk.revision.grids;
  const table = grid.rows.length
    ? gridTable(desk, grid)
    : make("p", {}, say("This revision has no figures of its own."));
  return [table, gridFoot(desk, grid, say("Add a figure"))];
}

/**
 * @param {Desk} desk
 * @param {Address} address
 */
export function tablesView(desk, address) {
  const { revision } = desk;
  const grids = revision.grids.slice(1);
  const grid = grids.find((each) => isWithin(address, each.address)) ?? grids[0];
  if (!grid) return [make("p", {}, say("This revision has no written tables."))];
  const links = grids.map((each) => {
    const href = hashOf(revision.ruleset, revision.id, "tables", ...each.address);
    return make("a", { href, "aria-current": each === grid && "true" }, titleOf(each));
  });
  const table = entryAt(revision, grid.address);
  return [
    make("nav", { class: "grids", "aria-label": say("Tables") }, links),
    make(
      "p",
      {},
      prose(table.says),
      holdsBands(grid) && [" ", sayWith("These are the bands of {rule}.", { rule: entryLink(revision, table) })],
    ),
    ...writtenTable(desk, grid),
    readingNote(table),
  ];
}

/** @param {EditableTable} grid */
const holdsBands = (grid) => grid.address[0] === "rules";

/** @param {EditableTable} grid */
const titleOf = (grid) => grid.address.slice(1, -1).join(".");

/**
 * A table's rows or a rule's bands, with what each column means.
 * @param {Desk} desk
 * @param {EditableTable} grid
 */
export function writtenTable(desk, grid) {
  const explained = grid.columns.filter((column) => column.says || column.default);
  const meanings = explained.map(({ name, says, default: usual }) =>
    make(
      "li",
      {},
      make("code", {}, columnName(grid, name)),
      " ",
      prose(says),
      usual && [" ", say("If it is empty: {value}.", { value: usual })],
    ),
  );
  const foot = gridFoot(desk, grid, holdsBands(grid) ? say("Add a band") : say("Add a row"));
  return [gridTable(desk, grid), foot, make("ul", { class: "links" }, meanings)];
}

/** @type {(desk: Desk, grid: EditableTable, adding: string) => HTMLElement | false} */
const gridFoot = (desk, grid, adding) =>
  desk.isOpen &&
  make(
    "p",
    {},
    button(adding, () => addRow(desk, grid, adding)),
    make("span", { class: "quiet" }, ` ${HOW}`),
  );

/**
 * @param {Desk} desk
 * @param {EditableTable} grid
 */
function gridTable(desk, grid) {
  const headings = grid.columns.map(({ name, unit, says }) =>
    make(
      "th",
      { scope: "col", title: says },
      columnName(grid, name),
      unit && make("span", { class: "unit" }, ` ${notation(unit)}`),
    ),
  );
  const head = make(
    "tr",
    {},
    make("th", {}, grid.key.map((name) => columnName(grid, name)).join(", ")),
    headings,
    make("th", {}, say("clause")),
    make("td"),
  );
  const rows = grid.rows.flatMap((row) => gridRow(desk, grid, row));
  const table = make(
    "table",
    { class: `grid ${holdsBands(grid) ? "tables" : grid.address[0]}` },
    make("thead", {}, head),
    make("tbody", {}, rows),
  );
  return make("div", { class: "scroll" }, table);
}

/**
 * A row, and under it any mistakes in it.
 * @param {Desk} desk
 * @param {EditableTable} grid
 * @param {OutlineEntry} row
 */
function gridRow(desk, grid, row) {
  const name = make(
    "th",
    { scope: "row" },
    make("code", {}, nameOf(row)),
    " ",
    stateTag(row),
    row.says && make("span", { class: "line quiet" }, prose(row.says)),
  );
  const cited = citations(desk.revision, row.cites);
  const reading = row.reading && make("details", {}, make("summary", {}, say("Reading")), readingNote(row));
  const line = make(
    "tr",
    { class: row.state, "data-address": JSON.stringify(row.address), tabindex: -1 },
    name,
    grid.columns.map((column) => gridCell(desk, grid, row, column)),
    make("td", { class: "cites" }, make("span", { title: cited }, cited), reading),
    make("td", { class: "doings" }, entryActions(desk, row)),
  );
  const mistakes = desk.revision.mistakes.filter((mistake) => isWithin(mistake.address, row.address));
  const wide = { colspan: grid.columns.length + 3 };
  return [line, ...mistakes.map((mistake) => make("tr", {}, make("td", wide, mistakeText(mistake))))];
}

/**
 * @param {Desk} desk
 * @param {EditableTable} grid
 * @param {OutlineEntry} row
 * @param {GridColumn} column
 */
function gridCell(desk, grid, row, column) {
  const { text, earlier } = row.values[column.name] ?? { text: "", earlier: null };
  const was =
    earlier !== null && make("span", { class: "line quiet" }, say("was {value}", { value: earlier || say("empty") }));
  if (!desk.isOpen || row.state === "removed") return make("td", { class: was && "edited" }, text, was);
  const address = [...row.address, column.name];
  const input = make("input", {
    type: "text",
    value: text,
    size: Math.min(Math.max(text.length, 5), 30),
    spellcheck: "false",
    "aria-label": `${nameOf(row)}, ${columnName(grid, column.name)}`,
    "aria-invalid": desk.revision.mistakes.some((each) => each.stops && isWithin(each.address, address)) && "true",
    "data-key": address.join("/"),
    "data-column": column.name,
  });

  function putBack() {
    input.value = text;
    delete input.dataset.isUnsent;
  }

  function commit() {
    if (!input.dataset.isUnsent || input.dataset.isReplaced) return;
    delete input.dataset.isUnsent;
    followCell(changeCells(desk, grid, { rows: { [nameOf(row)]: { [column.name]: input.value } } }, putBack));
  }

  input.addEventListener("input", () => input.setAttribute("data-is-unsent", "yes"));
  input.addEventListener("blur", commit);
  input.addEventListener("keydown", (event) => {
    if (event.key === "Escape") putBack();
    else if (event.key === "Enter") commit();
    else if (event.key === "ArrowDown" || event.key === "ArrowUp") moveFocus(input, event.key === "ArrowUp" ? -1 : 1);
    else return;
    event.preventDefault();
  });
  input.addEventListener("paste", (event) => {
    const pasted = event.clipboardData?.getData("text/plain") ?? "";
    if (!/[\t\n\r]/.test(pasted)) return;
    event.preventDefault();
    putBack();
    const below = grid.rows.slice(grid.rows.indexOf(row)).filter((each) => each.state !== "removed");
    changeCells(
      desk,
      grid,
      { paste: { text: pasted, column: column.name, rows: below.map(nameOf), columns: null } },
      putBack,
    );
  });
  return make("td", { class: was && "edited" }, input, was);
}

/**
 * @param {HTMLInputElement} input
 * @param {number} step
 */
function moveFocus(input, step) {
  const inputs = [...(input.closest("tbody")?.querySelectorAll("input") ?? [])];
  const column = inputs.filter((each) => each.dataset.column === input.dataset.column);
  column[column.indexOf(input) + step]?.select();
}
