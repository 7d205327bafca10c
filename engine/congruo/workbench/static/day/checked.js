// A day that has been judged, with any what-if on it.

import { button, make } from "/files/report/dom.js";
import { prose, refusalNotice, work } from "../server.js";
import { accountsView, download, layoutOffer } from "./reading.js";
import { resultView, tabOf } from "./result.js";
import { askToSeek } from "./seek.js";
import {
  askForCell,
  askForOptions,
  isEmpty,
  movesView,
  NOTHING,
  storedWhatIf,
  storeWhatIf,
  whatIfBox,
  withCell,
} from "./whatif.js";

/** @import { ChangeableCell, CheckedDay, Moves, ResultOverview } from "answers" */
/** @import { LoadedDay } from "./loaded.js" */
/** @import { Position } from "./tables.js" */
/** @import { Outcome } from "./trace.js" */
/** @import { Trier, WhatIf } from "./whatif.js" */

const SOUGHT = ["number", "date", "time", "yes/no"];

const changeLink = () => make("a", { href: "#/day/change" }, "Change the files, or how they are read");

/**
 * @param {HTMLElement} screen
 * @param {LoadedDay} day
 * @param {CheckedDay} checked
 * @param {boolean} hasTimetable
 */
export async function showChecked(screen, day, { result, reading }, hasTimetable) {
  let base = result;
  /** @type {ResultOverview} the day without any what-if */
  let loaded;
  /** @type {Position} */
  const position = {};
  const notices = make("div", { role: "status" });
  const tell = (/** @type {unknown} */ error) => notices.replaceChildren(refusalNotice(error));
  const hasPicks = Object.keys(day.picks ?? {}).length > 0;

  const offer = hasPicks && layoutOffer(result, day);
  const unread =
    day.upload &&
    reading.unused.length > 0 &&
    make("p", { class: "notice warning unread" }, `Not read: ${reading.unused.join(", ")}. `, changeLink());

  /** @type {Trier} */
  async function tryOut(whatIf, signal) {
    if (isEmpty(whatIf)) {
      await draw(base, NOTHING, signal);
    } else {
      const readings = { ...day.readings, ...whatIf.readings };
      const tried = { ...day, at: whatIf.at ?? day.at, readings, changes: whatIf.changes };
      const answer = await work("Trying it", "/ui/day/what-if", { day, tried, base }, signal);
      base = answer.base;
      position.tab = "moves";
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
   * @param {Moves} [moves]
   */
  async function draw(id, whatIf, signal, moves) {
    /** @type {(cell: ChangeableCell, outcome: Outcome) => Node[]} */
    function forCell(cell, outcome) {
      /** @type {(cells: ChangeableCell[], value: string, stop: AbortSignal) => Promise<void>} */
      const tryValue = (cells, value, stop) =>
        tryOut(
          cells.reduce((tried, each) => withCell(tried, each, value), whatIf),
          stop,
        );
      const seek = () => askToSeek(id, cell, outcome, tryValue);
      const change = button("Change", () => askForCell(cell, whatIf, tryOut), `Change ${cell.place}`);
      return SOUGHT.includes(cell.kind) ? [change, button("Seek", seek, `Seek ${cell.place}`)] : [change];
    }
    const howRead = make("div", {}, accountsView(reading), day.upload && make("p", {}, changeLink()));
    const { element, overview } = await resultView(id, {
      above: moves && whatIfBox(whatIf, (left) => tryOut(left).catch(tell)),
      firstTabs: moves && [tabOf("moves", "What moved", movesView(moves))],
      tabs: [tabOf("reading", "How it was read", howRead)],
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
    screen.replaceChildren(make("div", {}, heading, notices, unread, !moves && offer, element));
  }

  await draw(base, NOTHING);
  if (!isEmpty(storedWhatIf())) await tryOut(storedWhatIf()).catch(tell);
}

/**
 * @typedef {object} HeadingActions
 * @property {() => void} whatIf
 * @property {(kind: string) => void} download
 * @property {boolean} hasChangedCells
 * @property {boolean} hasTimetable
 */

/**
 * What stands above a judged day: its name, where it came from, and what can be done with it.
 * @param {LoadedDay} day
 * @param {ResultOverview} overview
 * @param {HeadingActions} actions
 */
function dayHeading(day, { title, days, at }, { whatIf, download, hasChangedCells, hasTimetable }) {
  const span = days.length > 1 ? `${days[0]} to ${days.at(-1)}` : days[0];
  const source = at
    ? `\`${day.ruleset}\` on ${day.label}, judged at ${at.replace("T", " ")}`
    : `\`${day.ruleset}\` on ${day.label}`;
  const origin = make(
    "p",
    { class: "quiet" },
    prose(source),
    day.upload && [" · ", make("a", { href: "#/day/change" }, "Change files or picks")],
    [" · ", make("a", { href: "#/day/load" }, "Load other files")],
    hasTimetable && [" · ", make("a", { href: `#/day/timetable/${days[0] ?? ""}` }, "Timetable")],
  );
  const actions = make(
    "div",
    { class: "actions" },
    make("button", { type: "button", class: "primary", onclick: whatIf }, "What if…"),
    make("span", { class: "quiet" }, "Download"),
    button("Workbook", () => download("workbook"), "Download the workbook"),
    button("Report", () => download("report"), "Download the report"),
    button("Record", () => download("record"), "Download the record"),
    hasChangedCells && button("Changes", () => download("layout"), "Download the changes as a layout"),
  );
  const name = make("h1", { tabindex: -1 }, `${title} `, make("span", {}, span));
  return make("div", { class: "heading" }, make("div", {}, name, origin), actions);
}
