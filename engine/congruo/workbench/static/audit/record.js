// Records: whether each verifies, whose rules it holds, and its outcomes.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { copied, fileChooser, takeDrops } from "../day/files.js";
import { resultView } from "../day/result.js";
import { field, showWide } from "../forms.js";
import { parsed, refusalNotice, superseding, work } from "../server.js";
import { reconcileTab } from "./reconcile.js";

/** @import { CheckedRecord } from "answers" */
/** @import { Outcome } from "../day/trace.js" */

/** @typedef {{upload: string, name: string, digest: string}} Chosen a record, for as long as the browser's tab lasts */

const KEY = "congruo-records";
const PAUSE_MILLISECONDS = 300;

export function recordView() {
  const opened = make("div", { id: "opened" });
  const supersede = superseding();

  /** Stops whatever is being done for the records on the screen, and takes their verdicts off it. */
  function clear() {
    sessionStorage.removeItem(KEY);
    opened.replaceChildren();
    return supersede();
  }

  /** @param {File[]} files */
  async function send(files) {
    const signal = clear();
    try {
      const upload = await copied(files);
      if (!signal.aborted) await show(upload.files.map(({ name }) => ({ upload: upload.id, name, digest: "" })));
    } catch (error) {
      if (!signal.aborted) opened.replaceChildren(refusalNotice(error));
    }
  }

  /** @param {Chosen[]} records */
  async function show(records) {
    const signal = clear();
    const tally = make("p", { class: "lead", role: "status", hidden: records.length < 2 });
    let isChecked = false;
    function onChange() {
      if (signal.aborted) return;
      sessionStorage.setItem(KEY, JSON.stringify(records));
      const passed = sections.filter((section) => section.hasPassed()).length;
      if (isChecked)
        tally.textContent = say("Records that verify: {passed} of {total}.", { passed, total: records.length });
    }
    const sections = records.map((record) => recordSection(record, records.length === 1, onChange, signal));
    opened.append(tally, ...sections.map(({ element }) => element));
    for (const section of sections) if (!signal.aborted) await section.verify();
    isChecked = true;
    onChange();
  }

  const zone = make(
    "div",
    { class: "drop record" },
    make(
      "p",
      {},
      make("b", {}, say("Drop one or more records here.")),
      make(
        "span",
        { class: "line quiet" },
        say("A record is the zip file that keeps a run with its rules and inputs."),
      ),
    ),
    fileChooser("record", say("Choose records"), send),
  );
  takeDrops(zone, send);
  show(JSON.parse(sessionStorage.getItem(KEY) ?? "[]"));
  return make("div", {}, zone, opened);
}

/**
 * One record's verdict, which goes as soon as its digest is changed. One of several shows its outcomes on request.
 * @param {Chosen} record
 * @param {boolean} isAlone
 * @param {() => void} onChange
 * @param {AbortSignal} gone
 */
function recordSection(record, isAlone, onChange, gone) {
  const answer = make("div", {}, make("p", { class: "quiet" }, say("Waiting…")));
  const supersede = superseding();
  let hasPassed = false;

  /** @param {number} pause for more typing */
  async function verify(pause = 0) {
    const signal = AbortSignal.any([supersede(), gone]);
    [record.digest, hasPassed] = [digest.value, false];
    answer.replaceChildren(make("p", { class: "quiet", role: "status" }, say("Verifying it…")));
    onChange();
    await new Promise((resolve) => setTimeout(resolve, pause));
    if (signal.aborted) return;
    try {
      const checked = await work(say("Verifying the record"), "/ui/audit/record", record, signal);
      const offer =
        checked.result &&
        button(say("Show its outcomes"), showOutcomes, say("Show the outcomes of {record}", { record: record.name }));
      const content = make("div", {}, parsed(checked.html), isAlone ? await outcomesView(checked) : offer);
      if (signal.aborted) return;
      answer.replaceChildren(content);
      hasPassed = checked.passed;
      onChange();
    } catch (error) {
      if (!signal.aborted) answer.replaceChildren(refusalNotice(error));
    }
  }

  /** The server holds only its last few results, so the record is computed again. */
  async function showOutcomes() {
    const outcomes = work(say("Opening the record"), "/ui/audit/record", record, gone).then(outcomesView);
    showWide(record.name, await outcomes.catch(refusalNotice));
  }

  const oninput = () => verify(PAUSE_MILLISECONDS);
  const digest = make("input", { type: "text", name: "digest", value: record.digest, spellcheck: "false", oninput });
  const name = make("h3", {}, record.name);
  const heading = make("div", { class: "heading" }, name, field(say("The digest that you kept, if any"), digest));
  return { element: make("section", { class: "opened-record" }, heading, answer), verify, hasPassed: () => hasPassed };
}

/** @param {CheckedRecord} record */
async function outcomesView(record) {
  return (await recordResult(record))?.element ?? make("div");
}

/** @param {CheckedRecord} record */
export async function recordResult({ verdict, made_by, result, differences }) {
  if (!result) return null;

  /** @param {Outcome} outcome */
  function forOutcome({ sheet, row }) {
    if (verdict === "verified") return [];
    const own = differences.filter(({ table, number }) => table === sheet.name && number === row.number);
    const warning = say("This trace is today's. congruo {version} made the record, and some of its results differ.", {
      version: made_by,
    });
    const texts = own.map(({ says }) => make("p", {}, make("b", {}, says)));
    return [make("div", { class: "notice warning" }, make("p", {}, warning), texts)];
  }

  return resultView(result, { tabs: [reconcileTab(result)], actions: { forOutcome } });
}
