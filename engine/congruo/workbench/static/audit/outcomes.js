// The outcomes of several records: those that a clause decided, a sample of them, and their working papers.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { copied, fileChooser, takeDrops } from "../day/files.js";
import { field, showWide } from "../forms.js";
import { carried, carry } from "../language.js";
import { parsed, prose, refusalNotice, superseding, work } from "../server.js";
import { recordResult } from "./record.js";

/** @import { ShownListing, ShownOutcome } from "answers" */

const NEAREST = 3;
/** A browser's own field for a number would take `1.000` for 1. */
const DIGITS = { type: "text", inputmode: "numeric", size: 10, title: say("A whole number, with no separators.") };

export function outcomesView() {
  const earlier = carried("outcomes") ?? {};
  let upload = earlier.upload ?? "";
  const supersede = superseding();
  const answer = make("div", { id: "outcomes" });
  const known = make("datalist", { id: "known-clauses" });
  const clause = make("input", {
    type: "text",
    name: "clause",
    value: earlier.clause,
    list: known.id,
    spellcheck: "false",
    size: 32,
  });
  const sample = make("input", { ...DIGITS, name: "sample", value: earlier.sample, pattern: "0*[1-9][0-9]*" });
  const seed = make("input", { ...DIGITS, name: "seed", value: earlier.seed, pattern: "-?[0-9]+" });
  carry("outcomes", answer, () => ({ upload, clause: clause.value, sample: sample.value, seed: seed.value }));

  /** @param {File[]} files */
  async function send(files) {
    supersede();
    try {
      upload = (await copied(files)).id;
      form.hidden = false;
      await list(false);
    } catch (error) {
      form.hidden = true;
      answer.replaceChildren(refusalNotice(error));
    }
  }

  /** @param {boolean} withPapers */
  async function list(withPapers) {
    const signal = supersede();
    answer.replaceChildren();
    const drawing = sample.value && { sample: Number(sample.value), seed: seed.value ? Number(seed.value) : null };
    const body = { upload, clause: clause.value.trim() || null, ...drawing, with_papers: withPapers };
    try {
      const listing = await work(say("Listing the outcomes"), "/ui/audit/outcomes/list", body, signal);
      if (listing.seed !== null) seed.value = String(listing.seed);
      known.replaceChildren(...Object.entries(listing.clauses).map(([id, citation]) => new Option(citation, id)));
      answer.replaceChildren(listingView(listing, upload, withPapers));
    } catch (error) {
      if (!signal.aborted) answer.replaceChildren(refusalNotice(error));
    }
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    list(false);
  }

  const controls = make(
    "div",
    { class: "actions" },
    field(say("Clause"), clause),
    field(say("Sample size"), sample),
    field(say("Seed"), seed),
    make("button", { class: "primary" }, say("List")),
    button(say("Prepare working papers"), () => form.reportValidity() && list(true)),
  );
  /** @type {HTMLFormElement} */
  const form = make("form", { onsubmit }, controls, known);
  form.hidden = !upload;
  if (upload) list(false);
  const invitation = make("p", {}, make("b", {}, say("Drop records, or a folder of them, here.")));
  const zone = make("div", { class: "drop record" }, invitation, fileChooser("records", say("Choose records"), send));
  takeDrops(zone, send);
  return make("div", {}, zone, form, answer);
}

/** @type {(title: string, headings: string[], rows: (Node | string)[][]) => HTMLElement[]} */
function table(title, headings, rows) {
  const head = headings.map((text) => make("th", { scope: "col" }, text));
  const cells = rows.map((row) => row.map((cell) => make("td", {}, cell)));
  const body = cells.map((row) => make("tr", {}, row));
  const whole = make(
    "table",
    { "aria-label": title },
    make("thead", {}, make("tr", {}, head)),
    make("tbody", {}, body),
  );
  return rows.length ? [make("h3", {}, title), make("div", { class: "scroll" }, whole)] : [];
}

/** @type {(listing: ShownListing, upload: string, hasPapers: boolean) => HTMLElement} */
function listingView(listing, upload, hasPapers) {
  const isSample = listing.seed !== null;
  const kinds = listing.kinds.map((row) => row.slice(0, isSample ? 3 : 2));
  const outcomes = listing.outcomes.map((outcome) => [
    outcome.record,
    outcome.label,
    outcome.values,
    clausesView(outcome.clauses, listing.clauses),
    outcome.column
      ? button(say("Why?"), () => showTrace(upload, outcome), say("Why {values}?", { values: outcome.values }))
      : "",
  ]);
  const papers = `/ui/audit/outcomes/${upload}/papers`;
  return make(
    "div",
    {},
    make(
      "div",
      { class: listing.passed ? "verdict" : "verdict failed", role: "status" },
      make("h2", {}, listing.headline),
      listing.faults.map((text) => make("p", {}, make("b", {}, prose(text)))),
      listing.method.map((text) => make("p", { class: "quiet" }, prose(text))),
      hasPapers && make("p", {}, make("a", { href: papers }, say("Download the working papers"))),
    ),
    table(say("Kinds of outcome"), [say("Kind"), say("Outcomes"), ...(isSample ? [say("In the sample")] : [])], kinds),
    table(
      isSample ? say("The sample") : say("The outcomes"),
      [say("Record"), say("Table"), say("Values"), say("Clauses"), say("Trace")],
      outcomes,
    ),
    listing.more > 0 &&
      make("p", {}, say("There are {count} more. Name a clause, or draw a sample.", { count: listing.more })),
    table(say("The records"), [say("Record"), say("Outcomes"), say("Scope"), say("Digest")], listing.records),
  );
}

/**
 * @param {string[]} ids
 * @param {Record<string, string>} citations
 */
function clausesView(ids, citations) {
  const lines = ids.map((id) => make("div", {}, citations[id], " ", make("small", { class: "quiet" }, id)));
  const [nearest, rest] = [lines.slice(0, NEAREST), lines.slice(NEAREST)];
  const more =
    rest.length > 0 && make("details", {}, make("summary", {}, say("{count} more", { count: rest.length })), rest);
  return make("div", {}, nearest, more);
}

/**
 * Computes the outcome's record again, and opens the trace over that record's verdict.
 * @param {string} upload
 * @param {ShownOutcome} outcome
 */
async function showTrace(upload, outcome) {
  try {
    const { record, number } = await work(say("Opening the record"), "/ui/audit/outcomes/trace", { upload, outcome });
    const result = await recordResult(record);
    const absent = number === null && make("p", { class: "notice warning" }, say("This row does not come out again."));
    showWide(outcome.record, make("div", {}, absent, parsed(record.html), result?.element));
    if (number !== null) await result?.follow(`trace/${outcome.table}/${number}/${outcome.column}`);
  } catch (error) {
    showWide(outcome.record, refusalNotice(error));
  }
}
