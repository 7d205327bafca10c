// A what-if: the changes that are being tried, the forms that make them, and what they moved.

import { address, button, make, words } from "/files/report/dom.js";
import { count } from "/files/report/words.js";
import { ask, field, plainNumbers } from "../forms.js";
import { prose } from "../server.js";

/** @import { ChangeableCell, ChangedCell, MovedTable, MovedValue, Moves, ResultOverview } from "answers" */

/**
 * @typedef {ChangedCell & {was: string, place: string, unit: string}} Change
 * @typedef {{at: string | null, readings: Record<string, string>, changes: Change[]}} WhatIf
 * @typedef {(whatIf: WhatIf, signal?: AbortSignal) => Promise<void>} Trier is refused if the what-if gives no result
 */

const KEY = "congruo-what-if";

/** @type {(value: string, unit: string) => string} */
export const amount = (value, unit) => (value ? `${value} ${unit}`.trim() : "empty");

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
 * @param {ChangeableCell} cell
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
 * @param {ChangeableCell} cell
 * @param {WhatIf} whatIf
 * @param {Trier} tryOut
 */
export function askForCell(cell, whatIf, tryOut) {
  const { input, codes } = valueField(cell.value, cell.choices);
  const where = make("p", {}, cell.place, make("span", { class: "line quiet" }, cell.about));
  const help = `${cell.says} Your file stays as it is.`;
  const label = cell.unit ? `New value, in ${cell.unit}` : "New value";
  ask(`Change ${words(cell.column)}`, [where, field(label, input, help), codes], "Try it", async (signal) => {
    const typed = input.value.trim();
    const [value] = cell.kind === "number" && typed !== cell.value ? await plainNumbers(typed) : [typed];
    await tryOut(withCell(whatIf, cell, value), signal);
  });
  input.select();
}

/**
 * @param {ResultOverview} loaded the day without any what-if
 * @param {WhatIf} whatIf
 * @param {Trier} tryOut
 */
export function askForOptions(loaded, whatIf, tryOut) {
  const at = make("input", { type: "text", placeholder: "such as 2025-03-11 17:00", value: whatIf.at ?? loaded.at });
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
  ask("What if…", [field("Judged at", at), ...readings.map(({ element }) => element), cells], "Try it", (signal) => {
    const switched = readings
      .filter(({ select, used }) => select.value !== used)
      .map(({ name, select }) => [name, select.value]);
    const instant = at.value.trim();
    return tryOut(
      { ...whatIf, at: instant === loaded.at ? null : instant, readings: Object.fromEntries(switched) },
      signal,
    );
  });
}

/**
 * The changes, each of which can be undone.
 * @param {WhatIf} whatIf
 * @param {(whatIf: WhatIf) => void} undo is given what is left
 */
export function whatIfBox(whatIf, undo) {
  /** @type {(text: string, left: Partial<WhatIf>) => HTMLElement} */
  const item = (text, left) =>
    make(
      "li",
      {},
      `${text} `,
      button("Undo", () => undo({ ...whatIf, ...left }), `Undo ${text}`),
    );
  const items = [];
  if (whatIf.at !== null)
    items.push(item(whatIf.at ? `Judged at ${whatIf.at}` : "Judged with no instant", { at: null }));
  for (const name of Object.keys(whatIf.readings)) {
    const { [name]: choice, ...readings } = whatIf.readings;
    items.push(item(`Reading ${name} = ${choice}`, { readings }));
  }
  for (const change of whatIf.changes) {
    const text = `${change.place}: ${change.was || "empty"} → ${amount(change.value, change.unit)}`;
    items.push(item(text, { changes: whatIf.changes.filter((other) => other !== change) }));
  }
  const note = "All below, and every download, is of the day with these changes. Your files are untouched.";
  return make(
    "section",
    { class: "what-if", "aria-label": "What if" },
    make(
      "div",
      { class: "heading" },
      make("h2", { tabindex: -1 }, "What if"),
      make("p", { class: "quiet" }, note),
      button("Back to the day as loaded", () => undo(NOTHING)),
    ),
    make("ul", {}, items),
  );
}

/**
 * A comparison says nothing of what the day lacks.
 * @param {string[]} gaps
 */
export function gapsNotice(gaps) {
  const heading = make("p", {}, make("b", {}, "Incomplete: this compares only what was judged."));
  const lines = gaps.slice(0, 3).map((gap) => make("p", {}, prose(gap)));
  const rest = gaps.length > lines.length && make("p", {}, `And ${count(gaps.length - lines.length)} more.`);
  return gaps.length > 0 && make("div", { class: "notice warning" }, heading, lines, rest);
}

/** @param {Moves} moves */
export function movesView({ findings, tables, uncompared, gaps }) {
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
    gapsNotice(gaps),
    !tables.length && make("p", { class: "lead" }, "No outcome moved."),
    make("ul", {}, headlines),
    uncompared.length > 0 && make("p", {}, `Not compared, since only one side has them: ${uncompared.join(", ")}.`),
    tables.flatMap(movedTable),
  );
}

/** @param {MovedTable} table */
function movedTable({ name, says, movements, keys, total, changes }) {
  const headings = [...keys.map(words), "column", "before", "now", "by"].map((text) =>
    make("th", { scope: "col" }, text),
  );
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
 * @param {MovedValue} change
 */
function movedRow(table, { key, column, old, new: now, by, number }) {
  const why = column && number !== null && make("a", { href: address("trace", table, number, column) }, "Why?");
  const cells = [...Object.values(key), column ? words(column) : "the whole row", old, now, by, why];
  return make(
    "tr",
    {},
    cells.map((cell) => make("td", {}, cell)),
  );
}
