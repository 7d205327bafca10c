// Seeking the value of one input cell at which a traced row has the outcome that is wanted.

import { words } from "/files/report/dom.js";
import { field, make } from "../dom.js";
import { plainNumbers } from "../numbers.js";
import { refusalNotice, work } from "../server.js";
import { button } from "./button.js";
import { amount, valueField } from "./whatif.js";

/** @type {(role: string, keys: Record<string, string>) => string[][]} */
const keysFor = (role, keys) => Object.entries(keys).map(([name, value]) => [`${role}:${name}`, value]);

/**
 * The dialog cancels the search when it is closed.
 * @param {string} result
 * @param {import("./trace.js").InputCell} cell
 * @param {import("./trace.js").Outcome} outcome
 * @param {(value: string, signal: AbortSignal) => Promise<void>} tryValue
 */
export function askToSeek(result, cell, { sheet, row, column, keys, choices }, tryValue) {
  const outcomes = sheet.columns.filter(({ name, derived }) => derived || name === column);
  const options = outcomes.map(
    ({ name, unit }) => new Option(unit ? `${words(name)} (${unit})` : words(name), name, false, name === column),
  );
  const select = make("select", { onchange: showCodes }, options);
  const { input, codes } = valueField("", []);
  const present = make("p", { class: "quiet" });
  const answer = make("div", { role: "status" });
  const submit = make("button", { class: "primary" }, "Seek");
  const stop = new AbortController();

  function showCodes() {
    codes.replaceChildren(...(choices[select.value] ?? []).map((code) => new Option(code)));
    const now = row.cells[sheet.columns.map(({ name }) => name).indexOf(select.value)];
    present.textContent = `It is ${now || "empty"} now. Leave the field empty to seek an empty value.`;
  }

  /** @param {() => Promise<Node | undefined>} step */
  async function busyWith(step) {
    submit.disabled = true;
    answer.replaceChildren(make("progress", { "aria-label": "Working" }));
    answer.replaceChildren((await step().catch(refusalNotice)) ?? "");
    submit.disabled = false;
    (answer.querySelector("button") ?? input).focus();
  }

  async function seek() {
    const picked = Object.fromEntries([...keysFor("vary", cell.keys), ...keysFor("until", keys)]);
    const isNumber = outcomes[select.selectedIndex].kind === "number";
    const [wanted] = isNumber ? await plainNumbers(input.value) : [input.value.trim()];
    const question = {
      vary: `${cell.table}.${cell.column}`,
      until: `${sheet.name}.${select.value}=${wanted}`,
      keys: picked,
    };
    /** @type {{value: string | null, rows: number, lines: {text: string, style: string}[]}} */
    const { value, rows, lines } = await work("Seeking", `/ui/day/results/${result}/seek`, question, stop.signal);
    const take = () => busyWith(() => tryValue(value ?? "", stop.signal).then(() => void dialog.close()));
    return make(
      "div",
      { class: "notice" },
      lines.map(({ text, style }) =>
        make("p", { class: style === "quiet" && "quiet" }, style === "heading" ? make("b", {}, text) : text),
      ),
      value !== null && value !== cell.value && rows === 1 && make("p", {}, button("Try this value", take)),
    );
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    busyWith(seek);
  }

  function onclose() {
    stop.abort();
    dialog.remove();
  }

  const form = make(
    "form",
    { onsubmit },
    make("h2", {}, `Seek a value of ${words(cell.column)}`),
    make(
      "p",
      {},
      `${cell.place} is ${amount(cell.value, cell.unit)}. Find the nearest value at which, in the traced row:`,
    ),
    make("div", { class: "fields" }, field("This outcome", select), field("is", input), codes),
    present,
    answer,
    make(
      "div",
      { class: "actions" },
      submit,
      button("Close", () => dialog.close()),
    ),
  );
  /** @type {HTMLDialogElement} */
  const dialog = make("dialog", { class: "form wide", "aria-label": "Seek a value", onclose }, form);
  showCodes();
  document.body.append(dialog);
  dialog.showModal();
  input.focus();
}
