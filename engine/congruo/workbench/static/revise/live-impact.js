// The outcomes that a draft moves, under the change that moves each.

import { make } from "/files/report/dom.js";
import { plural, say, sayWith } from "/files/report/words.js";
import { dataName, loadedDay } from "../day/loaded.js";
import { gapsNotice } from "../day/whatif.js";
import { linkButton } from "../forms.js";
import { called, codeName, labelOf, learnLabels } from "../language.js";
import { refusalNotice } from "../server.js";
import { showResult } from "./new-scenario.js";

/** @import { DraftImpact, MovedTable, MovedValue } from "answers" */

const AT_FIRST = 3;

/** @param {DraftImpact} impact */
function dataInWords({ is_loaded }) {
  const day = loadedDay();
  if (day && is_loaded)
    return say("On the loaded day of {ruleset} ({data}), whatever the revision's dates.", {
      ruleset: day.ruleset,
      data: dataName(day),
    });
  const example = say("On the example, whatever the revision's dates.");
  return day
    ? [example, say("The loaded day of {ruleset} does not use this revision.", { ruleset: day.ruleset })].join(" ")
    : example;
}

/** @param {DraftImpact} impact */
export function impactView(impact) {
  learnLabels(impact.labels);
  const data = make("p", { class: "quiet" }, dataInWords(impact));
  const trouble = make("div");

  /** @type {(effect: MovedTable, move: MovedValue, previous?: MovedValue) => HTMLElement} */
  function moveView(effect, move, previous) {
    const row = effect.keys.map((name) => `${labelOf(name)} ${move.key[name]}`).join(", ");
    const explain = () =>
      showResult(impact.result, `trace/${effect.name}/${move.number}/${move.column}`).catch((error) =>
        trouble.replaceChildren(refusalNotice(error)),
      );
    const label = say("Why {column} is {value} for {row}", { column: called(move.column ?? ""), value: move.new, row });
    return make(
      "li",
      {},
      JSON.stringify(move.key) !== JSON.stringify(previous?.key) && make("span", { class: "line quiet" }, row),
      move.column && `${labelOf(move.column)}: `,
      make("del", {}, codeName(move.column, move.old)),
      " → ",
      make("ins", {}, codeName(move.column, move.new)),
      " ",
      move.column && move.number !== null && linkButton(say("Why?"), explain, label),
      move.parts.map((part) => make("span", { class: "line quiet part" }, part)),
    );
  }

  /** @param {MovedTable} effect */
  function effectView(effect) {
    const rest = effect.total - effect.changes.length;
    const moves = effect.changes.map((move, n) => moveView(effect, move, effect.changes[n - 1]));
    const what = plural(effect.total, "1 change in {table}", "{count} changes in {table}", {
      table: labelOf(effect.name),
    });
    const unlisted = rest > 0 && make("li", { class: "quiet" }, say("And {count} more.", { count: rest }));
    const later = moves.slice(AT_FIRST);
    return make(
      "details",
      {},
      make("summary", {}, what),
      make("ul", {}, moves.slice(0, AT_FIRST)),
      later.length > 0 && make("details", {}, make("summary", {}, say("More")), make("ul", {}, later, unlisted)),
    );
  }

  const causes = impact.causes.map(({ title, tables }) =>
    make(
      "div",
      { class: "cause" },
      make("p", {}, sayWith("Because of {cause}", { cause: make("b", {}, title) })),
      tables.map(effectView),
    ),
  );
  causes[0]?.querySelector("details")?.setAttribute("open", "");
  const findings = impact.findings.map(({ old, new: now }) =>
    make(
      "li",
      {},
      now && make("ins", { class: "line" }, now),
      old && make("del", { class: "line" }, say("Before: {text}", { text: old })),
    ),
  );
  const verdict = plural(impact.rows, "1 row differs.", "{count} rows differ.");
  const idle = impact.idle.length
    ? [say("Changed, with no effect on this data: {changes}.", { changes: impact.idle.join("; ") })]
    : [];
  return make(
    "div",
    {},
    make("p", { role: "status" }, make("b", {}, impact.rows ? verdict : say("No outcome moves."))),
    data,
    gapsNotice(impact.gaps),
    findings.length > 0 && make("ul", {}, findings),
    causes,
    [...idle, ...impact.notes].map((note) => make("p", { class: "quiet" }, note)),
    trouble,
  );
}
