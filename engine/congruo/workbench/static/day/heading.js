// What stands above a judged day: its name, where it came from, and what can be done with it.

import { make } from "../dom.js";
import { button } from "./button.js";

/**
 * @typedef {object} HeadingActions
 * @property {() => void} whatIf
 * @property {(kind: string) => void} download
 * @property {boolean} hasChangedCells
 * @property {boolean} hasTimetable
 */

/**
 * @param {import("./loaded.js").Day} day
 * @param {import("./result.js").Overview} overview
 * @param {HeadingActions} actions
 */
export function dayHeading(day, { title, days, at }, { whatIf, download, hasChangedCells, hasTimetable }) {
  const span = [...new Set([days[0], days.at(-1)])].join(" to ");
  const origin = make(
    "p",
    { class: "quiet" },
    make("code", {}, day.ruleset),
    ` on ${day.label ?? "your files"}`,
    at && `, judged at ${at.replace("T", " ")}`,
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
