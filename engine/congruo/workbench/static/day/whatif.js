// A what-if: the changes that are being tried, the forms that make them, and what they moved.

import { address, button, make } from "/files/report/dom.js";
import { notation, say } from "/files/report/words.js";
import { ask, field, figureInput } from "../forms.js";
import { called, codeName, labelOf, shownValue, valueInput } from "../language.js";
import { prose } from "../server.js";

/** @import { ChangeableCell, ChangedCell, MovedTable, MovedValue, Moves, ResultOverview } from "answers" */

/**
 * @typedef {ChangedCell & {was: string, kind: string, unit: string}} Change
 * @typedef {{at: string | null, readings: Record<string, string>, changes: Change[]}} WhatIf
 * @typedef {(whatIf: WhatIf, signal?: AbortSignal) => Promise<void>} Trier is refused if the what-if gives no result
 */

const KEY = "congruo-what-if";

/** @param {Pick<ChangeableCell, "value" | "kind" | "unit">} cell */
export const amount = ({ value, kind, unit }) =>
  value ? `${shownValue(value, kind)} ${notation(unit)}`.trim() : say("empty");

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
export function withCell(whatIf, { table, row, column, kind, unit, value: present }, value) {
  const earlier = whatIf.changes.find((each) => each.table === table && each.row === row && each.column === column);
  const was = earlier?.was ?? present;
  const others = whatIf.changes.filter((each) => each !== earlier);
  return { ...whatIf, changes: value === was ? others : [...others, { table, row, column, value, was, kind, unit }] };
}

/**
 * A text field that suggests the codes, if there are any.
 * @param {Pick<ChangeableCell, "value" | "kind" | "unit" | "choices">} cell
 */
export function valueField({ choices, ...held }) {
  return {
    ...figureInput(held, { list: "codes", autocomplete: "off" }),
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
  const { input, read, codes } = valueField(cell);
  const where = make("p", {}, cell.place, make("span", { class: "line quiet" }, cell.about));
  const help = [cell.says, say("Your file stays as it is.")].join(" ");
  const label = cell.unit ? say("New value, in {unit}", { unit: notation(cell.unit) }) : say("New value");
  ask(
    say("Change {name}", { name: labelOf(cell.column) }),
    [where, field(label, input, help), codes],
    say("Try it"),
    async (signal) => {
      await tryOut(withCell(whatIf, cell, await read()), signal);
    },
  );
  input.select();
}

/**
 * @param {ResultOverview} loaded the day without any what-if
 * @param {WhatIf} whatIf
 * @param {Trier} tryOut
 */
export function askForOptions(loaded, whatIf, tryOut) {
  const at = valueInput(whatIf.at ?? loaded.at, "time", { placeholder: say("such as 2025-03-11 17:00") });
  const readings = loaded.readings.map(({ name, says, choices, used }) => {
    const meaning = make("small", {});
    const showMeaning = () => (meaning.textContent = choices[select.value]);
    const options = Object.keys(choices).map(
      (choice) => new Option(called(choice), choice, false, choice === (whatIf.readings[name] ?? used)),
    );
    const select = make("select", { name, onchange: showMeaning }, options);
    showMeaning();
    return {
      name,
      used,
      select,
      element: make("div", {}, field(say("Reading: {name}", { name: labelOf(name) }), select, says), meaning),
    };
  });
  const cells = make(
    "p",
    { class: "quiet" },
    say("To change an input cell, pick it under Inputs, or at the foot of a trace."),
  );
  ask(
    say("What if…"),
    [field(say("Judged at"), at.input), ...readings.map(({ element }) => element), cells],
    say("Try it"),
    (signal) => {
      const switched = readings
        .filter(({ select, used }) => select.value !== used)
        .map(({ name, select }) => [name, select.value]);
      const instant = at.read();
      return tryOut(
        { ...whatIf, at: instant === loaded.at ? null : instant, readings: Object.fromEntries(switched) },
        signal,
      );
    },
  );
}

/**
 * The changes, each of which can be undone.
 * @param {WhatIf} whatIf
 * @param {string[]} places those of its changed cells
 * @param {(whatIf: WhatIf) => void} undo is given what is left
 */
export function whatIfBox(whatIf, places, undo) {
  /** @type {(text: string, left: Partial<WhatIf>) => HTMLElement} */
  const item = (text, left) =>
    make(
      "li",
      {},
      `${text} `,
      button(say("Undo"), () => undo({ ...whatIf, ...left }), say("Undo {change}", { change: text })),
    );
  const items = [];
  if (whatIf.at !== null)
    items.push(
      item(whatIf.at ? say("Judged at {at}", { at: shownValue(whatIf.at, "time") }) : say("Judged with no instant"), {
        at: null,
      }),
    );
  for (const name of Object.keys(whatIf.readings)) {
    const { [name]: choice, ...readings } = whatIf.readings;
    items.push(item(say("Reading {name} = {choice}", { name: called(name), choice: called(choice) }), { readings }));
  }
  for (const [n, change] of whatIf.changes.entries()) {
    const text = `${places[n]}: ${amount({ ...change, value: change.was, unit: "" })} → ${amount(change)}`;
    items.push(item(text, { changes: whatIf.changes.filter((other) => other !== change) }));
  }
  const note = say("All below, and every download, is of the day with these changes. Your files are untouched.");
  return make(
    "section",
    { class: "what-if", "aria-label": say("What if") },
    make(
      "div",
      { class: "heading" },
      make("h2", { tabindex: -1 }, say("What if")),
      make("p", { class: "quiet" }, note),
      button(say("Back to the day as loaded"), () => undo(NOTHING)),
    ),
    make("ul", {}, items),
  );
}

/**
 * A comparison says nothing of what the day lacks.
 * @param {string[]} gaps
 */
export function gapsNotice(gaps) {
  const heading = make("p", {}, make("b", {}, say("Incomplete: this compares only what was judged.")));
  const lines = gaps.slice(0, 3).map((gap) => make("p", {}, prose(gap)));
  const rest =
    gaps.length > lines.length && make("p", {}, say("And {count} more.", { count: gaps.length - lines.length }));
  return gaps.length > 0 && make("div", { class: "notice warning" }, heading, lines, rest);
}

/** @param {Moves} moves */
export function movesView({ findings, tables, uncompared, gaps }) {
  const headlines = findings.map((each) =>
    make(
      "li",
      {},
      make("b", {}, each.new || say("None")),
      make("span", { class: "line quiet" }, say("Before: {text}", { text: each.old || say("none") })),
    ),
  );
  return make(
    "div",
    { class: "moves" },
    gapsNotice(gaps),
    !tables.length && make("p", { class: "lead" }, say("No outcome moved.")),
    make("ul", {}, headlines),
    uncompared.length > 0 &&
      make("p", {}, say("Not compared, since only one side has them: {names}.", { names: uncompared.join(", ") })),
    tables.flatMap(movedTable),
  );
}

/** @param {MovedTable} table */
function movedTable({ name, says, movements, keys, total, changes }) {
  const headings = [...keys.map(labelOf), say("column"), say("before"), say("now"), say("difference")].map((text) =>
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
    make("div", { class: "scroll" }, make("table", { class: "narrow", "aria-label": called(name) }, head, body)),
    total > changes.length &&
      make(
        "p",
        { class: "quiet" },
        say("The largest {shown} of {total} differences.", { shown: changes.length, total }),
      ),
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
  const why = column && number !== null && make("a", { href: address("trace", table, number, column) }, say("Why?"));
  const cells = [
    ...Object.values(key),
    column ? labelOf(column) : say("the whole row"),
    codeName(column, old),
    codeName(column, now),
    by,
    why,
  ];
  return make(
    "tr",
    {},
    cells.map((cell) => make("td", {}, cell)),
  );
}
