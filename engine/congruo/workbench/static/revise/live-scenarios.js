// The scenarios that fail under a draft, and those that are not saved yet.

import { count } from "/files/report/dom.js";
import { make } from "../dom.js";
import { Refusal, refusalNotice, work } from "../server.js";
import { currentDraft, setFiles } from "./draft.js";
import { showWide } from "./live-dialog.js";

/**
 * @typedef {{title: string, where: string, step: string, failure: string}} Failure
 * @typedef {object} Scenarios
 * @property {number} played
 * @property {number} others those that no changed revision judges
 * @property {number} failed
 * @property {Failure[]} failures
 * @property {string | null} amends
 * @property {import("../server.js").Problem[]} problems of files that cannot be read
 */

/**
 * Its tables and trace are too wide for the panel, so they open in a dialog.
 * @param {Failure} failure
 */
function failureView({ title, where, step, failure }) {
  const place = make("p", { class: "quiet" }, step ? `${where}: ${step}` : where);
  const onclick = () => showWide(title, place, make("pre", { class: "failure", tabindex: 0 }, failure));
  return make("p", {}, make("button", { type: "button", class: "link failed", onclick }, title));
}

/** @param {Scenarios} answer */
function verdictView({ played, failed }) {
  if (!played) return make("b", {}, "No scenario tests this revision yet.");
  if (failed) return make("b", { class: "bad" }, `${count(failed)} of ${count(played)} failed.`);
  return make("b", { class: "good" }, played === 1 ? "Its one scenario passes." : `All ${count(played)} pass.`);
}

/** @param {Scenarios} answer */
function failuresView({ failed, failures }) {
  const unlisted = failed - failures.length;
  return [...failures.map(failureView), unlisted > 0 && make("p", {}, `And ${count(unlisted)} more.`)];
}

/**
 * The offer to play the amended revision's scenarios, which show what else the changes reach.
 * @param {string} amends
 * @param {AbortSignal} signal
 */
function inheritedView(amends, signal) {
  const answer = make("div", { id: "live-inherited", role: "status" });

  /** @param {Scenarios} tally */
  function tallyView(tally) {
    if (!tally.played) return make("p", {}, `Revision ${amends} has no scenarios.`);
    const verdict = `${count(tally.failed)} of ${count(tally.played)} would come out differently.`;
    const note = tally.failed > 0 && " That is no fault if it is what you meant to change.";
    return make("div", {}, make("p", {}, make("b", {}, verdict), note), failuresView(tally));
  }

  async function onclick() {
    if (answer.ariaBusy === "true") return;
    answer.ariaBusy = "true";
    const tried = work("Testing", "/ui/live/inherited", currentDraft(), signal);
    answer.replaceChildren(await tried.then(tallyView, refusalNotice));
    answer.ariaBusy = "false";
  }

  const offer = make(
    "button",
    { type: "button", class: "link", onclick },
    `Try those of ${amends} under this revision`,
  );
  return make("div", {}, make("p", {}, offer), answer);
}

/**
 * @param {Scenarios} answer
 * @param {AbortSignal} signal says that the draft has changed since
 */
export function scenariosView(answer, signal) {
  const others = `The other ${count(answer.others)} are about other rules or other days.`;
  return make(
    "div",
    {},
    make("p", { role: "status" }, verdictView(answer)),
    answer.problems.length > 0 && refusalNotice(new Refusal(answer)),
    failuresView(answer),
    answer.played > 0 && answer.others > 1 && make("p", { class: "quiet" }, others),
    answer.amends && inheritedView(answer.amends, signal),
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
