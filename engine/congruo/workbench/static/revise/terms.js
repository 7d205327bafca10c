// What the reader calls the words with which the server describes a revision.

import { say } from "/files/report/words.js";

/** @type {(terms: Record<string, string>) => (word: string) => string} */
const lookUpIn = (terms) => (word) => (Object.hasOwn(terms, word) ? terms[word] : word);

export const sourceName = lookUpIn({
  published: say("published"),
  reconstructed: say("reconstructed"),
  proposal: say("proposal"),
  internal: say("internal"),
  assumption: say("assumption"),
});

export const stateName = lookUpIn({
  new: say("new"),
  added: say("added"),
  changed: say("changed"),
  removed: say("removed"),
  restored: say("restored"),
});

export const kindName = lookUpIn({
  applicability: say("applicability"),
  band: say("band"),
  calendar: say("calendar"),
  code: say("code"),
  "daily gap": say("daily gap"),
  figure: say("figure"),
  finding: say("finding"),
  input: say("input"),
  link: say("link"),
  note: say("note"),
  omission: say("omission"),
  output: say("output"),
  reading: say("reading"),
  refusal: say("refusal"),
  row: say("row"),
  rule: say("rule"),
  sentence: say("sentence"),
  table: say("table"),
  use: say("use"),
  warning: say("warning"),
});

/** The fields that forms change. Any other keeps the name that it has in a rule file. */
export const fieldName = lookUpIn({
  above: say("above"),
  at_least: say("at_least"),
  at_most: say("at_most"),
  band: say("band"),
  below: say("below"),
  cites: say("cites"),
  figure: say("figure"),
  hint: say("hint"),
  message: say("message"),
  reading: say("reading"),
  says: say("says"),
  value: say("value"),
  when: say("when"),
});

/**
 * The columns of a written table have the names that its author gave them.
 * @param {{address: string[]}} grid
 * @param {string} name
 */
export const columnName = (grid, name) => (grid.address[0] === "tables" ? name : fieldName(name));
