// The user's own copies of the texts: taking a file, and quoting a clause from it.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { copied } from "../day/files.js";
import { currentDraft } from "../revise/draft.js";
import { call } from "../server.js";

/** @import { QuotationData } from "answers" */

export const KINDS = ".pdf,.docx,.txt,.md";

/** @param {File} file */
export async function uploaded(file) {
  return { upload: (await copied([file])).id, name: file.name };
}

/**
 * @param {string} ruleset
 * @param {File} file the text that the rule set follows now
 */
export const keepCopy = async (ruleset, file) => call("/ui/texts/copy", { ruleset, ...(await uploaded(file)) });

/**
 * @param {string} label
 * @param {(file: File) => unknown} take
 * @param {string} [name] what a screen reader says
 */
export function textChooser(label, take, name) {
  function onchange() {
    if (input.files?.length) take(input.files[0]);
    input.value = "";
  }
  const input = make("input", { type: "file", accept: KINDS, hidden: true, onchange });
  return make(
    "span",
    {},
    button(label, () => input.click(), name),
    input,
  );
}

const MOST = 12;

/** Shows a bar between the cells of a row. */
export const barred = (/** @type {string} */ text) => text.replaceAll("\t", " | ");

/** @param {QuotationData} quoted */
export function quotation({ file, place, passages, doubt }) {
  return make(
    "blockquote",
    { class: "quotation" },
    doubt && make("p", { class: "doubt" }, doubt),
    passages.slice(0, MOST).map((text) => make("p", {}, barred(text))),
    passages.length > MOST &&
      make("p", { class: "quiet" }, say("Passages left out here: {count}.", { count: passages.length - MOST })),
    place && make("p", { class: "quiet" }, `${file}, ${place}`),
  );
}

/** Gives a function that makes the place for a clause's words, which is filled once the copies are read. */
export function quoter() {
  const answer = call("/ui/texts/quotations", currentDraft()).catch(() => null); // the screen says why it cannot be read
  return (/** @type {string} */ id) => {
    const place = make("div");
    answer.then((quoted) => quoted?.[id] && place.append(quotation(quoted[id])));
    return place;
  };
}
