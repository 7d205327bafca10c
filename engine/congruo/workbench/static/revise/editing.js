// Calls that change the draft. They take turns, since each builds on the files that the last one left.

import { call } from "../server.js";
import { currentDraft, setFiles, shown } from "./draft.js";

/** @import { Address, Mistake } from "./revision.js" */
/** @typedef {{address: Address, value?: string | Record<string, string> | null, inherit?: boolean}} Setting */
/** @typedef {{ruleset: string, revision: string, seen?: string | null}} Target */

/** @type {Promise<unknown>} */
let last = Promise.resolve();
let waiting = 0;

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
 * @param {string} route
 * @param {object} body
 * @param {Target} target
 * @returns {Promise<{mistakes: Mistake[]}>}
 */
export async function applyEdit(route, body, { ruleset, revision, seen = null }) {
  const isOnScreen = () => currentDraft().ruleset === ruleset && currentDraft().revision === revision;
  const draft = { ...currentDraft(), ruleset, revision, seen: isOnScreen() ? shown.seen : seen };
  const answer = await call(`/ui/revise/${route}`, { draft, ...body });
  if (isOnScreen()) shown.version = answer.version;
  const files = Object.entries({ ...currentDraft().files, ...answer.files });
  setFiles(Object.fromEntries(files.filter(([, file]) => file)));
  return answer;
}

/**
 * @param {string} route
 * @param {object} body
 * @param {Target} [target] by default the revision that is on the screen now
 */
export const edit = (route, body, target = currentDraft()) => inTurn(() => applyEdit(route, body, target));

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
