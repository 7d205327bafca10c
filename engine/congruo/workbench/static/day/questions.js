// What in the files could be read in two ways. Each answer is some entries of a layout, which is then saved.

import { field, make, prose } from "../dom.js";
import { workspace } from "../project.js";

/** @typedef {{says: string, entries: Record<string, any> | null}} Meaning */
/** @typedef {{message: string, where: string, meanings: Meaning[]}} Question */

/**
 * As the server joins a layout: mappings merge, and lists grow.
 * @type {(under: any, over: any) => any}
 */
function joined(under, over) {
  if (under === undefined || typeof over === "string") return over;
  if (Array.isArray(over)) return [...new Set([under, over].flat())];
  const entries = Object.entries(over).map(([key, value]) => [key, joined(under[key], value)]);
  return { ...under, ...Object.fromEntries(entries) };
}

/**
 * @param {Question} question
 * @param {number} number
 */
function questionFields({ message, where, meanings }, number) {
  const choices = meanings.map(({ says, entries }, value) => {
    if (!entries) return make("p", { class: "quiet" }, prose(says));
    const radio = make("input", { type: "radio", name: `question-${number}`, value, required: true });
    return make("label", {}, radio, " ", prose(says));
  });
  return make("fieldset", {}, make("legend", {}, where), make("p", {}, prose(message)), choices);
}

/**
 * No answer is ticked beforehand, since that would be a guess.
 * @param {Question[]} questions
 * @param {Record<string, any>} earlier the picks and answers so far
 * @param {string} usualName the name under which to save the layout
 * @param {(picks: Record<string, any>, name: string) => unknown} submit
 */
export function questionsForm(questions, earlier, usualName, submit) {
  const name = make("input", { type: "text", value: usualName });
  const help = "It is kept in the project, and chosen for you next time. Leave this empty to save nothing.";

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    const ticked = new FormData(form);
    const answers = questions.map(({ meanings }, number) => meanings[Number(ticked.get(`question-${number}`))].entries);
    submit(answers.reduce(joined, earlier) ?? {}, workspace.project ? name.value.trim() : "");
  }

  /** @type {HTMLFormElement} */
  const form = make(
    "form",
    { class: "picks questions", onsubmit },
    questions.map(questionFields),
    workspace.project && field("Save the answers in the layout", name, help),
    make("div", { class: "actions" }, make("button", { class: "primary" }, "Read them this way")),
  );
  return form;
}
