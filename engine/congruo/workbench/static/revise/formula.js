// One formula in the editor: each keystroke goes into the draft, and comes back with its mistakes.

import { make } from "/files/report/dom.js";
import { say, sayWith } from "/files/report/words.js";
import { call, Refusal, refusalNotice } from "../server.js";
import { applyEdit, currentDraft, inTurn, shown } from "./draft.js";
import { openEditor } from "./monaco.js";
import { mistakeText } from "./parts.js";
import { citations, hashOf, isWithin, nameOf, placeOf } from "./revision.js";
import { fieldName } from "./terms.js";

/** @import { Mistake, Name, OutlineEntry } from "answers" */
/** @import { Desk } from "./revision.js" */

/**
 * @param {Desk} desk
 * @param {OutlineEntry} entry
 * @param {string} field
 * @param {(name: string) => Promise<string>} describeValue
 * @param {() => unknown} onEdit
 */
export function formulaField(desk, entry, field, describeValue, onEdit) {
  const { revision } = desk;
  const target = { ruleset: revision.ruleset, revision: revision.id, seen: revision.seen };
  const address = [...entry.address, field];
  const { text, earlier } = entry.values[field];
  const box = make("div", { class: "formula" });
  const verdict = make("div", { class: "formula-verdict", role: "status" });
  const was = make(
    "p",
    { class: "quiet", hidden: earlier === null },
    sayWith("Was: {formula}", { formula: make("code", {}, earlier ?? text) }),
  );
  let [typed, sent] = [text, text];

  /**
   * @param {string[]} links
   * @returns {Promise<Name[]>}
   */
  const namesAfter = (links) =>
    call("/ui/revise/names", { draft: currentDraft(), address: entry.address, links }).catch(() => []);

  /** @param {string} dotted */
  async function lookUp(dotted) {
    const parts = dotted.split(".");
    return (await namesAfter(parts.slice(0, -1))).find((each) => each.name === parts.at(-1));
  }

  /** @param {string} dotted */
  async function explain(dotted) {
    const name = await lookUp(dotted);
    if (!name || name.kind === "word") return null;
    const value = name.kind === "function" ? "" : await describeValue(dotted).catch((error) => error.message);
    const lines = [
      name.says,
      /function|calendar/.test(name.kind) ? name.holds : say("It gives {type}.", { type: name.holds }),
      citations(revision, name.cites),
    ];
    return { title: `${dotted} ${value}`.trim(), lines: lines.filter(Boolean) };
  }

  /** @param {string} dotted */
  async function goTo(dotted) {
    const found = (await lookUp(dotted))?.definition;
    if (found) location.assign(hashOf(found.ruleset, found.revision, ...placeOf(found.address)));
  }

  /** @param {Mistake[]} mistakes */
  async function mark(mistakes) {
    const ours = mistakes.filter((mistake) => isWithin(mistake.address, address));
    const indent = typed.length - typed.trimStart().length;
    verdict.replaceChildren(...ours.map((mistake) => make("p", {}, mistakeText(mistake))));
    (await editor).underline(ours.map((each) => ({ ...each, start: each.start + indent, end: each.end + indent })));
  }

  /** Keystrokes that come while one is on its way are sent together. */
  async function send() {
    if (typed === sent) return;
    sent = typed;
    const { mistakes } = await applyEdit("/ui/revise/amend", { settings: [{ address, value: sent.trim() }] }, target);
    if (typed !== sent) return;
    was.hidden = entry.state === "new" || sent.trim() === (earlier ?? text);
    desk.showMistakes(mistakes);
    onEdit();
    await mark(mistakes);
  }

  /** @param {string} newText */
  function onChange(newText) {
    typed = newText;
    inTurn(send).catch((error) => {
      shown.version = "unkept"; // the screen now shows a text that cannot be signed
      const unkept = refusalNotice(Refusal.of(say("What is in the editor is not kept, so Save would not write it.")));
      verdict.replaceChildren(refusalNotice(error), unkept);
    });
  }

  const label = `${nameOf(entry)}, ${fieldName(field)}`;
  const editor = openEditor(box, { label, text, isReadOnly: !desk.isOpen, onChange, namesAfter, explain, goTo });
  mark(revision.mistakes);
  return make("div", {}, make("h5", {}, fieldName(field).replaceAll("_", " ")), box, verdict, was);
}
