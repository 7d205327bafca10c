// The scenarios that fail under a draft, mending or retiring them, and those that are not saved yet.

import { button, make } from "/files/report/dom.js";
import { count } from "/files/report/words.js";
import { ask, field, linkButton, showWide } from "../forms.js";
import { baseName, call, Refusal, refusalNotice, sentence, work, workspace } from "../server.js";
import { currentDraft, edit, putFile, setFiles } from "./draft.js";

/** @import { DraftScenarios, FailedScenario, InheritedScenarios, OfferedRetirement } from "answers" */

const FEW = 3;

/**
 * Its tables and trace are too wide for the panel, so they open in a dialog.
 * @param {FailedScenario} failure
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

/** @param {DraftScenarios} answer */
function verdictView({ played, failed }) {
  if (!played) return make("b", {}, "No scenario tests this revision yet.");
  if (failed) return make("b", { class: "bad" }, `${count(failed)} of ${count(played)} failed.`);
  return make("b", { class: "good" }, played === 1 ? "Its one scenario passes." : `All ${count(played)} pass.`);
}

/** @param {DraftScenarios | InheritedScenarios} answer */
function failuresView({ failed, failures }, isMendable = false) {
  const unlisted = failed - failures.length;
  return [
    ...failures.map((each) => failureView(each, isMendable)),
    unlisted > 0 && make("p", {}, `And ${count(unlisted)} more.`),
  ];
}

/** Whether the inherited scenarios are to be tried unasked, as they are once after their reasons have changed. */
let isRetrying = false;

/**
 * Asks for one reason for each changed entry.
 * @param {OfferedRetirement[]} causes
 */
function askToRetire(causes) {
  const boxes = causes.map(({ entry, why }) => make("textarea", { name: entry, rows: 2, maxlength: 500 }, why));
  const questions = causes.map(({ entry, scenarios }, n) => {
    const summary =
      ["It fails no scenario now, so take its reason out.", "It fails 1 scenario."][scenarios.length] ??
      `It fails ${count(scenarios.length)} scenarios.`;
    const titles = scenarios.map((title) => make("li", {}, title));
    return make(
      "fieldset",
      {},
      make("legend", {}, make("code", {}, entry)),
      make("details", { open: titles.length <= FEW }, make("summary", {}, summary), make("ul", {}, titles)),
      field("Why the new text overrides them", boxes[n]),
    );
  });
  const help =
    "A retired scenario proves nothing under this revision. Leave a reason empty if you did not mean that change: its scenarios then go on failing.";
  ask("Retire scenarios", [make("p", {}, help), ...questions], "Keep these reasons", async () => {
    const retirements = causes.map(({ revision, entry }, n) => ({ revision, entry, why: boxes[n].value }));
    await edit("/ui/live/retire", { retirements });
    isRetrying = true;
  });
}

/**
 * The offer to play the amended revision's scenarios, which show what else the changes reach.
 * @param {string} amends
 * @param {AbortSignal} signal
 */
function inheritedView(amends, signal) {
  const answer = make("div", { id: "live-inherited", role: "status" });

  /** @param {InheritedScenarios} tally */
  function tallyView(tally) {
    const { played, failed, retired, causes } = tally;
    if (!played && !retired && !causes.length) return make("p", {}, `Revision ${amends} has no scenarios.`);
    const verdict = `${count(failed)} of ${count(played)} would come out differently.`;
    const note = failed > 0 && " If the new text overrides them, retire them.";
    const offer = failed > 0 ? "Retire scenarios…" : "Change the reasons…";
    return make(
      "div",
      {},
      played > 0 && make("p", {}, make("b", {}, verdict), note),
      retired > 0 &&
        make("p", {}, retired === 1 ? "1 scenario is retired." : `${count(retired)} scenarios are retired.`),
      workspace.project &&
        causes.length > 0 &&
        make(
          "p",
          {},
          button(offer, () => askToRetire(causes)),
        ),
      failuresView(tally),
    );
  }

  async function onclick() {
    if (answer.ariaBusy === "true") return;
    answer.ariaBusy = "true";
    const tried = work("Testing", "/ui/live/inherited", currentDraft(), signal);
    answer.replaceChildren(await tried.then(tallyView, refusalNotice));
    answer.ariaBusy = "false";
  }

  if (isRetrying) onclick();
  isRetrying = false;
  const offer = linkButton(`Try those of ${amends} under this revision`, onclick);
  return make("div", {}, make("p", {}, offer), answer);
}

/**
 * @param {DraftScenarios} answer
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
      const text = sentence("New, not saved yet: {file}", { file: make("code", {}, baseName(path)) });
      return make("p", { class: "unsaved" }, text, " ", linkButton("Remove", remove, `Remove ${path}`));
    });
}

/**
 * Mends a scenario that is written already, in the text of its file.
 * @param {string} path
 * @param {number} line where the cursor starts
 */
async function mendScenario(path, line) {
  const { text, base } = currentDraft().files[path] ?? (await call("/ui/live/feature", { path }));
  const box = make("textarea", { name: "text", rows: 20, wrap: "off", spellcheck: "false" }, text);
  const help =
    "Change it only if it misstates the text of the rules. To drop a scenario, delete its lines; if it is the only one, delete all.";
  const dialog = ask("Change the scenario", [field(path, box, help)], "Make the change", async () => {
    await call("/ui/live/feature-check", { path, text: box.value }).catch((refusal) => {
      goToLine(box, refusal.problems[0].place?.line ?? line);
      throw refusal;
    });
    if (box.value !== text) putFile(path, box.value, base);
  });
  dialog.classList.add("old-scenario");
  goToLine(box, line);
}

/**
 * The box shows no line numbers.
 * @param {HTMLTextAreaElement} box
 * @param {number} line
 */
function goToLine(box, line) {
  const lines = box.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
  box.focus();
  box.setSelectionRange(start, start);
  box.scrollTop = (box.scrollHeight * (line - 10)) / lines.length;
}
