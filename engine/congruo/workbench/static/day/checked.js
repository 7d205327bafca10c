// A day that has been judged, with any what-if on it.

import { button, make } from "/files/report/dom.js";
import { notation, say } from "/files/report/words.js";
import { prose, refusalNotice, work } from "../server.js";
import { dataName } from "./loaded.js";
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

/** @import { ChangeableCell, CheckedDay, ResultOverview, TriedDay } from "answers" */
/** @import { LoadedDay } from "./loaded.js" */
/** @import { Position } from "./tables.js" */
/** @import { Outcome } from "./trace.js" */
/** @import { Trier, WhatIf } from "./whatif.js" */

const SOUGHT = ["number", "date", "time", "yes/no"];

const changeLink = () => make("a", { href: "#/day/change" }, say("Change the files, or how they are read"));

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
    make(
      "p",
      { class: "notice warning unread" },
      say("Not read: {names}.", { names: reading.unused.join(", ") }),
      " ",
      changeLink(),
    );

  /** @type {Trier} */
  async function tryOut(whatIf, signal) {
    if (isEmpty(whatIf)) {
      await draw(base, NOTHING, signal);
    } else {
      const readings = { ...day.readings, ...whatIf.readings };
      const tried = { ...day, at: whatIf.at ?? day.at, readings, changes: whatIf.changes };
      const answer = await work(say("Trying it"), "/ui/day/what-if", { day, tried, base }, signal);
      base = answer.base;
      position.tab = "moves";
      await draw(answer.result, whatIf, signal, answer);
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
   * @param {TriedDay} [answer]
   */
  async function draw(id, whatIf, signal, answer) {
    const moves = answer?.moves;
    /** @type {(cell: ChangeableCell, outcome: Outcome) => Node[]} */
    function forCell(cell, outcome) {
      /** @type {(cells: ChangeableCell[], value: string, stop: AbortSignal) => Promise<void>} */
      const tryValue = (cells, value, stop) =>
        tryOut(
          cells.reduce((tried, each) => withCell(tried, each, value), whatIf),
          stop,
        );
      const seek = () => askToSeek(id, cell, outcome, tryValue);
      const change = button(
        say("Change"),
        () => askForCell(cell, whatIf, tryOut),
        say("Change {name}", { name: cell.place }),
      );
      return SOUGHT.includes(cell.kind)
        ? [change, button(say("Seek"), seek, say("Seek {place}", { place: cell.place }))]
        : [change];
    }
    const howRead = make("div", {}, accountsView(reading), day.upload && make("p", {}, changeLink()));
    const { element, overview } = await resultView(id, {
      above: answer && whatIfBox(whatIf, answer.places, (left) => tryOut(left).catch(tell)),
      firstTabs: moves && [tabOf("moves", say("What moved"), movesView(moves))],
      tabs: [tabOf("reading", say("How it was read"), howRead)],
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
  const [first, last] = [days[0] ?? "", days.at(-1) ?? ""].map(notation);
  const span = days.length > 1 ? say("{first} to {last}", { first, last }) : first;
  const about = { ruleset: day.ruleset, data: dataName(day), at: notation(at.replace("T", " ")) };
  const source = at ? say("`{ruleset}` on {data}, judged at {at}", about) : say("`{ruleset}` on {data}", about);
  const origin = make(
    "p",
    { class: "quiet" },
    prose(source),
    day.upload && [" · ", make("a", { href: "#/day/change" }, say("Change files or picks"))],
    [" · ", make("a", { href: "#/day/load" }, say("Load other files"))],
    hasTimetable && [" · ", make("a", { href: `#/day/timetable/${days[0] ?? ""}` }, say("Timetable"))],
  );
  const actions = make(
    "div",
    { class: "actions" },
    make("button", { type: "button", class: "primary", onclick: whatIf }, say("What if…")),
    make("span", { class: "quiet" }, say("Download")),
    button(say("Workbook"), () => download("workbook"), say("Download the workbook")),
    button(say("Report"), () => download("report"), say("Download the report")),
    button(say("Record"), () => download("record"), say("Download the record")),
    hasChangedCells && button(say("Changes"), () => download("layout"), say("Download the changes as a layout")),
  );
  const name = make("h1", { tabindex: -1 }, `${title} `, make("span", {}, span));
  return make("div", { class: "heading" }, make("div", {}, name, origin), actions);
}
