// The outcomes of several records: those that a clause decided, a sample of them, and their working papers.

import { button, make } from "/files/report/dom.js";
import { count } from "/files/report/words.js";
import { copied, fileChooser, takeDrops } from "../day/files.js";
import { field, showWide } from "../forms.js";
import { parsed, prose, refusalNotice, superseding, work } from "../server.js";
import { recordResult } from "./record.js";

/** @import { ShownListing, ShownOutcome } from "answers" */

const NEAREST = 3;

export function outcomesView() {
  let upload = "";
  const supersede = superseding();
  const answer = make("div", { id: "outcomes" });
  const known = make("datalist", { id: "known-clauses" });
  const clause = make("input", { type: "text", name: "clause", list: known.id, spellcheck: "false", size: 32 });
  const sample = make("input", { type: "number", name: "sample", min: 1 });
  const seed = make("input", { type: "number", name: "seed" });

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
      const listing = await work("Listing the outcomes", "/ui/audit/outcomes/list", body, signal);
      if (listing.seed !== null) seed.value = String(listing.seed);
      known.replaceChildren(...listing.clauses.map((id) => new Option(id)));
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
    field("Clause", clause),
    field("Sample size", sample),
    field("Seed", seed),
    make("button", { class: "primary" }, "List"),
    button("Prepare working papers", () => list(true)),
  );
  const form = make("form", { onsubmit }, controls, known);
  form.hidden = true;
  const invitation = make("p", {}, make("b", {}, "Drop records, or a folder of them, here."));
  const zone = make("div", { class: "drop record" }, invitation, fileChooser("records", "Choose records", send));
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
    outcome.table,
    outcome.values,
    clausesView(outcome.clauses),
    outcome.column ? button("Why?", () => showTrace(upload, outcome), `Why ${outcome.values}?`) : "",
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
      hasPapers && make("p", {}, make("a", { href: papers }, "Download the working papers")),
    ),
    table("Kinds of outcome", ["Kind", "Outcomes", ...(isSample ? ["In the sample"] : [])], kinds),
    table(isSample ? "The sample" : "The outcomes", ["Record", "Table", "Values", "Clauses", "Trace"], outcomes),
    listing.more > 0 && make("p", {}, `There are ${count(listing.more)} more. Name a clause, or draw a sample.`),
    table("The records", ["Record", "Outcomes", "Scope", "Digest"], listing.records),
  );
}

/** @param {string[]} ids */
function clausesView(ids) {
  const [nearest, rest] = [ids.slice(0, NEAREST), ids.slice(NEAREST)];
  const more = rest.length > 0 && make("details", {}, make("summary", {}, `${rest.length} more`), rest.join(", "));
  return make("div", {}, nearest.join(", "), more);
}

/**
 * Computes the outcome's record again, and opens the trace over that record's verdict.
 * @param {string} upload
 * @param {ShownOutcome} outcome
 */
async function showTrace(upload, outcome) {
  try {
    const { record, number } = await work("Opening the record", "/ui/audit/outcomes/trace", { upload, outcome });
    const result = await recordResult(record);
    const absent = number === null && make("p", { class: "notice warning" }, "This row does not come out again.");
    showWide(outcome.record, make("div", {}, absent, parsed(record.html), result?.element));
    if (number !== null) await result?.follow(`trace/${outcome.table}/${number}/${outcome.column}`);
  } catch (error) {
    showWide(outcome.record, refusalNotice(error));
  }
}
