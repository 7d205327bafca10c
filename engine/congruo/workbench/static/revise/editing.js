// Calls that change the draft. They take turns, since each builds on the files that the last one left.

import { call } from "../server.js";
import { currentDraft, setFiles } from "./draft.js";

/** @import { Address, Mistake } from "./revision.js" */
/** @typedef {{address: Address, value?: string | Record<string, string> | null, inherit?: boolean}} Setting */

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
 * @param {{ruleset: string, revision: string}} target
 * @returns {Promise<{mistakes: Mistake[]}>}
 */
export async function applyEdit(route, body, { ruleset, revision }) {
  const answer = await call(`/ui/revise/${route}`, { draft: { ...currentDraft(), ruleset, revision }, ...body });
  const files = Object.entries({ ...currentDraft().files, ...answer.files });
  setFiles(Object.fromEntries(files.filter(([, file]) => file)));
  return answer;
}

/**
 * @param {string} route
 * @param {object} body
 * @param {{ruleset: string, revision: string}} [target] by default the revision that is on the screen now
 */
export const edit = (route, body, target = currentDraft()) => inTurn(() => applyEdit(route, body, target));

addEventListener("beforeunload", (event) => {
  if (waiting || document.querySelector("[data-is-unsent]")) event.preventDefault();
});
