// The result under a draft, and any of its rows turned into a scenario whose expected values the user types.

import { button, make } from "/files/report/dom.js";
import { notation, say } from "/files/report/words.js";
import { resultView } from "../day/result.js";
import { ask, field, plainNumbers, showWide } from "../forms.js";
import { codeName, codesTyped, labelOf } from "../language.js";
import { offerProject } from "../project.js";
import { call, refusalNotice, route, work, workspace } from "../server.js";
import { currentDraft, putFile } from "./draft.js";

/** @import { ExpectedColumn, ScenarioForm } from "answers" */
/** @import { Outcome } from "../day/trace.js" */

/**
 * @param {string} id the result's
 * @param {string} [target] a trace to open at once
 */
export async function showResult(id, target) {
  /** @param {Outcome} outcome */
  function forOutcome({ sheet, row }) {
    const status = make("div", { role: "status" });
    const stop = new AbortController();
    async function onclick() {
      if (!workspace.project) return offerProject();
      button.disabled = true;
      button.closest("dialog")?.addEventListener("close", () => stop.abort());
      status.replaceChildren(make("p", { class: "quiet" }, say("Finding the input rows that it needs…")));
      try {
        const body = { table: sheet.name, number: row.number };
        const form = await work(
          say("Finding its inputs"),
          route("/ui/live/results/{id}/scenario-form", { id }),
          body,
          stop.signal,
        );
        dialog.close();
        askForValues(id, form);
      } catch (error) {
        status.replaceChildren(refusalNotice(error));
        button.disabled = false;
      }
    }
    const button = make("button", { type: "button", class: "primary", onclick }, say("Turn this row into a scenario"));
    return [make("p", {}, button), status];
  }

  const view = await resultView(id, { position: { tab: "tables" }, actions: { forOutcome } });
  const help = make(
    "p",
    { class: "quiet" },
    say("Pick a value to see why it is so, and to turn its row into a scenario."),
  );
  const dialog = showWide(say("The outcomes under your changes"), help, view.element);
  if (target) await view.follow(target);
}

/**
 * An empty box is not checked. Codes are offered and not enforced, since a value may hold several.
 * @param {ExpectedColumn} column
 */
function expectation({ name, unit, form, choices, may_be_missing }) {
  const input = make("input", { type: "text", name, list: `choices-${name}`, placeholder: form, autocomplete: "off" });
  const options = make(
    "datalist",
    { id: `choices-${name}` },
    choices.map((choice) => new Option(codeName(name, choice))),
  );
  function onchange() {
    input.disabled = none.checked;
    input.value = "";
  }
  const none = make("input", {
    type: "checkbox",
    "aria-label": say("{column} must be empty", { column: labelOf(name) }),
    onchange,
  });
  const label = unit ? `${labelOf(name)} (${notation(unit)})` : labelOf(name);
  const empty = may_be_missing && make("label", { class: "quiet" }, none, " ", say("must be empty"));
  return {
    element: make("div", {}, field(label, input), options, empty),
    /** @returns {[string, string | null][]} */
    entries() {
      if (none.checked) return [[name, null]];
      return input.value.trim() ? [[name, codesTyped(name, input.value)]] : [];
    },
  };
}

/**
 * @param {string} id
 * @param {ScenarioForm} form
 */
function askForValues(id, { steps, table, picks, row, columns, kept, read, is_least }) {
  const title = make("input", { type: "text", name: "title", required: true, maxlength: 200 });
  const expectations = columns.map(expectation);
  const given = make(
    "div",
    { class: "steps" },
    make("h3", {}, say("Its inputs")),
    make("p", { class: "quiet" }, say("{kept} of the {read} input rows are enough for this outcome.", { kept, read })),
    !is_least && make("p", { class: "quiet" }, say("The search was cut short, so it may not need them all.")),
    make("pre", { tabindex: 0 }, steps),
  );
  const wanted = make(
    "div",
    {},
    make("h3", {}, say("What should {table} hold?", { table: labelOf(table) })),
    make("p", {}, row && say("For {row}.", { row })),
    make(
      "p",
      { class: "quiet" },
      say(
        "Work the values out from the text of the rules: a copied result would test nothing. A box that you leave blank is not checked.",
      ),
    ),
    make(
      "div",
      { class: "fields" },
      expectations.map(({ element }) => element),
    ),
  );
  const content = [
    field(say("Title"), title, say("Say what it shows, as a sentence.")),
    make("div", { class: "sides" }, given, wanted),
  ];
  ask(say("A new scenario"), content, say("Add the scenario"), async () => {
    const expected = Object.fromEntries(expectations.flatMap((each) => each.entries()));
    const numbers = columns.filter(({ name, kind }) => kind === "number" && expected[name]);
    const plain = await plainNumbers(...numbers.map(({ name, unit }) => ({ text: expected[name] ?? "", unit })));
    for (const [n, { name }] of numbers.entries()) expected[name] = plain[n];
    const typed = { title: title.value, steps, table, picks, expected, unsaved: Object.keys(currentDraft().files) };
    const { path, text } = await call(route("/ui/live/results/{id}/scenario", { id }), typed);
    putFile(path, text);
  });
  title.closest("dialog")?.classList.add("new-scenario");
}
