// Audit: `#/audit` opens a record, `#/audit/outcomes` lists records' outcomes, and `#/audit/reconcile` reconciles
// the loaded day.

import { make } from "/files/report/dom.js";
import { say, sayWith } from "/files/report/words.js";
import { dataName, loadedDay } from "../day/loaded.js";
import { resultView } from "../day/result.js";
import { work } from "../server.js";
import { outcomesView } from "./outcomes.js";
import { reconcileTab } from "./reconcile.js";
import { recordView } from "./record.js";

/**
 * @param {HTMLElement} screen
 * @param {string[]} address
 */
export async function showAudit(screen, [part]) {
  const isReconciling = part === "reconcile";
  const isListing = part === "outcomes";
  const parts = make(
    "nav",
    { class: "parts", "aria-label": say("Audit") },
    make("a", { href: "#/audit", "aria-current": !isReconciling && !isListing && "page" }, say("Open a record")),
    make("a", { href: "#/audit/outcomes", "aria-current": isListing && "page" }, say("List outcomes")),
    make("a", { href: "#/audit/reconcile", "aria-current": isReconciling && "page" }, say("Reconcile the loaded day")),
  );
  screen.classList.add("audit");
  screen.append(make("div", { class: "heading" }, make("h1", {}, say("Audit")), parts));
  screen.append(isReconciling ? await loadedDayView() : isListing ? outcomesView() : recordView());
}

async function loadedDayView() {
  const day = loadedDay();
  if (!day) {
    const link = make("a", { href: "#/day" }, say("Check a day"));
    return make("p", {}, sayWith("No day is loaded. {link} first, or open a record to reconcile that.", { link }));
  }
  const { result } = await work(say("Checking the day"), "/ui/day/check", day);
  const { element } = await resultView(result, {
    tabs: [reconcileTab(result)],
    position: { tab: "reconcile" },
  });
  return make(
    "div",
    {},
    make("p", {}, say("Ours are the outcomes of {ruleset} on {data}.", { ruleset: day.ruleset, data: dataName(day) })),
    element,
  );
}
