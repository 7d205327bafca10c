// A day that has been judged, with any what-if on it.

import { make } from "../dom.js";
import { refusalNotice, work } from "../server.js";
import { download } from "./downloads.js";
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

  /** @param {WhatIf} whatIf */
  async function tryOut(whatIf) {
    if (isEmpty(whatIf)) {
      await draw(base, NOTHING);
    } else {
      const tried = {
        ...day,
        at: whatIf.at ?? day.at,
        readings: { ...day.readings, ...whatIf.readings },
        changes: whatIf.changes,
      };
      const answer = await work("Trying it", "/ui/day/what-if", { day, tried, base });
      base = answer.base;
      await draw(
        answer.result,
        whatIf,
        whatIfBox(whatIf, answer.moves, (left) => tryOut(left).catch(tell)),
      );
    }
    storeWhatIf(whatIf);
    scrollTo(0, 0);
    // The dialog that asked for this is still open, and would take the focus back.
    setTimeout(() =>
      /** @type {HTMLElement} */ (screen.querySelector(".what-if h2") ?? screen.querySelector("h1"))?.focus(),
    );
  }

  /**
   * @param {string} id
   * @param {WhatIf} whatIf
   * @param {HTMLElement} [box]
   */
  async function draw(id, whatIf, box) {
    /** @type {(cell: InputCell, outcome: Outcome) => Node[]} */
    function forCell(cell, outcome) {
      const seek = () => askToSeek(id, cell, outcome, (value) => tryOut(withCell(whatIf, cell, value)));
      const buttons = [
        make(
          "button",
          { type: "button", "aria-label": `Change ${cell.place}`, onclick: () => askForCell(cell, whatIf, tryOut) },
          "Change",
        ),
      ];
      if (SOUGHT.includes(cell.kind))
        buttons.push(make("button", { type: "button", "aria-label": `Seek ${cell.place}`, onclick: seek }, "Seek"));
      return buttons;
    }
    const change = (/** @type {Promise<InputCell>} */ cell) =>
      cell.then((each) => askForCell(each, whatIf, tryOut), tell);
    const { element, overview } = await resultView(id, {
      above: box,
      position,
      change,
      actions: { forCell },
      tabs: { "How it was read": readingTab() },
    });
    if (!box) loaded = overview;
    notices.replaceChildren();
    screen.replaceChildren(
      make("div", {}, heading(id, overview, whatIf), notices, hasPicks && !box && layoutOffer(id), element),
    );
  }

  /**
   * @param {string} id
   * @param {import("./result.js").Overview} overview
   * @param {WhatIf} whatIf
   */
  function heading(id, { title, days, at }, whatIf) {
    const span = [...new Set([days[0], days.at(-1)])].join(" to ");
    const kinds = ["workbook", "report", "record", ...(whatIf.changes.length ? ["layout"] : [])];
    const downloads = kinds.map((kind) => {
      const onclick = async () => notices.replaceChildren(await download(id, kind, !isEmpty(whatIf)));
      return make(
        "button",
        { type: "button", "aria-label": `Download the ${kind}`, onclick },
        kind[0].toUpperCase() + kind.slice(1),
      );
    });
    return make(
      "div",
      { class: "heading" },
      make(
        "div",
        {},
        make("h1", { tabindex: -1 }, `${title} `, make("span", {}, span)),
        make(
          "p",
          { class: "quiet" },
          make("code", {}, day.ruleset),
          ` on ${day.label}${at ? `, judged at ${at.replace("T", " ")}` : ""} · `,
          make("a", { href: "#/day/load" }, "Load other files"),
          hasTimetable && [" · ", make("a", { href: `#/day/timetable/${days[0] ?? ""}` }, "Timetable")],
        ),
      ),
      make(
        "div",
        { class: "actions" },
        make(
          "button",
          { type: "button", class: "primary", onclick: () => askForOptions(loaded, whatIf, tryOut) },
          "What if…",
        ),
        make("span", { class: "quiet" }, "Download"),
        downloads,
      ),
    );
  }

  await draw(base, NOTHING);
  if (!isEmpty(storedWhatIf())) await tryOut(storedWhatIf()).catch(tell);
}
