// The revision on the screen, and the files that are changed and not yet saved. The browser keeps them over a reload.

import { workspace } from "../project.js";

/**
 * `text` has LF line ends. `base` is the SHA-256 of the file that was edited, or null for a new one.
 * @typedef {{text: string, base: string | null}} UnsavedFile
 * @typedef {Record<string, UnsavedFile>} Files by their paths in the project: `rules/…` or `features/…`
 * @typedef {{ruleset: string, revision: string, files: Files, seen: string | null}} Draft the server's `Draft` (revise/drafts.py)
 */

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

/** @returns {Draft} */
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
