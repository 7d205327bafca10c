// The scenarios that fail under a draft, mending or retiring them, and those that are not saved yet.

import { button, make } from "/files/report/dom.js";
import { plural, say, sayWith } from "/files/report/words.js";
import { ask, field, linkButton, showWide } from "../forms.js";
import { baseName, call, Refusal, refusalNotice, work, workspace } from "../server.js";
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
    const offer = isMendable && [" ", button(say("Change the scenario…"), mend)];
    const place = make("p", { class: "quiet" }, step ? `${where}: ${step}` : where, offer);
    const dialog = showWide(title, place, trouble, make("pre", { class: "failure", tabindex: 0 }, failure));
  }
  return make("p", {}, make("button", { type: "button", class: "link failed", onclick }, title));
}

/** @param {DraftScenarios} answer */
function verdictView({ played, failed }) {
  if (!played) return make("b", {}, say("No scenario tests this revision yet."));
  if (failed) return make("b", { class: "bad" }, say("{failed} of {played} failed.", { failed, played }));
  return make("b", { class: "good" }, plural(played, "Its one scenario passes.", "All {count} pass."));
}

/** @param {DraftScenarios | InheritedScenarios} answer */
function failuresView({ failed, failures }, isMendable = false) {
  const unlisted = failed - failures.length;
  return [
    ...failures.map((each) => failureView(each, isMendable)),
    unlisted > 0 && make("p", {}, say("And {count} more.", { count: unlisted })),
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
    const summary = scenarios.length
      ? plural(scenarios.length, "It fails 1 scenario.", "It fails {count} scenarios.")
      : say("It fails no scenario now, so take its reason out.");
    const titles = scenarios.map((title) => make("li", {}, title));
    return make(
      "fieldset",
      {},
      make("legend", {}, make("code", {}, entry)),
      make("details", { open: titles.length <= FEW }, make("summary", {}, summary), make("ul", {}, titles)),
      field(say("Why the new text overrides them"), boxes[n]),
    );
  });
  const help = say(
    "A retired scenario proves nothing under this revision. Leave a reason empty if you did not mean that change: its scenarios then go on failing.",
  );
  ask(say("Retire scenarios"), [make("p", {}, help), ...questions], say("Keep these reasons"), async () => {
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
    if (!played && !retired && !causes.length)
      return make("p", {}, say("Revision {revision} has no scenarios.", { revision: amends }));
    const verdict = say("{failed} of {played} would come out differently.", { failed, played });
    const note = failed > 0 && [" ", say("If the new text overrides them, retire them.")];
    const offer = failed > 0 ? say("Retire scenarios…") : say("Change the reasons…");
    return make(
      "div",
      {},
      played > 0 && make("p", {}, make("b", {}, verdict), note),
      retired > 0 && make("p", {}, plural(retired, "1 scenario is retired.", "{count} scenarios are retired.")),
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
    const tried = work(say("Testing"), "/ui/live/inherited", currentDraft(), signal);
    answer.replaceChildren(await tried.then(tallyView, refusalNotice));
    answer.ariaBusy = "false";
  }

  if (isRetrying) onclick();
  isRetrying = false;
  const offer = linkButton(say("Try those of {revision} under this revision", { revision: amends }), onclick);
  return make("div", {}, make("p", {}, offer), answer);
}

/**
 * @param {DraftScenarios} answer
 * @param {AbortSignal} signal says that the draft has changed since
 */
export function scenariosView(answer, signal) {
  const others = say("The other {count} are about other rules or other days.", { count: answer.others });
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
      const text = sayWith("New, not saved yet: {file}", { file: make("code", {}, baseName(path)) });
      return make(
        "p",
        { class: "unsaved" },
        text,
        " ",
        linkButton(say("Remove"), remove, say("Remove {name}", { name: path })),
      );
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
  const help = say(
    "Change it only if it misstates the text of the rules. To drop a scenario, delete its lines; if it is the only one, delete all.",
  );
  const dialog = ask(say("Change the scenario"), [field(path, box, help)], say("Make the change"), async () => {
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
