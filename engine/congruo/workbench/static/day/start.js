// Choosing the rules and the files, and mending what cannot be read.

import { field, make } from "../dom.js";
import { call, Refusal, refusalNotice, work } from "../server.js";
import { button } from "./button.js";
import { dropZone } from "./files.js";
import { picksForm } from "./picks.js";
import { questionsForm } from "./questions.js";
import { accounts, usualLayout } from "./reading.js";

/** @import { Day } from "./loaded.js" */
/**
 * @typedef {{name: string, title: string, says: string, zone: string, needs_at: boolean, revisions: {id: string, label: string}[], tables: string[], takes_prices: boolean}} RuleSet
 * @typedef {{rulesets: RuleSet[], layouts: string[], has_timetable: boolean}} Choices
 * @typedef {{result?: string, refused?: {problems: import("../server.js").Problem[]}, reading: import("./reading.js").Reading | null}} Checked
 */

const USUAL = "dtf22";

/**
 * @param {Day} day
 * @returns {Promise<Checked>}
 */
export const check = (day) => work("Checking", "/ui/day/check", day);

/** @param {string | null | undefined} id */
async function stillHeld(id) {
  try {
    return id ? await call(`/ui/day/uploads/${id}`) : null;
  } catch (error) {
    if (error instanceof Refusal) return null;
    throw error;
  }
}

/**
 * @param {HTMLElement} screen
 * @param {Choices} choices
 * @param {Day | null} earlier fills the form in
 * @param {(day: Day, checked: Checked) => Promise<void>} onAccepted
 * @param {Checked} [refused] what became of the earlier day
 */
export async function showStart(screen, { rulesets, layouts, has_timetable }, earlier, onAccepted, refused) {
  /** @type {import("./files.js").Upload | null} */
  let upload = await stillHeld(earlier?.upload);
  let picks = (upload && earlier?.picks) || {};
  let saveAs = "";
  let ruleset = rulesets.find(({ name }) => name === (earlier?.ruleset ?? USUAL)) ?? rulesets[0];
  const trouble = make("div", { class: "trouble", tabindex: -1 });
  if (!ruleset)
    return screen.replaceChildren(make("h1", {}, "Check a day"), make("p", {}, "There is no rule set in this folder."));

  const zone = dropZone(
    upload,
    layouts,
    (changed) => {
      upload = changed;
      if (!upload) picks = {};
      submit.disabled = !upload;
      trouble.replaceChildren();
    },
    () => usualLayout(ruleset.name),
  );
  const at = make("input", {
    type: "text",
    name: "at",
    placeholder: "such as 2025-03-11 17:00",
    value: upload && earlier?.at,
  });
  const atHelp = make("small", { class: "quiet" });
  const revision = make("select");
  const marks = [
    ["", "As the files show"],
    ["comma", "Comma: 1.234,5"],
    ["point", "Point: 1,234.5"],
  ];
  const decimal = make(
    "select",
    {},
    marks.map(([value, words]) => new Option(words, value, false, value === earlier?.decimal)),
  );
  const encoding = make("input", { type: "text", placeholder: "As the files show", value: earlier?.encoding });
  const drafts = make("input", { type: "checkbox", checked: earlier?.drafts });
  const tables = make("p", { class: "quiet" });
  const submit = make("button", { class: "primary", disabled: !upload }, "Check these files");

  function showRuleset() {
    tables.textContent = `These rules read the tables ${ruleset.tables.join(", ")}.`;
    at.required = ruleset.needs_at;
    atHelp.textContent = `${ruleset.zone} time. ${ruleset.needs_at ? "These rules need it." : "It may be left empty."}`;
    zone.prices.hidden = !ruleset.takes_prices;
    const chosen = ruleset.name === earlier?.ruleset && earlier.revision;
    revision.replaceChildren(
      new Option("The one in force", ""),
      ...ruleset.revisions.map(({ id, label }) => new Option(label, id, false, id === chosen)),
    );
  }

  /** @param {RuleSet} each */
  function card(each) {
    function onchange() {
      [ruleset, picks] = [each, {}];
      trouble.replaceChildren();
      showRuleset();
    }
    const radio = make("input", {
      type: "radio",
      name: "ruleset",
      value: each.name,
      checked: each === ruleset,
      onchange,
    });
    return make(
      "label",
      {},
      radio,
      make(
        "span",
        {},
        make("b", {}, each.title),
        " ",
        make("code", {}, each.name),
        make("span", { class: "line quiet" }, each.says),
      ),
    );
  }

  /** @param {Day} day */
  async function run(day) {
    form.inert = true;
    try {
      const checked = await check(day);
      if (checked.result) return await onAccepted(day, checked);
      showRefusal(checked);
    } catch (error) {
      trouble.replaceChildren(refusalNotice(error));
    }
    form.inert = false;
    trouble.focus({ preventScroll: true });
    trouble.scrollIntoView();
  }

  async function checkFiles(withPicks = picks) {
    await zone.settled();
    if (!upload) return;
    picks = withPicks;
    const names = upload.files.filter(({ role }) => role === "tables").map(({ name }) => name);
    const label = names.length === 1 ? names[0] : `${names.length} files`;
    await run({
      ruleset: ruleset.name,
      upload: upload.id,
      label,
      picks,
      saveAs,
      drafts: drafts.checked,
      at: at.value,
      revision: revision.value,
      decimal: decimal.value,
      encoding: encoding.value,
    });
  }

  /** @type {(answers: typeof picks, name: string) => Promise<void>} */
  function answer(answers, name) {
    saveAs = name;
    return checkFiles(answers);
  }

  /**
   * @param {Checked["reading"]} reading
   * @param {Node} problems
   */
  function remedies(reading, problems) {
    const details = () => make("details", {}, make("summary", {}, "What was refused"), problems);
    if (reading?.needed.length) {
      return [
        make("h2", {}, "Some tables or columns were not recognised"),
        make("p", {}, "Pick each from its list. Where one is picked already, that is a guess: check it."),
        picksForm(reading.needed, reading.says, picks, checkFiles),
        details(),
      ];
    }
    if (reading?.questions.length) {
      const inUse = upload?.files.find(({ role }) => role === "layout")?.name.replace(/\.yaml$/, "");
      const name = saveAs || (inUse && layouts.includes(inUse) ? inUse : ruleset.name);
      return [
        make("h2", {}, "These files could be read in more than one way"),
        questionsForm(reading.questions, picks, name, answer),
        details(),
      ];
    }
    const offers =
      reading?.optional.length && picksForm(reading.optional, reading.says, picks, checkFiles, "Not given");
    return [make("h2", {}, "Nothing was judged"), problems, offers || null];
  }

  /** @param {Checked} checked */
  function showRefusal({ refused, reading }) {
    const problems = refusalNotice(new Refusal(refused ?? { problems: [] }));
    const forget =
      Object.keys(picks).length > 0 &&
      make(
        "p",
        {},
        button("Forget my picks", () => checkFiles({})),
      );
    if (refused?.problems.some(({ code }) => code === "draft")) more.open = true;
    const parts = remedies(reading, problems);
    trouble.replaceChildren(
      make(
        "div",
        {},
        parts,
        forget,
        reading?.tables.length ? [make("h3", {}, "Read so far"), accounts(reading)] : null,
      ),
    );
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    checkFiles();
  }

  const example = button("Take the example", () =>
    run({ ruleset: ruleset.name, upload: null, label: "the example", drafts: drafts.checked }),
  );
  const rare = [
    field("Revision (--revision)", revision),
    field("Let drafts judge (--drafts)", drafts),
    field("Decimal mark (--decimal)", decimal),
    field("Encoding (--encoding)", encoding),
  ];
  const more = make(
    "details",
    { open: Boolean(earlier?.revision || earlier?.drafts || earlier?.decimal || earlier?.encoding) },
    make("summary", {}, "More options"),
    make("div", { class: "fields" }, rare),
  );
  const atField = field("Judged at (--at)", at);
  atField.append(atHelp);
  const form = make(
    "form",
    { class: "start", onsubmit },
    make("fieldset", { class: "rulesets" }, make("legend", {}, "Rules"), rulesets.map(card)),
    make("div", {}, zone.element, tables, atField, more, make("div", { class: "actions" }, submit, example)),
  );
  showRuleset();
  if (refused) showRefusal(refused);
  const timetable = has_timetable && make("a", { href: "#/day/timetable" }, "A day's timetable");
  screen.replaceChildren(make("div", { class: "heading" }, make("h1", {}, "Check a day"), timetable), form, trouble);
}
