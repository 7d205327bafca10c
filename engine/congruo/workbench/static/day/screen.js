// Check a day: `#/day` is the loaded day, and `#/day/timetable/DAY` a timetable.
// `#/day/load` is the form for other files, and `#/day/change` that form with the loaded day's files and picks.

import { make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { carried } from "../language.js";
import { call, Refusal, work } from "../server.js";
import { showChecked } from "./checked.js";
import { dataName, loadedDay, setLoadedDay } from "./loaded.js";
import { showStart } from "./start.js";
import { showTimetable } from "./timetable.js";
import { NOTHING, storeWhatIf } from "./whatif.js";

/** @import { CheckedDay } from "answers" */
/** @import { LoadedDay } from "./loaded.js" */

/**
 * @param {HTMLElement} screen
 * @param {string[]} address
 */
export async function showDay(screen, [part, flowDay]) {
  if (part === "timetable") return showTimetable(screen, flowDay);
  const choices = await call("/ui/day/choices");

  /** @type {(day: LoadedDay, checked: CheckedDay) => Promise<void>} */
  async function accept(day, checked) {
    if (JSON.stringify(day) !== JSON.stringify(loadedDay())) storeWhatIf(NOTHING);
    setLoadedDay(day);
    await showChecked(screen, day, checked, choices.has_timetable);
    if (!screen.isConnected) return;
    scrollTo(0, 0);
    if (location.hash.startsWith("#/day/")) history.pushState(null, "", "#/day");
  }

  const unchecked = carried("start");
  if (unchecked) return showStart(screen, choices, unchecked, accept);
  const day = loadedDay();
  if (!day || part === "load") return showStart(screen, choices, { ruleset: day?.ruleset ?? "dtf22" }, accept);
  screen.append(make("p", { class: "quiet", role: "status" }, say("Checking {data}…", { data: dataName(day) })));
  try {
    const checked = await work(say("Checking"), "/ui/day/check", day);
    await (part === "change" ? showStart(screen, choices, day, accept, checked.reading) : accept(day, checked));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    await showStart(screen, choices, day, accept, error.reading, error);
  }
}
