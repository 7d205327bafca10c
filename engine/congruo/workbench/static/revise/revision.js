// A revision as the server describes it (revise/browsing.py), and the addresses of its parts.

/**
 * @typedef {string[]} Address the names that lead to an entry, such as ["parameters", "nomination_lead"]
 *
 * @typedef {object} Entry a rule, a figure, a written row or the like
 * @property {Address} address
 * @property {string} kind
 * @property {string} says
 * @property {string} reading
 * @property {string[]} cites
 * @property {boolean} cites_anew whether this revision chose its clauses
 * @property {"" | "changed" | "new" | "removed"} state
 * @property {Record<string, {text: string, earlier: string | null}>} values
 * @property {Record<string, string>} details
 *
 * @typedef {{name: string, kind: string, unit: string, says: string, default: string}} Column
 * @typedef {{address: Address, key: string[], columns: Column[], rows: Entry[]}} Grid
 * @typedef {{document: string, place: string, says: string, sourced: string}} Wording
 * @typedef {Wording & {id: string, not_encoded: string, is_local: boolean, is_own: boolean}} Clause
 * @typedef {{message: string, hint: string, stops: boolean, where: string, address: Address, start: number, end: number}} Mistake
 * @typedef {{id: string, amends: string | null, days: string, sourced: string, says: string, standing: string, kind: string}} Heading
 *
 * @typedef {object} Contents
 * @property {string} ruleset
 * @property {string} title
 * @property {string} seen names the saved files behind it
 * @property {string} version names its text, with the unsaved changes
 * @property {string[]} paths the files that hold it, what it inherits, and their clauses
 * @property {string | null} closed why it is not edited in place
 * @property {[string, string]} ends its first and last days as it states them
 * @property {string[]} later the revisions that follow it and do not inherit from it
 * @property {Clause[]} clauses
 * @property {Entry[]} entries
 * @property {Grid[]} grids the figures, then each written table
 * @property {Mistake[]} mistakes
 * @typedef {Heading & Contents} Revision
 *
 * @typedef {object} Desk what each view of a revision is given
 * @property {Revision} revision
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
  return [address[0] === "tables" && address[2] === "rows" ? "tables" : "formulas", ...address];
}

/**
 * @param {Address} address
 * @param {Address} start
 */
export const isWithin = (address, start) => start.every((name, n) => address[n] === name);

/** @param {Revision} revision */
export const allEntries = (revision) => [...revision.grids.flatMap((grid) => grid.rows), ...revision.entries];

/**
 * The innermost entry that holds an address.
 * @param {Revision} revision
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
 * @param {Entry} entry
 */
export function kindOf({ address, kind }) {
  const owner = address.slice(1, kind === "rule" ? -1 : -2).join(".");
  return owner ? `${kind} of ${owner}` : kind;
}

/**
 * @param {Revision} revision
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
