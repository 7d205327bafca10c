// A revision as the server describes it (operations/drafts/showing.py), and the addresses of its parts.

import { address } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { kindName } from "./terms.js";

/** @import { Mistake, OutlineEntry, ShownRevision } from "answers" */

/**
 * @typedef {string[]} Address the names that lead to an entry, such as ["parameters", "nomination_lead"]
 *
 * @typedef {object} Desk what each view of a revision is given
 * @property {ShownRevision} revision
 * @property {boolean} isOpen whether it can be edited
 * @property {() => Promise<void>} refresh fetches the revision again, and draws it
 * @property {(address: Address) => Promise<void>} reveal refreshes, and brings a row into view
 * @property {(mistakes: Mistake[]) => void} showMistakes
 * @property {(error: unknown) => void} showRefusal
 */

/** @param {...string} parts the rule set, the revision, a view, and an address in it */
export const hashOf = (...parts) => `#/${["revise", ...parts].map(encodeURIComponent).join("/")}`;

/**
 * The view that shows an entry, and then its address.
 * @param {Address} address
 */
export function placeOf(address) {
  if (address[0] === "parameters") return ["figures", ...address];
  const isRow = address[0] === "rules" ? address[3] === "bands" : address[0] === "tables" && address[2] === "rows";
  return [isRow ? "tables" : "formulas", ...address];
}

/**
 * @param {Address} address
 * @param {Address} start
 */
export const isWithin = (address, start) => start.every((name, n) => address[n] === name);

/** @param {ShownRevision} revision */
export const allEntries = (revision) => [...revision.grids.flatMap((grid) => grid.rows), ...revision.entries];

/**
 * The innermost entry that holds an address.
 * @param {ShownRevision} revision
 * @param {Address} address
 */
export const entryAt = (revision, address) =>
  allEntries(revision)
    .filter((entry) => isWithin(address, entry.address))
    .sort((one, other) => other.address.length - one.address.length)[0];

/** @param {{address: Address}} entry */
export const nameOf = ({ address }) => address[address.length - 1];

/**
 * What an entry is, and where it belongs: "code of gates.reason".
 * @param {OutlineEntry} entry
 */
export function kindOf({ address, kind }) {
  const owner = address.slice(1, kind === "rule" ? -1 : -2).join(".");
  return owner ? say("{kind} of {owner}", { kind: kindName(kind), owner }) : kindName(kind);
}

/**
 * @param {ShownRevision} revision
 * @param {string[]} ids
 */
export function citations(revision, ids) {
  const clauses = ids.map((id) => revision.clauses.find((clause) => clause.id === id));
  const texts = clauses.map((clause, n) => {
    if (!clause) return ids[n];
    return clause.document === clauses[n - 1]?.document ? clause.place : `${clause.document} ${clause.place}`;
  });
  return texts.join("; ");
}
