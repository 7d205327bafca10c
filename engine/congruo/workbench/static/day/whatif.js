// A what-if: the changes that are being tried, the forms that make them, and what they moved.

import { address, count, words } from "/files/report/dom.js";
import { ask } from "../dialog.js";
import { field, make } from "../dom.js";

/** @import { InputCell } from "./trace.js" */
/**
 * @typedef {{table: string, row: number, column: string, value: string, was: string, place: string, unit: string}} Change
 * @typedef {{at: string | null, readings: Record<string, string>, changes: Change[]}} WhatIf
 * @typedef {(whatIf: WhatIf) => Promise<void>} Trier is refused if the what-if gives no result
 * @typedef {{key: string[], column: string | null, old: string, new: string, by: string, number: number | null}} Moved
 * @typedef {{name: string, says: string, movements: string[], keys: string[], total: number, changes: Moved[]}} MovedTable
 * @typedef {{findings: {old: string, new: string}[], tables: MovedTable[], uncompared: string[]}} Moves
 */

const KEY = "congruo-what-if";

/** @type {WhatIf} */
export const NOTHING = { at: null, readings: {}, changes: [] };

/** @returns {WhatIf} */
export const storedWhatIf = () => JSON.parse(sessionStorage.getItem(KEY) ?? "null") ?? NOTHING;
/** @param {WhatIf} whatIf */
export const storeWhatIf = (whatIf) => sessionStorage.setItem(KEY, JSON.stringify(whatIf));
/** @param {WhatIf} whatIf */
export const isEmpty = ({ at, readings, changes }) => at === null && !Object.keys(readings).length && !changes.length;

/**
 * @param {WhatIf} whatIf
 * @param {InputCell} cell
 * @param {string} value
 * @returns {WhatIf}
 */
export function withCell(whatIf, { table, row, column, place, unit, value: present }, value) {
  const earlier = whatIf.changes.find((each) => each.table === table && each.row === row && each.column === column);
  const was = earlier?.was ?? present;
  const others = whatIf.changes.filter((each) => each !== earlier);
  return { ...whatIf, changes: value === was ? others : [...others, { table, row, column, value, was, place, unit }] };
}

/**
 * A text field that suggests the codes, if there are any.
 * @param {string} value
 * @param {string[]} choices
 */
export function valueField(value, choices) {
  const input = make("input", { type: "text", value, list: "codes", autocomplete: "off" });
  return {
    input,
    codes: make(
      "datalist",
      { id: "codes" },
      choices.map((code) => new Option(code)),
    ),
  };
}

/**
 * @param {InputCell} cell
 * @param {WhatIf} whatIf
 * @param {Trier} tryOut
 */
export function askForCell(cell, whatIf, tryOut) {
  const { input, codes } = valueField(cell.value, cell.choices);
  const keys = Object.entries(cell.keys).map(([name, value]) => `${words(name)} ${value}`);
  const where = make("p", {}, cell.place, make("span", { class: "line quiet" }, keys.join(", ")));
  const help = [cell.says, cell.kind === "number" && "Write decimals with a point.", "Your file stays as it is."]
    .filter(Boolean)
    .join(" ");
  const label = cell.unit ? `New value, in ${cell.unit}` : "New value";
  ask(`Change ${words(cell.column)}`, [where, field(label, input, help), codes], "Try it", () =>
    tryOut(withCell(whatIf, cell, input.value.trim())),
  );
  input.select();
}

/**
 * @param {import("./result.js").Overview} loaded the day without any what-if
 * @param {WhatIf} whatIf
 * @param {Trier} tryOut
 */
export function askForOptions(loaded, whatIf, tryOut) {
  const at = make("input", { type: "text", placeholder: "2025-03-11 17:00", value: whatIf.at ?? loaded.at });
  const readings = loaded.readings.map(({ name, says, choices, used }) => {
    const meaning = make("small", {});
    const showMeaning = () => (meaning.textContent = choices[select.value]);
    const options = Object.keys(choices).map(
      (choice) => new Option(choice, choice, false, choice === (whatIf.readings[name] ?? used)),
    );
    const select = make("select", { name, onchange: showMeaning }, options);
    showMeaning();
    return { name, used, select, element: make("div", {}, field(`Reading: ${words(name)}`, select, says), meaning) };
  });
  const cells = make(
    "p",
    { class: "quiet" },
    "To change an input cell, pick it under Inputs, or at the foot of a trace.",
  );
  ask("What if…", [field("Judged at (--at)", at), ...readings.map(({ element }) => element), cells], "Try it", () => {
    const switched = readings
      .filter(({ select, used }) => select.value !== used)
      .map(({ name, select }) => [name, select.value]);
    const instant = at.value.trim();
    return tryOut({ ...whatIf, at: instant === loaded.at ? null : instant, readings: Object.fromEntries(switched) });
  });
}

/**
 * @param {WhatIf} whatIf
 * @param {Moves} moves
 * @param {(whatIf: WhatIf) => void} undo is given what is left
 */
export function whatIfBox(whatIf, moves, undo) {
  /** @type {(text: string, left: Partial<WhatIf>) => HTMLElement} */
  const item = (text, left) =>
    make(
      "li",
      {},
      text,
      " ",
      make(
        "button",
        { type: "button", "aria-label": `Undo ${text}`, onclick: () => undo({ ...whatIf, ...left }) },
        "Undo",
      ),
    );
  const readings = Object.entries(whatIf.readings);
  const items = [
    whatIf.at !== null && item(whatIf.at ? `Judged at ${whatIf.at}` : "Judged with no instant", { at: null }),
    ...readings.map(([name, choice]) =>
      item(`Reading ${name} = ${choice}`, {
        readings: Object.fromEntries(readings.filter(([other]) => other !== name)),
      }),
    ),
    ...whatIf.changes.map((change) => {
      const text = `${change.place}: ${change.was || "empty"} → ${change.value ? `${change.value} ${change.unit}`.trim() : "empty"}`;
      return item(text, { changes: whatIf.changes.filter((other) => other !== change) });
    }),
  ];
  const findings = moves.findings.map((each) =>
    make("li", {}, each.new || "None", make("span", { class: "line quiet" }, `Before: ${each.old || "none"}`)),
  );
  const isSmall = moves.tables.reduce((sum, { total }) => sum + total, 0) <= 12;
  return make(
    "section",
    { class: "what-if", "aria-label": "What if" },
    make(
      "div",
      { class: "heading" },
      make("h2", { tabindex: -1 }, "What if"),
      make("button", { type: "button", onclick: () => undo(NOTHING) }, "Back to the day as loaded"),
    ),
    make(
      "p",
      { class: "quiet" },
      "All that follows, and every download, is of the day with these changes. Your files are untouched.",
    ),
    make("ul", {}, items),
    make("h3", {}, moves.tables.length || findings.length ? "What moved" : "No outcome moved"),
    make("ul", {}, findings),
    moves.tables.map((table) => movedTable(table, isSmall)),
    moves.uncompared.length > 0 &&
      make("p", {}, `Not compared, since only one side has them: ${moves.uncompared.join(", ")}.`),
  );
}

/**
 * @param {MovedTable} table
 * @param {boolean} open
 */
function movedTable({ name, says, movements, keys, total, changes }, open) {
  const headings = [...keys, "column", "before", "now", "by", ""].map((text) =>
    make("th", { scope: "col" }, words(text)),
  );
  const rows = changes.map((change) => {
    const why =
      change.column &&
      change.number !== null &&
      make("a", { href: address("trace", name, change.number, change.column) }, "Why?");
    const cells = [...change.key, words(change.column ?? "the whole row"), change.old, change.new, change.by, why];
    return make(
      "tr",
      {},
      cells.map((cell) => make("td", {}, cell)),
    );
  });
  return make(
    "details",
    { open },
    make("summary", {}, says),
    movements.map((text) => make("p", { class: "quiet" }, text)),
    make(
      "div",
      { class: "scroll" },
      make("table", { class: "narrow" }, make("thead", {}, make("tr", {}, headings)), make("tbody", {}, rows)),
    ),
    total > changes.length &&
      make("p", { class: "quiet" }, `The largest ${changes.length} of ${count(total)} differences.`),
  );
}
