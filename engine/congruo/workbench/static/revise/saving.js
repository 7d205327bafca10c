// Saving or discarding the unsaved files, and signing a revision off.

import { button, make } from "/files/report/dom.js";
import { plural, say } from "/files/report/words.js";
import { ask, field } from "../forms.js";
import { call, Refusal, work } from "../server.js";
import { currentDraft, inTurn, setFiles, settle, shown, subscribe } from "./draft.js";

/** @import { ShownRevision } from "answers" */

/** @param {string[]} paths */
function forget(paths) {
  setFiles(Object.fromEntries(Object.entries(currentDraft().files).filter(([path]) => !paths.includes(path))));
}

/**
 * @param {(path: string) => boolean} isWanted
 * @returns {Promise<string[]>} the files that were written
 */
const save = (isWanted) =>
  inTurn(async () => {
    const draft = currentDraft();
    const files = Object.fromEntries(Object.entries(draft.files).filter(([path]) => isWanted(path)));
    const { saved, seen } = await call("/ui/revise/save", { ...draft, files });
    if (shown.seen === draft.seen) shown.seen = seen;
    forget(saved);
    return saved;
  });

/**
 * A button that first confirms the cell which has the cursor, and does nothing while that cell needs the user.
 * @param {string} words
 * @param {() => unknown} action
 * @param {string} [kind]
 */
export function settlingButton(words, action, kind) {
  const onmousedown = (/** @type {Event} */ event) => event.preventDefault();
  const onclick = async () => (await settle()) && action();
  return make("button", { type: "button", class: kind, onmousedown, onclick }, words);
}

/**
 * @param {(paths: string[]) => unknown} onSaved
 * @param {() => unknown} onDiscarded
 * @param {(error: unknown) => void} showRefusal
 */
export function saveControls(onSaved, onDiscarded, showRefusal) {
  const status = make("span", { class: "quiet", role: "status" });
  const review = button(say("Discard…"), () => askDiscard(onDiscarded));
  const saver = settlingButton(say("Save"), () => save(() => true).then(onSaved, showRefusal), "primary");
  const element = make("span", { class: "saving" }, status, saver, review);

  function update() {
    const count = Object.keys(currentDraft().files).length;
    saver.hidden = review.hidden = !count;
    status.textContent = count ? plural(count, "Unsaved changes in 1 file", "Unsaved changes in {count} files") : "";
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
    const copy = make("a", { href, download: path.split("/").pop() }, say("Download my version"));
    return make("p", {}, make("label", {}, boxes[n], " ", make("code", {}, path)), " ", copy);
  });
  const warning = make(
    "p",
    {},
    say("Your unsaved changes to the ticked files are lost. What is on disk stays as it is."),
  );
  ask(say("Discard changes"), [warning, ...lines], say("Discard them"), async () => {
    await inTurn(async () => forget(boxes.filter((box) => box.checked).map((box) => box.value)));
    setTimeout(then);
  });
}

/**
 * @param {ShownRevision} revision
 * @param {(paths: string[]) => unknown} onSaved
 * @param {(outcome: string) => unknown} then
 */
export function signOff({ ruleset, id, kind, paths }, onSaved, then) {
  const by = make("input", { type: "text", name: "by", required: true, maxlength: 500, pattern: ".*\\S.*" });
  const note = make("input", { type: "text", name: "note", maxlength: 500 });
  const despite = make("input", { type: "text", name: "despite", maxlength: 500 });
  const reason = field(
    say("Reason for signing with reservations"),
    despite,
    say("The seal keeps it, and reports show it."),
  );
  reason.hidden = true; // until the signer has been shown the reservations
  const reseal = make("input", { type: "checkbox", required: true });
  const resealing = make("label", {}, reseal, " ", say("It has changed since it was sealed. I sign the new text."));
  resealing.hidden = reseal.disabled = kind !== "broken";
  const { version } = shown;
  const unsaved = Object.entries(currentDraft().files);
  const steps = [`the rule set "${ruleset}"`, `" of "${ruleset}"`];
  const own = unsaved
    .filter(([path, { text }]) => paths.includes(path) || steps.some((step) => text.includes(step)))
    .map(([path]) => path);
  const others = unsaved.map(([path]) => path).filter((path) => !own.includes(path));
  const what = say(
    "It is signed only if it has no mistakes and its scenarios pass. After that, a change takes a new revision.",
  );
  const content = [
    make("p", {}, what),
    ...fileList(say("These files are saved first:"), own),
    ...fileList(say("Your changes to these files stay unsaved:"), others),
    field(
      say("Signed by"),
      by,
      say("A name is not a cryptographic signature: whoever can edit the rules can write any name."),
    ),
    field(say("Note (optional)"), note),
    reason,
    resealing,
  ];
  ask(
    say("Sign off {ruleset} {id}", { ruleset, id }),
    content,
    own.length ? say("Save and sign") : say("Sign"),
    async (signal) => {
      if (own.some((path) => currentDraft().files[path])) await save((path) => own.includes(path)).then(onSaved);
      const body = { ruleset, revision: id, version, by: by.value, note: note.value, reseal: reseal.checked };
      const signing = work(
        say("Checking before signing"),
        "/ui/revise/sign",
        { ...body, despite: despite.value },
        signal,
      );
      const { standing, scenarios, notes } = await signing.catch((error) => {
        const code = error instanceof Refusal && error.problems[0]?.code;
        if (code === "reservations") reason.hidden = false;
        if (code === "broken-seal") resealing.hidden = reseal.disabled = false;
        throw error;
      });
      const tested = scenarios
        ? plural(
            scenarios,
            "It passes the one scenario that runs under it.",
            "It passes the {count} scenarios that run under it.",
          )
        : say("No scenario runs under it, so nothing has tested it.");
      setTimeout(() => then([say("It stands {standing}.", { standing }), tested, ...notes].join(" ")));
    },
  );
}

/**
 * @param {string} heading
 * @param {string[]} paths
 */
export function fileList(heading, paths) {
  const items = paths.map((path) => make("li", {}, make("code", {}, path)));
  return paths.length ? [make("p", {}, heading), make("ul", {}, items)] : [];
}
