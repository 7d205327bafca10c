// What a draft changes in meaning. Layout and comments do not count.

import { make } from "../dom.js";

/**
 * @typedef {{name: string, old: string | null, new: string | null}} FieldChange
 * @typedef {{path: string, kind: string, affects_results: boolean, fields: FieldChange[]}} Change
 * @typedef {{against: string, is_untouched: boolean, changes: Change[], settings: FieldChange[]}} Changes
 */

const SHOWN = 5;

/** @param {FieldChange} field */
function fieldView({ name, old, new: now }) {
  return make(
    "span",
    { class: "line" },
    make("span", { class: "quiet" }, `${name}: `),
    old !== null && make("del", {}, old),
    old !== null && now !== null && " → ",
    now !== null && make("ins", {}, now),
  );
}

/** @param {Change} change */
function changeView({ path, kind, affects_results, fields }) {
  const tag = kind === "changed" ? !affects_results && "cannot move an outcome" : kind;
  return make("li", {}, make("code", {}, path), " ", tag && make("span", { class: "tag" }, tag), fields.map(fieldView));
}

/** @param {Changes} answer */
export function changesView({ against, changes, settings }) {
  const items = [...changes.map(changeView), ...settings.map((each) => make("li", {}, fieldView(each)))];
  if (!items.length) return make("p", { class: "quiet" }, `Nothing differs in meaning from ${against}.`);
  const rest = items.slice(SHOWN);
  return make(
    "div",
    {},
    make("p", { class: "quiet" }, `Against ${against}:`),
    make("ul", {}, items.slice(0, SHOWN)),
    rest.length > 0 && make("details", {}, make("summary", {}, `${rest.length} more`), make("ul", {}, rest)),
  );
}
