// A clause in the words of the user's own copy of its text.

import { make } from "/files/report/dom.js";
import { currentDraft } from "../revise/draft.js";
import { call } from "../server.js";

/** @import { QuotationData } from "answers" */

const MOST = 12;

/** @param {QuotationData} quoted */
export function quotation({ file, place, passages, doubt }) {
  return make(
    "blockquote",
    { class: "quotation" },
    doubt && make("p", { class: "doubt" }, doubt),
    passages.slice(0, MOST).map((text) => make("p", {}, text.replaceAll("\t", " | "))),
    passages.length > MOST && make("p", { class: "quiet" }, `Passages left out here: ${passages.length - MOST}.`),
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
