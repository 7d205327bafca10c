// Check a day: `#/day` is the loaded day, `#/day/load` the form that loads one, and `#/day/timetable/DAY` a timetable.

import { make } from "../dom.js";
import { call, Refusal } from "../server.js";
import { showChecked } from "./checked.js";
import { loadedDay, setLoadedDay } from "./loaded.js";
import { check, showStart } from "./start.js";
import { showTimetable } from "./timetable.js";
import { NOTHING, storeWhatIf } from "./whatif.js";

/** @import { Day } from "./loaded.js" */
/** @import { Checked } from "./start.js" */

/**
 * @param {HTMLElement} screen
 * @param {string[]} address
 */
export async function show(screen, [part, flowDay]) {
  if (part === "timetable") return showTimetable(screen, flowDay);
  /** @type {import("./start.js").Choices} */
  const choices = await call("/ui/day/choices");

  /** @type {(day: Day, checked: Checked) => Promise<void>} */
  async function accept(day, checked) {
    if (JSON.stringify(day) !== JSON.stringify(loadedDay())) storeWhatIf(NOTHING);
    setLoadedDay(day);
    await showChecked(screen, day, checked, choices.has_timetable, load);
    if (!screen.isConnected) return;
    scrollTo(0, 0);
    if (location.hash === "#/day/load") history.pushState(null, "", "#/day");
  }

  /** @param {Day} day */
  async function load(day) {
    const checked = await check(day);
    await (checked.result ? accept(day, checked) : showStart(screen, choices, day, accept, checked));
  }

  const day = loadedDay();
  if (!day || part === "load") return showStart(screen, choices, day, accept);
  screen.append(make("p", { class: "quiet", role: "status" }, `Checking ${day.label}…`));
  try {
    await load(day);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    await showStart(screen, choices, day, accept, { refused: error, reading: null });
  }
}
