// The offer to start a rule set of the firm's own limits, on top of another.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { ask, field, selectOf } from "./forms.js";
import { hashOf } from "./revise/revision.js";
import { call, refusalNotice } from "./server.js";

/** @import { LimitableResult, RevisableRuleSet } from "answers" */

/** @param {RevisableRuleSet[]} rulesets */
export function ownLimitsOffer(rulesets) {
  const why = say("Your firm's own limits need no revision of these rules. They go in a rule set that follows them.");
  const start = button(say("Start our own limits"), () => startOwnLimits(rulesets));
  return make("p", { class: "notice offer" }, why, " ", start);
}

/** @param {RevisableRuleSet[]} rulesets */
function startOwnLimits(rulesets) {
  const official = rulesets.filter(({ revisions }) => revisions.some((each) => each.sourced !== "internal"));
  const choices = Object.fromEntries(official.map(({ name, title }) => [name, `${title} (${name})`]));
  const extended = selectOf(choices, null, { name: "extended", onchange: offerResults });
  const name = make("input", { type: "text", name: "name", required: true, value: "our-limits" });
  const says = make("input", { type: "text", name: "says", required: true });
  const result = selectOf({}, null, { name: "result", required: true, onchange: showColumns });
  const when = make("input", { type: "text", name: "when", required: true });
  const columns = make("div", { class: "quiet" });
  /** @type {LimitableResult[]} */
  let results = [];

  async function offerResults() {
    const ruleset = extended.value;
    try {
      const answer = await call("/ui/extend/results", { ruleset });
      if (ruleset !== extended.value) return;
      results = answer;
      result.replaceChildren(...results.map((each) => make("option", { value: each.name }, each.name)));
      showColumns();
    } catch (error) {
      result.replaceChildren();
      columns.replaceChildren(refusalNotice(error));
    }
  }

  function showColumns() {
    const chosen = results.find((each) => each.name === result.value);
    columns.replaceChildren(
      chosen ? [chosen.says, say("Its columns: {columns}.", { columns: chosen.columns.join(", ") })].join(" ") : "",
    );
  }

  const content = [
    make(
      "p",
      {},
      say("It has the results of whichever revision is in force, and flags rows. It cannot change a result."),
    ),
    make("div", { class: "fields" }, field(say("On top of"), extended), field(say("Name, with no spaces"), name)),
    field(say("What our policy says"), says),
    field(say("It tests each row of"), result),
    field(say("A row breaks it when"), when, say("A formula on the row's columns, such as used > 80% * allowed.")),
    columns,
  ];
  ask(say("Start our own limits"), content, say("Start it"), async () => {
    const limit = { result: result.value, when: when.value, says: says.value };
    const own = name.value.trim();
    const revision = await call("/ui/extend/start", { ruleset: extended.value, name: own, ...limit });
    location.assign(hashOf(own, revision));
  });
  offerResults();
}
