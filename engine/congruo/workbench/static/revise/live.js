// Beside the rules: what the changes mean, which outcomes they move, and which scenarios fail.

import { make } from "/files/report/dom.js";
import { plural, say } from "/files/report/words.js";
import { loadedDay } from "../day/loaded.js";
import { call, Refusal, refusalNotice, superseding, work } from "../server.js";
import { currentDraft, subscribe } from "./draft.js";
import { changesView } from "./live-changes.js";
import { impactView } from "./live-impact.js";
import { scenariosView, unsavedScenarios } from "./live-scenarios.js";
import { showResult } from "./new-scenario.js";

const PAUSE_MILLISECONDS = 400;

/**
 * A part of the panel. What it shows is dimmed from the moment that it may be out of date.
 * @param {string} id
 * @param {string} title
 */
function part(id, title) {
  const body = make("div");
  const element = make("section", { id }, make("h2", {}, title), body);
  return {
    element,
    wait() {
      element.ariaBusy = "true";
      if (!body.hasChildNodes()) body.append(quiet(say("Working it out…")));
    },
    /** @param {...Node} content */
    show(...content) {
      body.replaceChildren(...content);
      element.ariaBusy = "false";
    },
  };
}

/** @param {string} text */
const quiet = (text) => make("p", { class: "quiet" }, text);

/**
 * A mistake in a file is named by its line, and is not worth another try.
 * @param {unknown} error
 * @param {() => void} tryAgain
 */
function troubleView(error, tryAgain) {
  const isLocated = error instanceof Refusal && error.problems.some(({ place }) => place && "line" in place);
  const again = make("button", { type: "button", onclick: tryAgain }, say("Try again"));
  return isLocated ? [refusalNotice(error)] : [refusalNotice(error), again];
}

/** @param {HTMLElement} element */
export function showLive(element) {
  const changes = part("live-changes", say("What changed"));
  const outcomes = part("live-outcomes", say("Outcomes that move"));
  const scenarios = part("live-scenarios", say("Scenarios"));
  const [unsaved, trouble] = [make("div"), make("div")];
  const showFailures = () => scenarios.element.querySelector("button")?.focus();
  const alarm = make("button", { type: "button", class: "link alarm", onclick: showFailures });
  const supersede = superseding();
  let timer = 0;
  /** @type {string | undefined} the result under the old rules, which the server need not run again */
  let base;

  /** @param {AbortSignal} signal */
  async function tryOnTheDay(signal) {
    const body = { draft: currentDraft(), day: loadedDay(), base };
    const impact = await work(say("Trying the changes"), "/ui/live/impact", body, signal);
    base = impact.base;
    return impact;
  }

  /**
   * @param {ReturnType<typeof part>} where
   * @param {() => Promise<Node>} draw
   * @param {AbortSignal} signal
   * @returns {Promise<boolean>} whether it was drawn
   */
  async function fill(where, draw, signal) {
    if (signal.aborted) return false;
    try {
      const content = await draw();
      if (!signal.aborted) where.show(content);
      return !signal.aborted;
    } catch (error) {
      if (!signal.aborted) where.show(...troubleView(error, start));
      return false;
    }
  }

  /** @param {AbortSignal} signal */
  async function refresh(signal) {
    const draft = currentDraft();
    let isUntouched = false;
    async function drawChanges() {
      const answer = await call("/ui/live/changes", draft);
      isUntouched = answer.is_untouched;
      return changesView(answer);
    }
    const drawOutcomes = async () =>
      isUntouched ? quiet(say("None, since nothing is changed.")) : impactView(await tryOnTheDay(signal));
    async function drawScenarios() {
      const answer = await work(say("Testing"), "/ui/live/scenarios", draft, signal);
      alarm.textContent = plural(answer.failed, "1 scenario fails", "{count} scenarios fail");
      alarm.hidden = !answer.failed;
      return scenariosView(answer, signal);
    }
    function playScenarios() {
      scenarios.wait();
      return fill(scenarios, drawScenarios, signal);
    }

    const isSound = await fill(changes, drawChanges, signal);
    if (signal.aborted) return;
    if (!isSound) {
      for (const each of [outcomes, scenarios]) each.show(quiet(say("This waits until the mistake is mended.")));
      return;
    }
    await fill(outcomes, drawOutcomes, signal);
    if (signal.aborted) return;
    if (isUntouched && !Object.keys(draft.files).length) {
      scenarios.show(
        make("p", {}, make("button", { type: "button", onclick: playScenarios }, say("Run its scenarios"))),
      );
    } else await playScenarios();
  }

  function start() {
    clearTimeout(timer);
    const signal = supersede();
    for (const each of [changes, outcomes, scenarios]) each.wait();
    alarm.hidden = true;
    unsaved.replaceChildren(...unsavedScenarios());
    trouble.replaceChildren();
    timer = setTimeout(() => element.isConnected && refresh(signal), PAUSE_MILLISECONDS);
  }

  async function pickRow() {
    if (pick.ariaDisabled) return;
    pick.ariaDisabled = "true";
    trouble.replaceChildren();
    try {
      await showResult(await work(say("Running the day"), "/ui/live/run", { draft: currentDraft(), day: loadedDay() }));
    } catch (error) {
      trouble.replaceChildren(...troubleView(error, pickRow));
    } finally {
      pick.ariaDisabled = null;
    }
  }

  const pick = make("button", { type: "button", onclick: pickRow }, say("Turn a row into a scenario"));
  scenarios.element.append(unsaved, make("p", {}, pick), trouble);
  element.classList.add("live");
  element.replaceChildren(alarm, changes.element, outcomes.element, scenarios.element);
  subscribe(changes.element, start);
  addEventListener("hashchange", () => setTimeout(() => element.isConnected || supersede()), { once: true });
  start();
}
