// The revision on the screen, and the files that are changed and not yet saved. The browser keeps them over a reload.
// The calls that change them take turns, since each builds on the files that the last one left.

import { call, workspace } from "../server.js";

/** @import { Draft, UnsavedFile } from "answers" */

/** @typedef {Record<string, UnsavedFile>} Files by their paths in the project: `rules/…` or `features/…` */

const KEY = `congruo-draft ${workspace.project}`;

let chosen = { ruleset: "", revision: "" };

/**
 * What the screen shows. `seen` names the saved files behind it, and `version` its text with the unsaved changes.
 * Every edit, save and signature sends one of them, and is refused if the disk has moved on.
 * @type {{seen: string | null, version: string}}
 */
export const shown = { seen: null, version: "" };

/** @type {Map<Element, (draft: Draft) => unknown>} */
const listeners = new Map();

/** @returns {Required<Draft>} */
export const currentDraft = () => ({
  ...chosen,
  seen: shown.seen,
  files: JSON.parse(localStorage.getItem(KEY) ?? "{}"),
});

/**
 * Calls `listener` after each change, which may be one keystroke, for as long as `owner` is on the page.
 * @param {Element} owner
 * @param {(draft: Draft) => unknown} listener
 */
export const subscribe = (owner, listener) => void listeners.set(owner, listener);

/**
 * @param {string} ruleset
 * @param {string} revision
 */
export function choose(ruleset, revision) {
  chosen = { ruleset, revision };
  Object.assign(shown, { seen: null, version: "" });
  announce();
}

/**
 * Adds a file to those that Save will write, or changes its text.
 * @param {string} path
 * @param {string} text
 * @param {string | null} [base]
 */
export const putFile = (path, text, base = null) => putFiles({ [path]: { text, base } });

/** @param {Files} files */
export const putFiles = (files) => setFiles({ ...currentDraft().files, ...files });

/** @param {Files} files all that are unsaved */
export function setFiles(files) {
  localStorage.setItem(KEY, JSON.stringify(files));
  announce();
}

function announce() {
  for (const [owner, listener] of listeners) {
    if (owner.isConnected) listener(currentDraft());
    else listeners.delete(owner);
  }
}

addEventListener("storage", (event) => event.key === KEY && announce());

/** @typedef {{ruleset: string, revision: string, seen?: string | null}} Target */
/** @typedef {`/ui/revise/${"start" | "restate" | "amend" | "reword" | "remove-clause"}` | `/ui/texts/${"start" | "settle"}` | "/ui/live/retire"} EditRoute */

/** @type {Promise<unknown>} */
let last = Promise.resolve();
let waiting = 0;

export const isBusy = () => waiting > 0;

/**
 * @template Answer
 * @param {() => Promise<Answer>} task
 */
export function inTurn(task) {
  waiting += 1;
  const done = last.then(task).finally(() => waiting--);
  last = done.catch(() => {});
  return done;
}

/**
 * Calls a route that answers with changed files, and keeps them. It is for use within a turn.
 * @template {EditRoute} Path
 * @param {Path} path
 * @param {object} body
 * @param {Target} target
 */
export async function applyEdit(path, body, { ruleset, revision, seen = null }) {
  const isOnScreen = () => currentDraft().ruleset === ruleset && currentDraft().revision === revision;
  const draft = { ...currentDraft(), ruleset, revision, seen: isOnScreen() ? shown.seen : seen };
  const answer = await call(path, { draft, ...body });
  if (isOnScreen()) shown.version = answer.version;
  const files = Object.entries({ ...currentDraft().files, ...answer.files });
  setFiles(Object.fromEntries(files.flatMap(([name, file]) => (file ? [[name, file]] : []))));
  return answer;
}

/**
 * @param {EditRoute} path
 * @param {object} body
 * @param {Target} [target] by default the revision that is on the screen now
 */
export const edit = (path, body, target = currentDraft()) => inTurn(() => applyEdit(path, body, target));

/** @type {Promise<boolean> | null} */
let cellChange = null;

/** @param {Promise<boolean>} change gives whether the cell's text is now in the draft */
export function followCell(change) {
  cellChange = change;
  change.finally(() => {
    if (cellChange === change) cellChange = null;
  });
}

/** Confirms the cell that has the cursor, and waits for all edits. False if that cell still needs the user. */
export async function settle() {
  /** @type {HTMLElement | null} */ (document.querySelector("[data-is-unsent]"))?.blur();
  const isTaken = await (cellChange ?? true);
  await inTurn(async () => {});
  return isTaken;
}

addEventListener("beforeunload", (event) => {
  if (waiting || document.querySelector("[data-is-unsent]")) event.preventDefault();
});
