// Saving or discarding the unsaved files, and signing a revision off.

import { button } from "../day/button.js";
import { ask } from "../dialog.js";
import { field, make } from "../dom.js";
import { call, work } from "../server.js";
import { currentDraft, setFiles, subscribe } from "./draft.js";
import { inTurn } from "./editing.js";

/** @import { Revision } from "./revision.js" */

/** @param {string[]} paths */
function forget(paths) {
  setFiles(Object.fromEntries(Object.entries(currentDraft().files).filter(([path]) => !paths.includes(path))));
}

const save = () => inTurn(async () => forget((await call("/ui/revise/save", currentDraft())).saved));

/**
 * @param {() => unknown} onSaved
 * @param {() => unknown} onDiscarded
 * @param {(error: unknown) => void} showRefusal
 */
export function saveControls(onSaved, onDiscarded, showRefusal) {
  const status = make("span", { class: "quiet", role: "status" });
  const review = button("Discard…", () => askDiscard(onDiscarded));
  const onclick = () => save().then(onSaved, showRefusal);
  const saver = make("button", { type: "button", class: "primary", onclick }, "Save");
  const element = make("span", { class: "saving" }, status, saver, review);

  function update() {
    const count = Object.keys(currentDraft().files).length;
    saver.hidden = review.hidden = !count;
    status.textContent = count ? `Unsaved changes in ${count} ${count > 1 ? "files" : "file"}` : "";
  }

  update();
  subscribe(element, update);
  return element;
}

/** @param {() => unknown} then */
function askDiscard(then) {
  const files = Object.entries(currentDraft().files);
  const boxes = files.map(([path]) => make("input", { type: "checkbox", value: path, checked: true }));
  const lines = files.map(([path, { text }], n) => {
    const href = `data:text/plain;charset=utf-8,${encodeURIComponent(text)}`;
    const copy = make("a", { href, download: path.split("/").pop() }, "Download my version");
    return make("p", {}, make("label", {}, boxes[n], " ", make("code", {}, path)), " ", copy);
  });
  const warning = make("p", {}, "Your unsaved changes to the ticked files are lost. What is on disk stays as it is.");
  ask("Discard changes", [warning, ...lines], "Discard them", async () => {
    await inTurn(async () => forget(boxes.filter((box) => box.checked).map((box) => box.value)));
    setTimeout(then);
  });
}

/**
 * @param {Revision} revision
 * @param {() => unknown} onSaved
 * @param {(outcome: string) => unknown} then
 */
export function signOff({ ruleset, id, kind }, onSaved, then) {
  const by = make("input", { type: "text", name: "by", required: true, maxlength: 500, pattern: ".*\\S.*" });
  const note = make("input", { type: "text", name: "note", maxlength: 500 });
  const reseal = make("input", { type: "checkbox", required: true });
  const hasUnsaved = Object.keys(currentDraft().files).length > 0;
  const what =
    "It is signed only if it has no mistakes and its scenarios pass. After that, a change takes a new revision.";
  const content = [
    make("p", {}, what),
    field("Signed by", by, "A name is not a cryptographic signature: whoever can edit the rules can write any name."),
    field("Note (optional)", note),
    ...(kind === "broken"
      ? [make("label", {}, reseal, " It has changed since it was sealed. I sign the new text.")]
      : []),
  ];
  ask(`Sign off ${ruleset} ${id}`, content, hasUnsaved ? "Save and sign" : "Sign", async (signal) => {
    if (Object.keys(currentDraft().files).length) await save().then(onSaved);
    const body = { ruleset, revision: id, by: by.value, note: note.value, reseal: reseal.checked };
    /** @type {{standing: string, scenarios: number, loose: string[], slips: string[]}} */
    const { standing, scenarios, loose, slips } = await work(
      "Checking before signing",
      "/ui/revise/sign",
      body,
      signal,
    );
    const tested = scenarios
      ? `It passes the ${scenarios === 1 ? "one scenario that runs" : `${scenarios} scenarios that run`} under it.`
      : "No scenario runs under it, so nothing has tested it.";
    const doubts = loose.map((each) => `It rests on ${each}, whose own seal is missing or broken.`);
    doubts.push(...slips.map((each) => `It was sealed with this slip in it: ${each}`));
    setTimeout(() => then([`It stands ${standing}.`, tested, ...doubts].join(" ")));
  });
}
