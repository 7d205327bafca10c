// A day that has been judged, with any what-if on it.

import { make } from "../dom.js";
import { refusalNotice, work } from "../server.js";
import { button } from "./button.js";
import { download } from "./downloads.js";
import { dayHeading } from "./heading.js";
import { movesView } from "./moves.js";
import { picksForm } from "./picks.js";
import { accounts, layoutOffer } from "./reading.js";
import { resultView } from "./result.js";
import { askToSeek } from "./seek.js";
import {
  askForCell,
  askForOptions,
  isEmpty,
  NOTHING,
  storedWhatIf,
  storeWhatIf,
  whatIfBox,
  withCell,
} from "./whatif.js";

/** @import { Day } from "./loaded.js" */
/** @import { InputCell, Outcome } from "./trace.js" */
/** @import { WhatIf } from "./whatif.js" */

const MOVED = "What moved";
const SOUGHT = ["number", "date", "time", "yes/no"];

/**
 * @param {HTMLElement} screen
 * @param {Day} day
 * @param {import("./start.js").Checked} checked
 * @param {boolean} hasTimetable
 * @param {(day: Day) => Promise<void>} load checks the day again, with other picks
 */
export async function showChecked(screen, day, { result = "", reading }, hasTimetable, load) {
  let base = result;
  /** @type {import("./result.js").Overview} the day without any what-if */
  let loaded;
  /** @type {import("./tables.js").Position} */
  const position = {};
  const notices = make("div", { role: "status" });
  const tell = (/** @type {unknown} */ error) => notices.replaceChildren(refusalNotice(error));
  const hasPicks = Object.keys(day.picks ?? {}).length > 0;

  const offer = hasPicks && layoutOffer(result, day);

  function readingTab() {
    if (!reading) return make("div");
    const repick = (/** @type {Day["picks"]} */ picks) => load({ ...day, picks }).catch(tell);
    const offers = day.upload &&
      reading.optional.length > 0 && [
        make("h3", {}, "Is something that was not read one of these?"),
        picksForm(reading.optional, reading.says, day.picks ?? {}, repick, "Not given"),
      ];
    return make("div", {}, accounts(reading), offers);
  }

  /** @type {import("./whatif.js").Trier} */
  async function tryOut(whatIf, signal) {
    if (isEmpty(whatIf)) {
      await draw(base, NOTHING, signal);
    } else {
      const readings = { ...day.readings, ...whatIf.readings };
      const tried = { ...day, at: whatIf.at ?? day.at, readings, changes: whatIf.changes };
      const answer = await work("Trying it", "/ui/day/what-if", { day, tried, base }, signal);
      base = answer.base;
      position.tab = MOVED;
      await draw(answer.result, whatIf, signal, answer.moves);
    }
    storeWhatIf(whatIf);
    scrollTo(0, 0);
    /** @type {HTMLElement | null} */
    const top = screen.querySelector(".what-if h2") ?? screen.querySelector("h1");
    setTimeout(() => top?.focus()); // after the dialog that asked for this has closed
  }

  /**
   * @param {string} id
   * @param {WhatIf} whatIf
   * @param {AbortSignal} [signal]
   * @param {import("./moves.js").Moves} [moves]
   */
  async function draw(id, whatIf, signal, moves) {
    /** @type {(cell: InputCell, outcome: Outcome) => Node[]} */
    function forCell(cell, outcome) {
      /** @type {(cells: InputCell[], value: string, stop: AbortSignal) => Promise<void>} */
      const tryValue = (cells, value, stop) =>
        tryOut(
          cells.reduce((tried, each) => withCell(tried, each, value), whatIf),
          stop,
        );
      const seek = () => askToSeek(id, cell, outcome, tryValue);
      const change = button("Change", () => askForCell(cell, whatIf, tryOut), `Change ${cell.place}`);
      return SOUGHT.includes(cell.kind) ? [change, button("Seek", seek, `Seek ${cell.place}`)] : [change];
    }
    const { element, overview } = await resultView(id, {
      above: moves && whatIfBox(whatIf, (left) => tryOut(left).catch(tell)),
      firstTabs: moves && { [MOVED]: movesView(moves) },
      tabs: { "How it was read": readingTab() },
      change: (cell) => cell.then((each) => askForCell(each, whatIf, tryOut), tell),
      actions: { forCell },
      position,
      signal,
    });
    if (!moves) loaded = overview;
    const heading = dayHeading(day, overview, {
      whatIf: () => askForOptions(loaded, whatIf, tryOut),
      download: async (kind) => notices.replaceChildren(await download(id, kind, !isEmpty(whatIf))),
      hasChangedCells: whatIf.changes.length > 0,
      hasTimetable,
    });
    notices.replaceChildren();
    screen.replaceChildren(make("div", {}, heading, notices, !moves && offer, element));
  }

  await draw(base, NOTHING);
  if (!isEmpty(storedWhatIf())) await tryOut(storedWhatIf()).catch(tell);
}
