// What a draft changes in meaning. Layout and comments do not count.

import { make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { fieldName, stateName } from "./terms.js";

/** @import { ChangedEntry, ChangedField, DraftChanges } from "answers" */

const SHOWN = 3;

const SHORT = 24;

/**
 * The text, with the stretch marked in which its words differ from the other's.
 * @param {string} text
 * @param {string} other
 */
function marked(text, other) {
  const [ours, theirs] = [text, other].map((each) => each.split(/(\W)/).filter(Boolean));
  const most = Math.min(ours.length, theirs.length);
  let [head, tail] = [0, 0];
  while (head < most && ours[head] === theirs[head]) head++;
  while (head + tail < most && ours.at(-1 - tail) === theirs.at(-1 - tail)) tail++;
  const end = ours.length - tail;
  return [ours.slice(0, head).join(""), make("mark", {}, ours.slice(head, end).join("")), ours.slice(end).join("")];
}

/** @param {ChangedField} field */
function fieldView({ name, old, new: now }) {
  if (old && now && Math.max(old.length, now.length) > SHORT) {
    return make(
      "span",
      { class: "line" },
      make("span", { class: "line quiet" }, say("{field}, before:", { field: fieldName(name) }), " ", marked(old, now)),
      make("span", { class: "line" }, say("now:"), " ", marked(now, old)),
    );
  }
  return make(
    "span",
    { class: "line" },
    make("span", { class: "quiet" }, `${fieldName(name)}: `),
    old !== null && [make("del", {}, old), " → "],
    make("ins", {}, now ?? say("removed")),
  );
}

/** @param {ChangedEntry} change */
export function changeView({ path, kind, affects_results, fields }) {
  const tag = kind === "changed" ? !affects_results && say("cannot move an outcome") : stateName(kind);
  return make("li", {}, make("code", {}, path), " ", tag && make("span", { class: "tag" }, tag), fields.map(fieldView));
}

/** @param {DraftChanges} answer */
export function changesView({ amends, changes, settings }) {
  const items = [...changes.map(changeView), ...settings.map((each) => make("li", {}, fieldView(each)))];
  const same = amends
    ? say("Nothing differs in meaning from revision {revision}.", { revision: amends })
    : say("Nothing differs in meaning from the saved rules.");
  if (!items.length) return make("p", { class: "quiet" }, same);
  const rest = items.slice(SHOWN);
  return make(
    "div",
    {},
    make(
      "p",
      { class: "quiet" },
      amends ? say("Against revision {revision}:", { revision: amends }) : say("Against the saved rules:"),
    ),
    make("ul", {}, items.slice(0, SHOWN)),
    rest.length > 0 &&
      make("details", {}, make("summary", {}, say("{count} more", { count: rest.length })), make("ul", {}, rest)),
  );
}
