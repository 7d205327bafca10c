// What can be done to any entry of a revision that is open.

import { make } from "../dom.js";
import { describe } from "./citing.js";
import { edit } from "./editing.js";
import { nameOf } from "./revision.js";

/** @import { Setting } from "./editing.js" */
/** @import { Desk, Entry } from "./revision.js" */

const REMOVABLE = ["figure", "row", "rule", "code", "band", "refusal", "warning"];

/**
 * Only what an amendment inherits can be removed here, since Undo then brings it back.
 * @param {Desk} desk
 * @param {Entry} entry
 */
export function entryActions(desk, entry) {
  const { address, state } = entry;
  /** @type {(words: string, onclick: () => unknown, key?: string) => HTMLElement} */
  const action = (words, onclick, key = words) =>
    make(
      "button",
      { type: "button", "aria-label": `${words}: ${nameOf(entry)}`, "data-key": [...address, key].join("/"), onclick },
      words,
    );
  /** @param {Setting} setting */
  const amend = (setting) => edit("amend", { settings: [setting] }).then(desk.refresh, desk.showRefusal);

  if (!desk.isOpen) return [];
  const actions = state === "removed" ? [] : [action("Clause", () => describe(desk, entry))];
  const hasOnlyValues = entry.kind !== "table" && (entry.kind === "row" || Object.keys(entry.values).length > 0);
  if (state === "removed" || (state && hasOnlyValues)) {
    actions.push(action("Undo", () => amend({ address, inherit: true }), "last"));
  } else if (!state && desk.revision.amends && REMOVABLE.includes(entry.kind)) {
    actions.push(action("Remove", () => amend({ address, value: null }), "last"));
  }
  return actions;
}
