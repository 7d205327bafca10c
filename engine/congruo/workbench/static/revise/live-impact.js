// The outcomes that a draft moves, under the change that moves each.

import { count, words } from "/files/report/dom.js";
import { loadedDay } from "../day/loaded.js";
import { make } from "../dom.js";
import { Refusal, refusalNotice } from "../server.js";
import { showResult } from "./new-scenario.js";

/**
 * @typedef {{key: string[], column: string | null, old: string, new: string, by: string, number: number | null}} Move
 * @typedef {{name: string, keys: string[], total: number, changes: Move[]}} Effect
 * @typedef {{title: string, count: number, tables: Effect[]}} Cause
 */

/**
 * @typedef {object} Impact
 * @property {string} result the run under the draft
 * @property {string} [base]
 * @property {boolean} is_loaded whether the data is the loaded day, and not the example
 * @property {boolean} is_forced whether the revision judged it whatever its dates
 * @property {{problems: import("../server.js").Problem[]}} [refused] why there is nothing more
 * @property {number} rows
 * @property {{old: string, new: string}[]} findings
 * @property {Cause[]} causes
 * @property {string[]} idle
 * @property {string[]} notes
 */

const AT_FIRST = 3;

/** @param {Impact} impact */
function dataInWords({ is_loaded, is_forced }) {
  const day = loadedDay();
  const data = is_loaded && day ? `the loaded day of ${day.ruleset} (${day.label ?? "its files"})` : "the example";
  const dates = is_forced ? ", whatever the revision's dates" : "";
  const passedOver = day && !is_loaded ? ` The loaded day of ${day.ruleset} does not use this revision.` : "";
  return `On ${data}${dates}.${passedOver}`;
}

/** @param {Impact} impact */
export function impactView(impact) {
  const data = make("p", { class: "quiet" }, dataInWords(impact));
  if (impact.refused) return make("div", {}, data, refusalNotice(new Refusal(impact.refused)));
  const trouble = make("div");

  /** @type {(effect: Effect, move: Move, previous?: Move) => HTMLElement} */
  function moveView(effect, move, previous) {
    const row = effect.keys.map((name, n) => `${words(name)} ${move.key[n]}`).join(", ");
    const explain = () =>
      showResult(impact.result, `trace/${effect.name}/${move.number}/${move.column}`).catch((error) =>
        trouble.replaceChildren(refusalNotice(error)),
      );
    const label = `Why ${move.column} is ${move.new} for ${row}`;
    return make(
      "li",
      {},
      String(move.key) !== String(previous?.key) && make("span", { class: "line quiet" }, row),
      move.column && `${words(move.column)}: `,
      make("del", {}, move.old),
      " → ",
      make("ins", {}, move.new),
      " ",
      move.column &&
        move.number !== null &&
        make("button", { type: "button", class: "link", "aria-label": label, onclick: explain }, "Why?"),
    );
  }

  /** @param {Effect} effect */
  function effectView(effect) {
    const rest = effect.total - effect.changes.length;
    const moves = effect.changes.map((move, n) => moveView(effect, move, effect.changes[n - 1]));
    const what = effect.total === 1 ? "1 change" : `${count(effect.total)} changes`;
    const unlisted = rest > 0 && make("li", { class: "quiet" }, `And ${count(rest)} more.`);
    const later = moves.slice(AT_FIRST);
    return make(
      "details",
      {},
      make("summary", {}, `${what} in ${words(effect.name)}`),
      make("ul", {}, moves.slice(0, AT_FIRST)),
      later.length > 0 && make("details", {}, make("summary", {}, "More"), make("ul", {}, later, unlisted)),
    );
  }

  const causes = impact.causes.map(({ title, tables }) =>
    make("div", { class: "cause" }, make("p", {}, "Because of ", make("code", {}, title)), tables.map(effectView)),
  );
  causes[0]?.querySelector("details")?.setAttribute("open", "");
  const findings = impact.findings.map(({ old, new: now }) =>
    make("li", {}, now && make("ins", { class: "line" }, now), old && make("del", { class: "line" }, `Before: ${old}`)),
  );
  const verdict = impact.rows === 1 ? "1 row differs." : `${count(impact.rows)} rows differ.`;
  const idle = impact.idle.length ? [`Changed, with no effect on this data: ${impact.idle.join("; ")}.`] : [];
  return make(
    "div",
    {},
    make("p", { role: "status" }, make("b", {}, impact.rows ? verdict : "No outcome moves.")),
    data,
    findings.length > 0 && make("ul", {}, findings),
    causes,
    [...idle, ...impact.notes].map((note) => make("p", { class: "quiet" }, note)),
    trouble,
  );
}
