// Seeking the value of an input cell, or of all those of one subject, at which a traced row has the outcome that is wanted.

import { button, make } from "/files/report/dom.js";
import { exactCell } from "/files/report/explorer.js";
import { say } from "/files/report/words.js";
import { field, plainNumbers, selectOf } from "../forms.js";
import { codeName, codesTyped, labelOf } from "../language.js";
import { prose, refusalNotice, route, work } from "../server.js";
import { amount, valueField } from "./whatif.js";

/** @import { ChangeableCell } from "answers" */
/** @import { Outcome } from "./trace.js" */

/** @type {(role: string, keys: Record<string, string>) => string[][]} */
const keysFor = (role, keys) => Object.entries(keys).map(([name, value]) => [`${role}:${name}`, value]);

/**
 * The rows that can be varied together with a cell: those that share with it the columns that name the traced row,
 * such as all the rows of one request. They come first, unless the cell's own key is among those columns.
 * @param {ChangeableCell} cell
 * @param {Record<string, string>} traced the keys of the traced row
 */
function scopesOf(cell, traced) {
  const alone = { label: say("This cell only"), keys: cell.keys };
  const shared = Object.keys(traced).filter((name) => cell.values[name] && name !== cell.column);
  if (!shared.length || Object.keys(cell.keys).every((name) => shared.includes(name))) return [alone];
  const label = say("Every row with {keys}", { keys: shared.map((name) => cell.labels[name]).join(", ") });
  return [{ label, keys: Object.fromEntries(shared.map((name) => [name, cell.values[name]])) }, alone];
}

/**
 * The dialog cancels the search when it is closed.
 * @param {string} result
 * @param {ChangeableCell} cell
 * @param {Outcome} outcome
 * @param {(cells: ChangeableCell[], value: string, signal: AbortSignal) => Promise<void>} tryValue
 */
export function askToSeek(result, cell, { sheet, row, column, keys, choices }, tryValue) {
  const outcomes = sheet.columns.filter(({ name, derived }) => derived || name === column);
  const options = outcomes.map(
    ({ name, unit }) => new Option(unit ? `${labelOf(name)} (${unit})` : labelOf(name), name, false, name === column),
  );
  const select = make("select", { onchange: showCodes }, options);
  const scopes = scopesOf(cell, keys);
  const scope = make(
    "select",
    {},
    scopes.map(({ label }) => new Option(label)),
  );
  const toward = selectOf({ "": say("Either way"), up: say("Upwards"), down: say("Downwards") });
  const { input, codes } = valueField({ value: "", kind: "text", unit: "", choices: [] });
  const present = make("p", { class: "quiet" });
  const answer = make("div", { role: "status" });
  const submit = make("button", { class: "primary" }, say("Seek"));
  const stop = new AbortController();

  function showCodes() {
    codes.replaceChildren(...(choices[select.value] ?? []).map((code) => new Option(codeName(select.value, code))));
    const shown = outcomes[select.selectedIndex];
    const now = exactCell(shown, row.cells[sheet.columns.indexOf(shown)]);
    present.textContent = [
      now ? say("It is {value} now.", { value: now }) : say("It is empty now."),
      say("Leave the field empty to seek an empty value."),
    ].join(" ");
  }

  /** @param {() => Promise<Node | undefined>} step */
  async function busyWith(step) {
    submit.disabled = true;
    answer.replaceChildren(make("progress", { "aria-label": say("Working") }));
    answer.replaceChildren((await step().catch(refusalNotice)) ?? "");
    submit.disabled = false;
    (answer.querySelector("button") ?? input).focus();
  }

  async function seek() {
    const picked = Object.fromEntries([
      ...keysFor("vary", scopes[scope.selectedIndex].keys),
      ...keysFor("until", keys),
    ]);
    const { kind, unit } = outcomes[select.selectedIndex];
    const text = input.value.trim();
    const [wanted] = kind === "number" ? await plainNumbers({ text, unit }) : [codesTyped(select.value, text)];
    const question = {
      vary: `${cell.table}.${cell.column}`,
      until: `${sheet.name}.${select.value}=${wanted}`,
      keys: picked,
      toward: toward.value || null,
    };
    const path = route("/ui/day/results/{id}/seek", { id: result });
    const { value, cells, lines } = await work(say("Seeking"), path, question, stop.signal);
    const take = () => busyWith(() => tryValue(cells, value ?? "", stop.signal).then(() => void dialog.close()));
    return make(
      "div",
      { class: "notice" },
      lines.map(({ text, style }) =>
        make("p", { class: style === "quiet" && "quiet" }, style === "heading" ? make("b", {}, text) : prose(text)),
      ),
      value !== null &&
        cells.some((each) => each.value !== value) &&
        make("p", {}, button(say("Try this value"), take)),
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
    make("h2", {}, say("Seek a value of {column}", { column: labelOf(cell.column) })),
    make(
      "p",
      {},
      say("{place} is {value}. Find the nearest value at which, in the traced row:", {
        place: cell.place,
        value: amount(cell),
      }),
    ),
    make("div", { class: "fields" }, field(say("This outcome"), select), field(say("is"), input), codes),
    present,
    make(
      "div",
      { class: "fields" },
      field(say("Vary"), scope),
      field(
        say("Direction"),
        toward,
        say("If the outcome holds already, a direction finds the furthest value at which it still does."),
      ),
    ),
    answer,
    make(
      "div",
      { class: "actions" },
      submit,
      button(say("Close"), () => dialog.close()),
    ),
  );
  /** @type {HTMLDialogElement} */
  const dialog = make("dialog", { class: "form wide", "aria-label": say("Seek a value"), onclose }, form);
  showCodes();
  document.body.append(dialog);
  dialog.showModal();
  input.focus();
}
