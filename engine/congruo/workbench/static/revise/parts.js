// Small parts that the views of a revision share.

import { make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { prose, rebaseButton } from "../server.js";
import { citations, hashOf, kindOf, nameOf, placeOf } from "./revision.js";
import { fieldName, sourceName, stateName } from "./terms.js";

/** @import { Mistake, OutlineEntry, RevisionHeading, ShownRevision } from "answers" */

/** @param {RevisionHeading} heading */
export const standingTags = ({ sourced, kind, standing, corrected_by }) => [
  corrected_by && [make("span", { class: "tag corrected" }, say("corrected by an erratum")), " "],
  make(
    "span",
    { class: `tag ${sourced}` },
    kind === "draft" ? say("to be marked {source}", { source: sourceName(sourced) }) : sourceName(sourced),
  ),
  " ",
  make("span", { class: `tag ${kind}` }, standing),
];

/** @param {RevisionHeading} heading */
export function wrongBaseNotice({ wrong_base }) {
  if (!wrong_base?.rebase) return "";
  const refused = [" ", say("Its days are refused until it is rebased."), " "];
  return make(
    "p",
    { class: "notice warning offer" },
    prose(wrong_base.message),
    refused,
    rebaseButton(wrong_base.rebase),
  );
}

/** @param {OutlineEntry} entry */
export const stateTag = ({ state }) => state && make("span", { class: "tag edited" }, stateName(state));

/** @param {OutlineEntry} entry */
export const readingNote = ({ reading }) =>
  reading && make("p", { class: "reading" }, make("b", {}, say("Reading:"), " "), prose(reading));

/** @param {Mistake} mistake */
export const mistakeText = ({ message, hint, stops }) =>
  make("span", { class: stops ? "mistake" : "doubt" }, prose(`${message} ${hint}`));

/**
 * @param {ShownRevision} revision
 * @param {OutlineEntry} entry
 */
export function entryLink(revision, entry) {
  const href = hashOf(revision.ruleset, revision.id, ...placeOf(entry.address));
  return make("a", { href }, make("code", {}, nameOf(entry)));
}

/** @param {[string, string][]} pairs */
export function fieldList(pairs) {
  const items = pairs.flatMap(([name, text]) => [
    make("dt", {}, fieldName(name).replaceAll("_", " ")),
    make("dd", {}, text),
  ]);
  return items.length > 0 && make("dl", { class: "formulas" }, items);
}

/**
 * An entry to read, with a link to where it is edited.
 * @param {ShownRevision} revision
 * @param {OutlineEntry} entry
 */
export function entrySummary(revision, entry) {
  const kind = make("span", { class: "quiet" }, ` ${kindOf(entry)} `);
  const name = make("span", {}, entryLink(revision, entry), kind, stateTag(entry));
  const values = Object.entries(entry.values).filter(([, { text }]) => text);
  return make(
    "div",
    { class: "entry" },
    make("div", { class: "name" }, name, make("span", { class: "cites" }, citations(revision, entry.cites))),
    entry.says && make("p", {}, prose(entry.says)),
    entry.state !== "removed" && fieldList(values.map(([field, { text }]) => [field, text])),
  );
}

/**
 * A box that hides those `items` which lack one of its words, and each of the `groups` that is left with none.
 * @param {string} label
 * @param {HTMLElement[]} items
 * @param {HTMLElement[]} groups
 */
export function searchBox(label, items, groups) {
  const none = make("span", { class: "quiet", role: "status" });
  const box = make("input", { type: "search", "aria-label": label, placeholder: label, size: 32 });
  box.addEventListener("input", () => {
    const words = box.value.toLowerCase().split(/\s+/);
    for (const item of items) item.hidden = !words.every((word) => item.textContent.toLowerCase().includes(word));
    for (const group of groups) group.hidden = !items.some((item) => !item.hidden && group.contains(item));
    none.textContent = items.every((item) => item.hidden) ? say("Nothing has these words.") : "";
  });
  return make("span", {}, box, " ", none);
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => string} nameOfGroup
 */
export function grouped(items, nameOfGroup) {
  const names = [...new Set(items.map(nameOfGroup))];
  return names.map((name) => ({ name, items: items.filter((item) => nameOfGroup(item) === name) }));
}

export const SOURCES = {
  published: say("Published: I have the text"),
  reconstructed: say("Reconstructed from other documents"),
  proposal: say("A proposal, not a rule in force"),
  internal: say("Internal: our own policy"),
};
