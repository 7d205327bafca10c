// Moving a revision onto the one that it should follow.

import { make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { ask } from "../forms.js";
import { call, prose, Refusal } from "../server.js";
import { currentDraft, inTurn } from "./draft.js";
import { changeView } from "./live-changes.js";
import { hashOf } from "./revision.js";

/** @import { ContestedEntry, RebaseOutcome, WrongBase } from "answers" */

/**
 * The dialog gains a question for each entry that stops the rebase, until none does.
 * @param {WrongBase} target
 */
export function askRebase(target) {
  const { ruleset, revision, onto } = target;
  const what = say(
    "{revision} will then inherit what {onto} changes. This is written at once, and it will need a new signature.",
    { revision, onto },
  );
  const questions = make("div");
  /** @param {string} choice */
  const chosen = (choice) =>
    [...questions.querySelectorAll("input")]
      .filter((each) => each.checked && each.dataset.choice === choice)
      .map((each) => each.value);

  ask(
    say("Rebase {revision} onto {onto}", { revision, onto }),
    [make("p", {}, what), questions],
    say("Rebase"),
    async () => {
      const draft = { ...currentDraft(), ruleset, revision };
      const body = { draft, keep: chosen("keep"), inherit: chosen("inherit") };
      const outcome = await inTurn(() => call("/ui/revise/rebase", body));
      if (outcome.contested.length) {
        questions.append(...outcome.contested.map((entry) => question(entry, target)));
        throw Refusal.of(
          say("Both have changed what is listed here, so nothing was rebased. Choose for each, and rebase again."),
        );
      }
      setTimeout(() => showOutcome(outcome, target));
    },
  );
}

/**
 * Only the rebased revision can give an entry up. One that builds on it can only confirm its own.
 * @param {ContestedEntry} entry
 * @param {WrongBase} target
 */
function question({ path, revision, message }, target) {
  /** @type {(choice: string, words: string) => HTMLElement} */
  const option = (choice, words) => {
    const radio = { type: "radio", name: `${revision} ${path}`, value: path, "data-choice": choice, required: true };
    return make("label", { class: "line" }, make("input", radio), ` ${words}`);
  };
  return make(
    "div",
    { class: "notice contested" },
    make("p", {}, prose(message)),
    option("keep", say("Keep what {revision} writes", { revision })),
    revision === target.revision && option("inherit", say("Take it from {revision}", { revision: target.onto })),
  );
}

/**
 * @param {RebaseOutcome} outcome
 * @param {WrongBase} target
 */
function showOutcome({ inherited, to_sign }, { ruleset, revision, onto }) {
  history.pushState(null, "", hashOf(ruleset, revision));
  dispatchEvent(new HashChangeEvent("hashchange")); // the page is drawn again even if it showed this revision
  const content = [
    make("p", {}, inherited.length ? say("It inherits these changes:") : say("It says just what it said before.")),
    make("div", { class: "live inherited" }, make("ul", {}, inherited.map(changeView))),
    ...to_sign.map((id) =>
      make(
        "p",
        { class: "notice warning" },
        say("{id} needs a new signature, and is a draft until it has one.", { id }),
      ),
    ),
  ];
  const sign = () => document.getElementById("sign-off")?.click();
  ask(
    say("{revision} now amends {onto}", { revision, onto }),
    content,
    say("Sign off…"),
    async () => void setTimeout(sign),
    say("Later"),
  );
}
