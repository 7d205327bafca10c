// What can be done to an entry of an open revision, and the dialogs that ask which clause is behind a change.

import { make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { ask, field, selectOf } from "../forms.js";
import { edit } from "./draft.js";
import { grouped, SOURCES, searchBox } from "./parts.js";
import { citations, nameOf } from "./revision.js";
import { rewordSentence } from "./sentences.js";

/** @import { ClauseWording, OutlineEntry, Setting, ShownClause, ShownRevision } from "answers" */
/** @import { Address, Desk } from "./revision.js" */

const [KEEP, NEW] = ["keep", "new"];
const WHICH = say("Which clause says so?");

/** @param {Record<keyof ClauseWording, string>} start */
function wordingFields(start) {
  const name = make("input", { type: "text", name: "document", required: true, value: start.name });
  const place = make("input", { type: "text", name: "place", required: true, value: start.place });
  const says = make("textarea", { name: "says", required: true, rows: 2 }, start.says);
  const sourced = selectOf({ ...SOURCES, assumption: say("Our assumption: no text says it") }, start.sourced);
  const element = make(
    "fieldset",
    { class: "wording" },
    field(say("Document"), name, say("Its public name and revision.")),
    field(say("Place"), place, say("Such as §4, or Article 12.")),
    field(say("What it says, in your own words"), says),
    field(say("Source"), sourced),
  );
  return { element, read: () => ({ name: name.value, place: place.value, says: says.value, sourced: sourced.value }) };
}

/**
 * The choice of a known clause or a new one. The revision's own come first.
 * @param {ShownRevision} revision
 * @param {string[]} present what is cited now
 * @param {string} [keep] the words of the choice that changes no citation, if there is one
 */
function clauseChoice(revision, present, keep) {
  const rank = (/** @type {ShownClause} */ clause) => Number(clause.is_own) + Number(clause.is_local);
  const clauses = revision.clauses
    .filter((clause) => !clause.not_encoded)
    .sort((one, other) => rank(other) - rank(one));
  const groups = grouped(clauses, (clause) => clause.document).map(({ name, items }) => {
    const options = items.map(({ id, place, says }) =>
      make("option", { value: id, label: `${place}: ${says.slice(0, 70)}` }, `${name} ${place} ${says} ${id}`),
    );
    return make("optgroup", { label: name }, options);
  });
  const unchosen = make("option", { value: "" }, say("Choose…"));
  const select = make(
    "select",
    { name: "clause", "aria-label": WHICH, required: true, onchange: showChosen },
    unchosen,
    keep && make("option", { value: KEEP }, keep),
    make("option", { value: NEW }, say("A new clause…")),
    groups,
  );
  const document = revision.clauses.findLast((clause) => clause.is_own && clause.sourced !== "assumption")?.wording
    .name;
  const wording = wordingFields({ name: document ?? "", place: "", says: "", sourced: revision.sourced });
  const says = make("p", { class: "quiet" });
  const also = make("input", { type: "checkbox" });
  const alsoLabel = make(
    "label",
    { class: "quiet" },
    also,
    " ",
    say("Go on citing {clauses} as well", { clauses: citations(revision, present) }),
  );

  const options = groups.flatMap((group) => [...group.querySelectorAll("option")]);
  const search = searchBox(say("Find a clause by its place or words"), options, groups);
  search.addEventListener("input", showFound);

  /** The list opens on what is found, and one clause alone is chosen at once. */
  function showFound() {
    const found = options.filter((option) => !option.hidden);
    unchosen.hidden = found.length < options.length;
    select.size = unchosen.hidden ? 7 : 0;
    if (found.length === 1) select.value = found[0].value;
    else if (!select.value || select.selectedOptions[0].hidden) select.selectedIndex = unchosen.hidden ? -1 : 0;
    showChosen();
  }

  function showChosen() {
    wording.element.hidden = wording.element.disabled = select.value !== NEW;
    says.textContent = clauses.find((clause) => clause.id === select.value)?.says ?? "";
    alsoLabel.hidden = !present.length || ["", KEEP].includes(select.value);
  }

  /** @param {Address[]} addresses */
  function read(addresses) {
    if (select.value === KEEP) return { addresses, cites: present };
    const kept = also.checked ? present : [];
    if (select.value === NEW) return { addresses, cites: kept, new: wording.read() };
    return { addresses, cites: [...new Set([...kept, select.value])] };
  }

  showChosen();
  const question = make(
    "div",
    { class: "field clause-choice" },
    make("span", {}, WHICH),
    make("div", {}, search),
    select,
  );
  const element = make("div", {}, question, says, wording.element, alsoLabel);
  return { element, select, showChosen, read };
}

/**
 * Makes a change once the user has named its clause.
 * @param {Desk} desk
 * @param {string} title
 * @param {HTMLElement[]} content
 * @param {string[]} present what the one entry that changes cites now
 * @param {() => Promise<{settings: Partial<Setting>[], addresses: Address[]}>} change `addresses` are to cite the clause
 * @param {() => unknown} then
 */
export function askClause(desk, title, content, present, change, then) {
  const keep = present.length ? say("The same: {clauses}", { clauses: citations(desk.revision, present) }) : undefined;
  const choice = clauseChoice(desk.revision, present, keep);
  ask(title, [...content, choice.element], say("Make the change"), async () => {
    const { settings, addresses } = await change();
    await edit("/ui/revise/amend", { settings, citation: choice.read(addresses) });
    setTimeout(then); // once the dialog has given the focus back
  });
}

/**
 * An entry's clause, and its notes. Those of a changed entry are all written again, which confirms them to lint.
 * A note is edited in the rule file's own words, and its translation stands under it.
 * @param {Desk} desk
 * @param {OutlineEntry} entry
 */
function describe(desk, entry) {
  const choice = clauseChoice(desk.revision, entry.cites, citations(desk.revision, entry.cites) || say("No clause"));
  choice.select.value = KEEP;
  const notes = [
    {
      name: "says",
      label: say("Description"),
      text: entry.kind === "row" ? undefined : entry.notes.says,
      shown: entry.says,
    },
    {
      name: "reading",
      label: say("Reading"),
      text: entry.notes.reading,
      shown: entry.reading,
      help: say("Where the text leaves doubt, how you read it."),
    },
    { name: "message", label: say("Message"), text: entry.notes.message, shown: entry.details.message },
    { name: "hint", label: say("Hint"), text: entry.notes.hint, shown: entry.details.hint },
  ]
    .filter(({ text }) => text !== undefined)
    .map((note) => ({ ...note, box: make("textarea", { name: note.name, rows: 2 }, note.text) }));
  const content = [
    choice.element,
    ...notes.map(({ label, box, help, text, shown }) => field(label, box, shown === text ? help : shown)),
  ];
  const confirms = entry.state === "changed";
  ask(
    say("Clause and notes of {name}", { name: nameOf(entry) }),
    content,
    confirms ? say("These hold now") : say("Make the change"),
    async () => {
      const settings = notes
        .filter(({ box, text }) => box.value.trim() !== text || (confirms && text))
        .map(({ name, box }) => ({ address: [...entry.address, name], value: box.value.trim() || null }));
      const citesAnew = choice.select.value !== KEEP || (confirms && entry.cites.length > 0);
      await edit("/ui/revise/amend", { settings, citation: citesAnew ? choice.read([entry.address]) : null });
      setTimeout(desk.refresh);
    },
  );
}

/**
 * @param {Desk} desk
 * @param {ShownClause} clause
 */
export function reword(desk, clause) {
  const wording = wordingFields(clause.wording);
  ask(say("Reword the clause"), [wording.element], say("Make the change"), async () => {
    await edit("/ui/revise/reword", { id: clause.id, clause: wording.read() });
    setTimeout(desk.refresh);
  });
}

const REMOVABLE = ["figure", "row", "rule", "code", "band", "sentence", "refusal", "warning"];

/**
 * Only what an amendment inherits can be removed here, since Undo then brings it back.
 * @param {Desk} desk
 * @param {OutlineEntry} entry
 */
export function entryActions(desk, entry) {
  const { address, state } = entry;
  /** @type {(words: string, onclick: () => unknown, key?: string) => HTMLElement} */
  const action = (words, onclick, key = "first") =>
    make(
      "button",
      { type: "button", "aria-label": `${words}: ${nameOf(entry)}`, "data-key": [...address, key].join("/"), onclick },
      words,
    );
  /** @param {Partial<Setting>} setting */
  const amend = (setting) => edit("/ui/revise/amend", { settings: [setting] }).then(desk.refresh, desk.showRefusal);

  if (!desk.isOpen) return [];
  const isSentence = entry.kind === "sentence";
  const first = isSentence
    ? action(say("Reword"), () => rewordSentence(desk, entry))
    : action(say("Clause"), () => describe(desk, entry));
  const actions = state === "removed" ? [] : [first];
  const hasValues = isSentence || /row|band/.test(entry.kind) || Object.keys(entry.values).length > 0;
  if (state === "removed" || (state && hasValues && entry.kind !== "table")) {
    actions.push(action(say("Undo"), () => amend({ address, inherit: true }), "last"));
  } else if (!state && desk.revision.amends && REMOVABLE.includes(entry.kind)) {
    actions.push(action(say("Remove"), () => amend({ address, value: null }), "last"));
  }
  return actions;
}
