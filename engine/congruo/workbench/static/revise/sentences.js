// The sentences in which a report tells why a row has a code.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { ask, field } from "../forms.js";
import { edit } from "./draft.js";
import { isWithin, nameOf } from "./revision.js";

/** @import { OutlineEntry, Setting, ShownRevision } from "answers" */
/** @import { Address, Desk } from "./revision.js" */

const HELP = say(
  "What a report says of such a row. Put the row's own values in braces, as in: {example} is too much.",
  { example: "{quantity}" },
);

/** @param {string} [text] */
export function sentenceField(text) {
  const box = make("textarea", { name: "sentence", rows: 3, required: true }, text);
  return { element: field(say("Sentence"), box, HELP), read: () => box.value.split(/\s+/).join(" ").trim() };
}

/**
 * The places where findings keep their sentences for the codes of a rule.
 * @param {ShownRevision} revision
 * @param {Address} address that of the rule, or of one of its codes
 */
export const sentencePlaces = (revision, address) =>
  revision.tellings.filter(({ rule }) => isWithin(address, rule)).map(({ because }) => because);

/**
 * @param {ShownRevision} revision
 * @param {OutlineEntry} code
 */
export function sentencesOf(revision, code) {
  const places = sentencePlaces(revision, code.address);
  return revision.entries.filter(
    ({ address, details }) =>
      places.some((each) => isWithin(address, each)) && details.for?.split(", ").includes(nameOf(code)),
  );
}

/**
 * A sentence is named after its code, unless another sentence has that name.
 * @param {ShownRevision} revision
 * @param {Address} address that of the code
 * @param {string} says
 * @returns {Partial<Setting>[]}
 */
export function newSentence(revision, address, says) {
  const code = nameOf({ address });
  return sentencePlaces(revision, address).map((place) => {
    let name = code;
    for (let n = 2; revision.entries.some((each) => isWithin(each.address, [...place, name])); n++)
      name = `${code}_${n}`;
    return { address: [...place, name], value: { for: code, says } };
  });
}

/**
 * @param {Desk} desk
 * @param {string} title
 * @param {string} text
 * @param {(says: string) => Partial<Setting>[]} settingsFor
 */
function askSentence(desk, title, text, settingsFor) {
  const sentence = sentenceField(text);
  ask(title, [sentence.element], say("Make the change"), async () => {
    await edit("/ui/revise/amend", { settings: settingsFor(sentence.read()) });
    setTimeout(desk.refresh);
  });
}

/** @type {(desk: Desk, code: OutlineEntry) => HTMLElement} */
export const sentenceOffer = (desk, code) =>
  button(say("Add a sentence"), () =>
    askSentence(desk, say("A sentence for {code}", { code: nameOf(code) }), "", (says) =>
      newSentence(desk.revision, code.address, says),
    ),
  );

/**
 * A finding with one sentence for all its rows has it as plain text, with no name.
 * @param {Desk} desk
 * @param {OutlineEntry} sentence
 */
export function rewordSentence(desk, { address, notes }) {
  const target = address.length > 3 ? [...address, "says"] : address;
  askSentence(desk, say("Reword the sentence"), notes.says, (value) => [{ address: target, value }]);
}
