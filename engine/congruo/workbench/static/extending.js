// The offer to start a rule set of the firm's own limits, on top of another.

import { button, make } from "/files/report/dom.js";
import { ask, field, selectOf } from "./forms.js";
import { hashOf } from "./revise/revision.js";
import { call } from "./server.js";

/** @import { RevisableRuleSet } from "answers" */

/** @param {RevisableRuleSet[]} rulesets */
export function ownLimitsOffer(rulesets) {
  const why = "Your firm's own limits need no revision of these rules. They go in a rule set that follows them. ";
  const start = button("Start our own limits", () => startOwnLimits(rulesets));
  return make("p", { class: "notice offer" }, why, start);
}

/** @param {RevisableRuleSet[]} rulesets */
function startOwnLimits(rulesets) {
  const official = rulesets.filter(({ revisions }) => revisions.some((each) => each.sourced !== "internal"));
  const choices = Object.fromEntries(official.map(({ name, title }) => [name, `${title} (${name})`]));
  const extended = selectOf(choices, official[0]?.name ?? "");
  extended.name = "extended";
  const name = make("input", { type: "text", name: "name", required: true, value: "our-limits" });
  const title = make("input", { type: "text", name: "title" });
  const content = [
    make("p", {}, "It has the results of whichever revision is in force, and adds to them. It cannot change one."),
    field("On top of", extended),
    field("Name", name, "Short, with no spaces. Its files are saved in a folder of this name."),
    field("Title (optional)", title, "A few words for lists."),
  ];
  ask("Start our own limits", content, "Start it", async () => {
    const asked = { ruleset: extended.value, name: name.value.trim(), title: title.value };
    const started = await call("/ui/extend/start", asked);
    location.assign(hashOf(started.ruleset, started.revision));
  });
}
