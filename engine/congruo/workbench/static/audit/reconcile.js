// GME's actual outcomes against a held result. It stands in a result's view, which follows its links to traces.

import { address, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { dropZone } from "../day/files.js";
import { tabOf } from "../day/result.js";
import { carried, carry, codeName, labelOf, shownValue } from "../language.js";
import { refusalNotice, superseding, work } from "../server.js";

/** @import { HeldFiles, ShownMismatch, ShownReconciliation } from "answers" */

const HEADINGS = [say("Row"), say("Value"), say("Actual"), say("Ours"), say("Actual less ours"), say("Explained by")];

/** @param {string} result */
export function reconcileTab(result) {
  const earlier = carried("reconcile") ?? {};
  /** @type {HeldFiles | null} */
  let upload = earlier.upload ?? null;
  const supersede = superseding();
  const answer = make("div", { id: "reconciliation" });

  async function reconcile() {
    const signal = supersede();
    answer.replaceChildren();
    if (!upload) return;
    const body = { result, upload: upload.id, complete: complete.checked };
    const content = await work(say("Reconciling"), "/ui/audit/reconcile", body, signal).then(
      (found) => reconciliationView(found, result),
      refusalNotice,
    );
    if (signal.aborted) return;
    answer.replaceChildren(content);
    answer.scrollIntoView({ block: "nearest" });
  }

  const zone = dropZone(upload, (files) => {
    upload = files;
    reconcile();
  });
  const complete = make("input", {
    type: "checkbox",
    name: "complete",
    checked: earlier.complete,
    onchange: reconcile,
  });
  carry("reconcile", answer, () => ({ upload, complete: complete.checked }));
  reconcile();
  const help = say(
    "Drop GME's outcomes here. Each file or sheet needs the columns that find a row, and those that you want compared, named as under Tables. If they have other names, drop a layout too.",
  );
  const option = make(
    "label",
    {},
    complete,
    " ",
    say("They are complete: a row of ours that they leave out is a difference"),
  );
  const content = make("div", {}, make("p", {}, help), zone.element, make("p", {}, option), answer);
  return tabOf("reconcile", say("Reconcile"), content);
}

/** @param {ShownMismatch} mismatch */
function mismatchView({ table, number, key, column, old: ours, new: actual, by, source, explained_by }) {
  const row = Object.entries(key).map(([name, value]) => `${labelOf(name)} ${shownValue(value, "date")}`);
  const trace =
    column && number !== null && make("a", { href: address("trace", table, number, column) }, codeName(column, ours));
  return make(
    "tr",
    {},
    make("th", { scope: "row" }, row.join(", "), make("span", { class: "line quiet" }, source)),
    make("td", {}, column ? `${labelOf(table)}: ${labelOf(column)}` : labelOf(table)),
    make("td", { class: "text" }, codeName(column, actual)),
    make("td", { class: "text" }, trace || codeName(column, ours)),
    make("td", { class: "text" }, by),
    make("td", {}, explained_by),
  );
}

/** @type {(title: string, texts: string[]) => HTMLElement[]} */
function listed(title, texts) {
  const items = texts.map((text) => make("li", {}, text));
  return items.length ? [make("h3", {}, title), make("ul", {}, items)] : [];
}

/** @type {(found: ShownReconciliation, result: string) => HTMLElement} */
function reconciliationView(found, result) {
  const head = make(
    "tr",
    {},
    HEADINGS.map((text) => make("th", { scope: "col" }, text)),
  );
  const table = make("table", {}, make("thead", {}, head), make("tbody", {}, found.differences.map(mismatchView)));
  const rest = found.count - found.differences.length;
  const file = found.download && `/ui/day/results/${result}/downloads/${found.download}`;
  return make(
    "div",
    {},
    make(
      "div",
      { class: found.passed ? "verdict passed" : "verdict failed", role: "status" },
      make("h2", {}, found.heading),
      make("p", {}, found.verdict),
      found.gaps.map((text) => make("p", {}, text)),
    ),
    found.count > 0 && make("div", { class: "scroll" }, table),
    rest > 0 && make("p", {}, say("These are the largest of each kind. There are {count} more.", { count: rest })),
    file && make("p", {}, make("a", { href: file }, say("Download every difference"))),
    listed(say("Other readings and revisions"), found.alternatives),
    listed(say("What was compared"), found.compared),
    listed(say("Notes"), found.notes),
  );
}
