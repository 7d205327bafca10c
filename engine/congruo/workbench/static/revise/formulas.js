// Every formula of a revision, and the page of one entry, on which its formulas are edited.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { field, selectOf } from "../forms.js";
import { prose, Refusal } from "../server.js";
import { askClause, entryActions } from "./citing.js";
import { formulaField } from "./formula.js";
import { writtenTable } from "./grid.js";
import { entrySummary, fieldList, grouped, readingNote, searchBox, stateTag } from "./parts.js";
import { entryAt, hashOf, isWithin, kindOf, nameOf } from "./revision.js";
import { rowChoice } from "./row-choice.js";
import { newSentence, sentenceField, sentenceOffer, sentencePlaces, sentencesOf } from "./sentences.js";

/** @import { OutlineEntry, Setting } from "answers" */
/** @import { Address, Desk } from "./revision.js" */

/** @type {Record<string, string>} */
const SECTIONS = {
  readings: say("Readings"),
  calendars: say("Calendars"),
  uses: say("Uses"),
  inputs: say("Inputs"),
  tables: say("Tables"),
  refusals: say("Refusals"),
  warnings: say("Warnings"),
  notes: say("Notes"),
  every_day: say("Every day"),
  left_out: say("Left out"),
  applies: say("Applies"),
  outputs: say("Outputs"),
  findings: say("Findings"),
};
const KEYS = say(
  "Point at a name for its meaning and value. Ctrl+click or F12 goes to its definition. Ctrl+Space lists all.",
);

/**
 * @param {Desk} desk
 * @param {Address} address
 */
export function formulasView(desk, address) {
  const entry = entryAt(desk.revision, address);
  return entry && desk.revision.entries.includes(entry) ? entryPage(desk, entry) : formulaList(desk);
}

/** @param {Desk} desk */
function formulaList(desk) {
  const { revision } = desk;
  const listed = revision.entries.filter((entry) => entry.kind === "rule" || Object.keys(entry.values).length);
  /** @param {OutlineEntry} entry */
  const groupOf = ({ address }) => address.slice(0, address[0] === "rules" ? 2 : 1).join(".");
  const sections = grouped(listed, groupOf).map(({ items }) => {
    const [section, table] = items[0].address;
    const heading = section === "rules" ? say("For each row of {table}", { table }) : (SECTIONS[section] ?? section);
    const summaries = items.map((entry) => entrySummary(revision, entry));
    return make("section", {}, make("h2", {}, heading), summaries);
  });
  const summaries = sections.flatMap((section) => /** @type {HTMLElement[]} */ ([...section.children].slice(1)));
  const add = desk.isOpen && button(say("Add a rule"), () => addRule(desk));
  return [make("div", { class: "actions" }, searchBox(say("Find a formula"), summaries, sections), add), ...sections];
}

/**
 * @param {Desk} desk
 * @param {OutlineEntry} entry
 */
function entryPage(desk, entry) {
  const { revision } = desk;
  const isRemoved = entry.state === "removed";
  const names = isRemoved ? [] : Object.keys(entry.values);
  const parts = revision.entries.filter((each) => each !== entry && isWithin(each.address, entry.address));
  const clauses = revision.clauses.filter((clause) => entry.cites.includes(clause.id));
  const head = make("div", { class: "heading" });

  /** @param {OutlineEntry} shown */
  function drawHead(shown) {
    const kind = make("span", { class: "quiet" }, ` ${kindOf(shown)} `);
    const title = make("h2", {}, make("code", {}, nameOf(shown)), kind, stateTag(shown));
    head.replaceChildren(title, make("div", { class: "actions" }, entryActions(desk, shown)));
  }

  drawHead(entry);
  const onEdit = () => revision.amends && drawHead({ ...entry, state: entry.state || "changed" });
  const rows = names.length ? rowChoice(entry.address) : null;
  const code = parts.find((part) => part.kind === "code");
  const bands = revision.grids.find((grid) => entry.kind === "rule" && isWithin(grid.address, entry.address));
  return [
    head,
    entry.says && make("p", {}, prose(entry.says)),
    ...(rows ? names.map((name) => formulaField(desk, entry, name, rows.describeValue, onEdit)) : []),
    rows && make("p", { class: "quiet" }, KEYS),
    rows?.element,
    ...clauses.map(({ document, place, says }) =>
      make("p", { class: "notice" }, make("b", {}, `${document} ${place} `), prose(says)),
    ),
    readingNote(entry),
    !isRemoved && fieldList(Object.entries(entry.details)),
    bands && writtenTable(desk, bands),
    ...parts.map((part) => entrySummary(revision, part)),
    entry.kind === "code" && codeSentences(desk, entry),
    desk.isOpen && code && button(say("Add a code"), () => addCode(desk, code.address.slice(0, -1))),
  ];
}

/**
 * @param {Desk} desk
 * @param {OutlineEntry} code
 */
function codeSentences(desk, code) {
  const { revision } = desk;
  if (!sentencePlaces(revision, code.address).length) return false;
  const sentences = sentencesOf(revision, code);
  const views = sentences.map((each) => [
    entrySummary(revision, each),
    code.state !== "removed" && make("div", { class: "actions" }, entryActions(desk, each)),
  ]);
  const lacksOne = desk.isOpen && code.state !== "removed" && sentences.every((each) => each.state === "removed");
  const heading = make("h3", {}, say("What a report says"));
  return make("section", { class: "sentences" }, heading, views, lacksOne && sentenceOffer(desk, code));
}

/** @param {Desk} desk */
function addRule(desk) {
  const tables = desk.revision.entries.filter(({ kind, state }) => /input|table/.test(kind) && state !== "removed");
  const table = selectOf(Object.fromEntries(tables.map((each) => [nameOf(each), nameOf(each)])), "");
  const kind = selectOf({ value: say("A formula"), band_of: say("A table of bands") }, "value", { name: "kind" });
  addEntry(desk, say("Add a rule"), [field(say("For each row of"), table), field(say("It is"), kind)], (name) => {
    const address = ["rules", table.value, name];
    const more = kind.value === "band_of" ? [{ address: [...address, "bands"], value: {} }] : [];
    return { address, fields: { [kind.value]: "" }, more };
  });
}

/**
 * @param {Desk} desk
 * @param {Address} parent
 */
function addCode(desk, parent) {
  const codes = desk.revision.entries.filter((each) => isWithin(each.address, parent) && each.state !== "removed");
  const places = Object.fromEntries(codes.map((each) => [nameOf(each), say("Before {code}", { code: nameOf(each) })]));
  const before = selectOf({ "": say("After all the others"), ...places }, "");
  const sentence = sentenceField();
  const isTold = sentencePlaces(desk.revision, parent).length > 0;
  addEntry(
    desk,
    say("Add a code"),
    [...(isTold ? [sentence.element] : []), field(say("When is it tried?"), before)],
    (name) => ({
      address: [...parent, name],
      fields: { when: "", ...(before.value && { before: before.value }) },
      more: newSentence(desk.revision, [...parent, name], sentence.read()),
    }),
  );
}

/**
 * The new entry's formula is empty, and so a mistake, until it is written on the page that then opens.
 * @param {Desk} desk
 * @param {string} title
 * @param {HTMLElement[]} questions
 * @param {(name: string) => {address: Address, fields: Record<string, string>, more: Partial<Setting>[]}} answer
 */
function addEntry(desk, title, questions, answer) {
  const { revision } = desk;
  const name = make("input", { type: "text", name: "name", required: true, pattern: "[\\p{L}_][\\p{L}0-9_]*" });
  const says = make("input", { type: "text", name: "description", required: true });
  const content = [
    field(say("Name"), name, say("Letters, digits and underscores.")),
    field(say("Description"), says),
    ...questions,
  ];
  async function change() {
    const { address, fields, more } = answer(name.value);
    if (revision.entries.some((each) => isWithin(each.address, address))) {
      throw Refusal.of(say("`{name}` is there already.", { name: name.value }));
    }
    return { settings: [{ address, value: { says: says.value, ...fields } }, ...more], addresses: [address] };
  }
  const open = () => location.assign(hashOf(revision.ruleset, revision.id, "formulas", ...answer(name.value).address));
  askClause(desk, title, content, [], change, open);
}
