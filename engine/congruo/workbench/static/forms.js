// Fields, dialogs, and numbers as people type them.

import { make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { valueInput } from "./language.js";
import { call, prose, Refusal, refusalNotice } from "./server.js";

/** @import { TypedNumber } from "answers" */

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [help]
 */
export function field(label, control, help) {
  return make(
    "label",
    { class: "field" },
    make("span", {}, label),
    control,
    help && make("small", { class: "quiet" }, help),
  );
}

/**
 * @param {Record<string, string>} choices their words, by value
 * @param {string | null} [chosen]
 * @param {Parameters<typeof make>[1]} [attributes]
 */
export function selectOf(choices, chosen, attributes = {}) {
  const options = Object.entries(choices).map(([value, words]) =>
    make("option", { value, selected: value === chosen }, words),
  );
  return make("select", attributes, options);
}

/**
 * A button that looks like a link.
 * @param {string} label
 * @param {() => unknown} onclick
 * @param {string} [name] what a screen reader says, where the label alone is not enough
 */
export const linkButton = (label, onclick, name) =>
  make("button", { type: "button", class: "link", "aria-label": name, onclick }, label);

/**
 * The dialog stays open, with the reason, for as long as `submit` is refused.
 * @param {string} title
 * @param {HTMLElement[]} content
 * @param {string} action the button's words
 * @param {(signal: AbortSignal) => Promise<unknown>} submit the signal tells it that the dialog was closed
 * @param {string} [leaving] the words of the button that only closes it
 */
export function ask(title, content, action, submit, leaving = say("Cancel")) {
  const closed = new AbortController();
  const trouble = make("div");
  const confirm = make("button", { class: "primary" }, action);
  const cancel = make("button", { type: "button", onclick: () => dialog.close() }, leaving);
  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit(closed.signal);
      dialog.close();
    } catch (error) {
      trouble.replaceChildren(refusalNotice(error));
    } finally {
      confirm.disabled = false;
    }
  }
  const form = make(
    "form",
    { onsubmit },
    make("h2", {}, title),
    content,
    trouble,
    make("div", { class: "actions" }, confirm, cancel),
  );
  /** @type {HTMLDialogElement} */
  const dialog = make("dialog", { class: "form", "aria-label": title, onclose: () => dialog.remove() }, form);
  dialog.addEventListener("close", () => closed.abort());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Shows what is too wide for the panel beside the rules.
 * @param {string} title
 * @param {...HTMLElement} content
 */
export function showWide(title, ...content) {
  function onclose() {
    dialog.querySelector("dialog")?.close();
    dialog.remove();
  }
  const close = make("button", { type: "button", onclick: () => dialog.close() }, say("Close"));
  const heading = make("div", { class: "heading" }, make("h2", {}, title), close);
  /** @type {HTMLDialogElement} */
  const dialog = make("dialog", { class: "form whole", "aria-label": title, onclose }, heading, content);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Makes a call that reads numbers, and once more with the user's decimal mark if it finds one in doubt.
 * @template Answer
 * @param {(mark?: string) => Promise<Answer>} read
 */
export async function withMark(read) {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof Refusal && error.problems[0]?.code === "ambiguous-number")) throw error;
    return read(await askMark(error.message));
  }
}

/**
 * Gives each number with a decimal point and no separators. `100,5` is understood, and `1.000` is never guessed at.
 * What is no number is left as it is, for its reader to refuse.
 * @param {...TypedNumber} numbers
 */
export const plainNumbers = (...numbers) => withMark((mark) => call("/ui/day/numbers", { numbers, mark }));

/**
 * @param {string} doubt
 * @returns {Promise<string>}
 */
function askMark(doubt) {
  const choices = { "": say("Choose…"), comma: say("A comma, as in 1.234,5"), point: say("A point, as in 1,234.5") };
  const mark = selectOf(choices, "", { name: "mark", required: true });
  const content = [make("p", {}, prose(doubt)), field(say("What marks your decimals?"), mark)];
  let chosen = "";
  const dialog = ask(say("Comma or point?"), content, say("Go on"), async () => (chosen = mark.value));
  return new Promise((resolve, reject) => {
    dialog.addEventListener("close", () => (chosen ? resolve(chosen) : reject(new Refusal({ problems: [] }))));
  });
}

/**
 * A field for a value of any kind. A number that is typed in it is read by `plainNumbers`.
 * @param {{value?: string, kind: string, unit?: string}} held what it starts with
 * @param {Parameters<typeof make>[1]} [attributes]
 */
export function figureInput({ value, kind, unit }, attributes) {
  const { input, isTyped, read } = valueInput(value, kind, attributes);
  const isNumber = ["number", "integer", "fraction"].includes(kind);
  return {
    input,
    read: async () => (isNumber && isTyped() ? (await plainNumbers({ text: read(), unit }))[0] : read()),
  };
}
