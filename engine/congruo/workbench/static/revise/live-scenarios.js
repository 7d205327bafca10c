// The scenarios that fail under a draft, and those that are not saved yet.

import { count } from "/files/report/dom.js";
import { button } from "../day/button.js";
import { make } from "../dom.js";
import { workspace } from "../project.js";
import { Refusal, refusalNotice, work } from "../server.js";
import { currentDraft, setFiles } from "./draft.js";
import { showWide } from "./live-dialog.js";
import { mendScenario } from "./old-scenario.js";

/**
 * @typedef {{title: string, path: string, line: number, where: string, step: string, failure: string}} Failure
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
 * @param {boolean} isMendable
 */
function failureView({ title, path, line, where, step, failure }, isMendable) {
  function onclick() {
    const trouble = make("div");
    const mend = () =>
      mendScenario(path, line).then(
        () => dialog.close(),
        (error) => trouble.replaceChildren(refusalNotice(error)),
      );
    const offer = isMendable && [" ", button("Change the scenario…", mend)];
    const place = make("p", { class: "quiet" }, step ? `${where}: ${step}` : where, offer);
    const dialog = showWide(title, place, trouble, make("pre", { class: "failure", tabindex: 0 }, failure));
  }
  return make("p", {}, make("button", { type: "button", class: "link failed", onclick }, title));
}

/** @param {Scenarios} answer */
function verdictView({ played, failed }) {
  if (!played) return make("b", {}, "No scenario tests this revision yet.");
  if (failed) return make("b", { class: "bad" }, `${count(failed)} of ${count(played)} failed.`);
  return make("b", { class: "good" }, played === 1 ? "Its one scenario passes." : `All ${count(played)} pass.`);
}

/** @param {Scenarios} answer */
function failuresView({ failed, failures }, isMendable = false) {
  const unlisted = failed - failures.length;
  return [
    ...failures.map((each) => failureView(each, isMendable)),
    unlisted > 0 && make("p", {}, `And ${count(unlisted)} more.`),
  ];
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
    failuresView(answer, Boolean(workspace.project)),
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
      const link = make(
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
        link,
      );
    });
}
