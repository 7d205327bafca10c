// The scenarios that fail under a draft, and those that are not saved yet.

import { count } from "/files/report/dom.js";
import { make } from "../dom.js";
import { Refusal, refusalNotice } from "../server.js";
import { currentDraft, setFiles } from "./draft.js";

/**
 * @typedef {{title: string, where: string, step: string, failure: string}} Failure
 * @typedef {object} Scenarios
 * @property {number} played
 * @property {number} others those that no changed revision judges
 * @property {number} failed
 * @property {Failure[]} failures
 * @property {import("../server.js").Problem[]} problems of files that cannot be read
 */

/** @param {Failure} failure */
function failureView({ title, where, step, failure }) {
  return make(
    "details",
    {},
    make("summary", {}, title),
    make("p", { class: "quiet" }, step ? `${where}: ${step}` : where),
    make("pre", { tabindex: 0 }, failure),
  );
}

/** @param {Scenarios} answer */
function verdictView({ played, failed }) {
  if (!played) return make("b", {}, "No scenario tests this revision yet.");
  if (failed) return make("b", { class: "bad" }, `${count(failed)} of ${count(played)} failed.`);
  return make("b", { class: "good" }, played === 1 ? "Its one scenario passes." : `All ${count(played)} pass.`);
}

/** @param {Scenarios} answer */
export function scenariosView(answer) {
  const unlisted = answer.failed - answer.failures.length;
  const others = `${count(answer.others)} others are judged by other revisions, and were not played.`;
  return make(
    "div",
    {},
    make("p", { role: "status" }, verdictView(answer)),
    answer.problems.length > 0 && refusalNotice(new Refusal(answer)),
    answer.failures.map(failureView),
    unlisted > 0 && make("p", {}, `And ${count(unlisted)} more.`),
    answer.others > 1 && make("p", { class: "quiet" }, others),
  );
}

/** Each new scenario, with a way to take it back. */
export function unsavedScenarios() {
  const files = Object.entries(currentDraft().files);
  return files
    .filter(([path, { base }]) => path.startsWith("features/") && base === null)
    .map(([path]) => {
      function remove() {
        const { [path]: _, ...others } = currentDraft().files;
        setFiles(others);
      }
      const button = make(
        "button",
        { type: "button", class: "link", "aria-label": `Remove ${path}`, onclick: remove },
        "Remove",
      );
      return make(
        "p",
        { class: "unsaved" },
        "New, not saved yet: ",
        make("code", {}, path.split("/").pop()),
        " ",
        button,
      );
    });
}
