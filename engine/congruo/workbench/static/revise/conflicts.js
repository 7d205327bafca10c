// A colleague's changes on disk: the notice that shows as soon as there are any, and the joining of them with the draft.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { ask } from "../forms.js";
import { baseName, call, workspace } from "../server.js";
import { currentDraft, inTurn, isBusy, setFiles } from "./draft.js";

/** @import { Clash, ClashChoice, ClashingFile } from "answers" */

const PAUSE_MILLISECONDS = 2000;

/**
 * The page is never redrawn unasked, since a figure could then change just as its reader is about to sign.
 * @param {(news: string) => unknown} then draws the page again
 * @param {(error: unknown) => void} showRefusal
 */
export function conflictNotice(then, showRefusal) {
  const bringIn = button(say("Bring in the changes"), () => catchUp([], done).catch(showRefusal));
  const text = say("Somebody has changed these rules on disk. Your unsaved changes are kept.");
  const notice = make("p", { class: "notice warning offer conflict", role: "alert", hidden: true }, text, " ", bringIn);

  /** @param {string[]} taken */
  async function done(taken) {
    const names = taken.map((name) => `\`${name}\``).join(", ");
    await then(
      names
        ? say("This is now the text on disk, with your changes. Brought in: {names}.", { names })
        : say("This is now up to date."),
    );
    notice.hidden = true;
  }

  /** An answer that an edit or a save has overtaken is dropped. Once the server has gone, the next call says so. */
  async function look() {
    if (!notice.isConnected) return;
    const draft = currentDraft();
    if (!document.hidden && !isBusy()) {
      const isBehind = await call("/ui/revise/is-behind", draft).catch(() => null);
      if (isBehind === null) return;
      if (!isBusy() && JSON.stringify(draft) === JSON.stringify(currentDraft())) notice.hidden = !isBehind;
    }
    setTimeout(look, PAUSE_MILLISECONDS);
  }

  if (workspace.project) setTimeout(look, PAUSE_MILLISECONDS / 4);
  return notice;
}

/**
 * @param {ClashChoice[]} choices
 * @param {(taken: string[]) => unknown} then
 */
async function catchUp(choices, then) {
  const { taken, clashing } = await inTurn(async () => {
    const answer = await call("/ui/revise/catch-up", { draft: currentDraft(), choices });
    if (!answer.clashing.length) setFiles(answer.files);
    return answer;
  });
  if (!clashing.length) return void (await then(taken));
  const questions = clashing.flatMap((file) => file.clashes.map((clash) => ({ file, clash })));
  const asked = questions.map(({ file, clash }, n) => clashChoice(file, clash, `clash-${n}`));
  const content = [make("p", {}, say("Choose which to keep of each. All other changes, yours and theirs, are kept."))];
  ask(say("You have both changed these"), [...content, ...asked.map((each) => each.element)], say("Keep these"), () =>
    catchUp([...choices, ...asked.map((each) => each.read())], then),
  ).classList.add("clashes");
}

/**
 * @param {ClashingFile} file
 * @param {Clash} clash
 * @param {string} name
 */
function clashChoice({ path, base }, clash, name) {
  const [mine, theirs] = ["mine", "theirs"].map((value) =>
    make("input", { type: "radio", name, value, required: true }),
  );
  /** @type {(radio: HTMLElement, words: string, text: string | null) => HTMLElement} */
  const side = (radio, words, text) =>
    make(
      "label",
      {},
      radio,
      ` ${words}`,
      text === null ? make("p", { class: "quiet" }, say("Not there.")) : make("pre", {}, text),
    );
  const title = make("legend", {}, make("code", {}, clash.address.join(".")), ` ${baseName(path)}`);
  const element = make(
    "fieldset",
    {},
    title,
    side(mine, say("Mine"), clash.mine),
    side(theirs, say("On disk"), clash.theirs),
  );
  /** @returns {ClashChoice} */
  const read = () => ({ path, base, address: clash.address, side: mine.checked ? "mine" : "theirs" });
  return { element, read };
}
