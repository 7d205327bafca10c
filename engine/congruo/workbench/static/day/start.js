// Choosing the rules and the files, and mending what cannot be read.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { field, selectOf } from "../forms.js";
import { carry, learnLabels, valueInput, withLabel } from "../language.js";
import { call, Refusal, refusalNotice, route, work } from "../server.js";
import { dropZone } from "./files.js";
import { picksForm, questionsForm } from "./picks.js";
import { accountsView } from "./reading.js";

/** @import { CheckedDay, Day, DayChoices, HeldFiles, HowRead, OfferedRuleSet } from "answers" */
/** @import { LoadedDay } from "./loaded.js" */

/** @param {string | null | undefined} id */
async function stillHeld(id) {
  try {
    return id ? await call(route("/ui/day/uploads/{id}", { id })) : null;
  } catch (error) {
    if (error instanceof Refusal) return null;
    throw error;
  }
}

/**
 * @param {OfferedRuleSet} ruleset
 * @param {boolean} checked
 * @param {() => void} onchange
 */
function rulesetCard({ name, title, says }, checked, onchange) {
  const radio = make("input", { type: "radio", name: "ruleset", value: name, checked, onchange });
  const about = [make("b", {}, title), " ", make("code", {}, name), make("span", { class: "line quiet" }, says)];
  return make("label", {}, radio, make("span", {}, about));
}

/**
 * The fields that say how a day is to be judged. Their labels are the names by which the server's messages call them.
 * @param {Day} earlier
 */
function optionFields(earlier) {
  const { input: at, read: instant } = valueInput(earlier.at, "time", {
    name: "at",
    placeholder: say("such as 2025-03-11 17:00"),
  });
  const atHelp = make("small", { class: "quiet" });
  const revision = make("select");
  const marks = { "": say("As the files show"), comma: say("Comma: 1.234,5"), point: say("Point: 1,234.5") };
  const decimal = selectOf(marks, earlier.decimal);
  const encoding = make("input", { type: "text", placeholder: say("As the files show"), value: earlier.encoding });
  const drafts = make("input", { type: "checkbox", checked: earlier.drafts });
  const rare = [
    field(say("Revision"), revision),
    field(say("Let drafts judge"), drafts),
    field(say("Decimal mark"), decimal),
    field(say("Encoding"), encoding),
  ];
  const more = make(
    "details",
    { open: Boolean(earlier.revision || earlier.drafts || earlier.decimal || earlier.encoding) },
    make("summary", {}, say("More options")),
    make("div", { class: "fields" }, rare),
  );
  const atField = field(say("Judged at"), at);
  atField.append(atHelp);

  /** @param {OfferedRuleSet} ruleset */
  function suit({ name, zone, needs_at, revisions }) {
    at.required = needs_at;
    atHelp.textContent = needs_at
      ? say("{zone} time. These rules need it, though the example brings its own.", { zone })
      : say("{zone} time. It may be left empty.", { zone });
    const chosen = name === earlier.ruleset && earlier.revision;
    const options = revisions.map(({ id, label }) => new Option(label, id, false, id === chosen));
    revision.replaceChildren(new Option(say("The one in force"), ""), ...options);
  }

  const read = () => ({
    at: instant() || null,
    revision: revision.value,
    drafts: drafts.checked,
    decimal: decimal.value,
    encoding: encoding.value,
  });
  return { elements: [atField, more], more, suit, read };
}

/**
 * The choice among a project's saved layouts. A rule set's only one is chosen beforehand, and among several none is.
 * @param {boolean} isFresh whether the files are new, and so have not had their choice yet
 */
function savedLayoutField(isFresh) {
  const NONE = "/";
  const select = make("select", { name: "layout" });
  const element = field(say("Saved layout"), select, say("It says how your files are read."));

  /** @param {string[]} layouts */
  function offer(layouts) {
    const options = layouts.map((name) => new Option(name));
    select.replaceChildren(new Option(say("Choose…"), ""), new Option(say("No layout"), NONE), ...options);
    if (!isFresh) select.value = NONE;
    else if (layouts.length === 1) select.value = layouts[0];
    showIf(true);
  }

  /** @param {boolean} isWanted */
  function showIf(isWanted) {
    element.hidden = !isWanted || select.length === 2;
    select.required = !element.hidden;
  }

  /** Gives the chosen name once. The layout is then among the files, where it can be removed. */
  function take() {
    const name = element.hidden || select.value === NONE ? "" : select.value;
    select.value = NONE;
    return name;
  }
  return { element, select, offer, showIf, take };
}

/** @param {HeldFiles | null} upload */
const layoutIn = (upload) => upload?.files.find(({ role }) => role === "layout")?.name;

/**
 * @param {HTMLElement} screen
 * @param {DayChoices} choices
 * @param {Day & {layout?: string}} earlier fills the form in
 * @param {(day: LoadedDay, checked: CheckedDay) => Promise<void>} onAccepted
 * @param {HowRead | null} [reading] how the earlier day's files were read
 * @param {Refusal} [refusal] why the earlier day was not judged
 */
export async function showStart(screen, { rulesets, has_timetable }, earlier, onAccepted, reading, refusal) {
  let upload = await stillHeld(earlier.upload);
  let picks = (upload && earlier.picks) || {};
  let saveAs = "";
  let ruleset = rulesets.find(({ name }) => name === earlier.ruleset) ?? rulesets[0];
  if (!ruleset)
    return screen.replaceChildren(
      make("h1", {}, say("Check a day")),
      make("p", {}, say("There is no rule set in this folder.")),
    );

  const trouble = make("div", { class: "trouble", tabindex: -1 });
  const [options, saved] = [optionFields(earlier), savedLayoutField(!upload)];
  const zone = dropZone(upload, onFiles, true);
  const tables = make("p", { class: "quiet" });
  const submit = make("button", { class: "primary", disabled: !upload }, say("Check these files"));

  /** @param {HeldFiles | null} changed */
  function onFiles(changed) {
    if (!changed || layoutIn(changed) !== layoutIn(upload)) picks = {};
    upload = changed;
    submit.disabled = !upload;
    saved.showIf(!layoutIn(upload));
    trouble.replaceChildren();
  }

  function showRuleset() {
    learnLabels(ruleset.labels);
    tables.textContent = say("These rules read the tables {tables}.", {
      tables: ruleset.tables.map(withLabel).join(", "),
    });
    zone.prices.hidden = !ruleset.takes_prices;
    options.suit(ruleset);
    saved.offer(ruleset.layouts);
    saved.showIf(!layoutIn(upload));
  }

  /** @param {OfferedRuleSet} each */
  const card = (each) =>
    rulesetCard(each, each === ruleset, () => {
      [ruleset, picks] = [each, {}];
      trouble.replaceChildren();
      showRuleset();
    });

  /** @param {LoadedDay} day */
  async function run(day) {
    form.inert = true;
    try {
      return await onAccepted(day, await work(say("Checking"), "/ui/day/check", day));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      showReading(day.upload ? error.reading : null, error);
    }
    form.inert = false;
    trouble.focus({ preventScroll: true });
    trouble.scrollIntoView();
  }

  async function checkFiles(withPicks = picks) {
    await zone.settled();
    if (!upload) return;
    picks = withPicks;
    const names = upload.files.filter(({ role }) => role !== "layout").map(({ name }) => name);
    await run({ ruleset: ruleset.name, upload: upload.id, names, picks, saveAs, ...options.read() });
  }

  /** @param {HowRead} read */
  function questions(read) {
    const inUse = layoutIn(upload)?.replace(/\.yaml$/, "") ?? "";
    const usualName = saveAs || (ruleset.layouts.includes(inUse) ? inUse : ruleset.name);
    return questionsForm(read, usualName, (answers, name) => {
      saveAs = name;
      checkFiles(answers);
    });
  }

  /**
   * @param {HowRead | null | undefined} read
   * @param {Refusal} [refused]
   */
  function remedies(read, refused) {
    const problems = refused && refusalNotice(refused);
    const details = () => make("details", {}, make("summary", {}, say("What was refused")), problems);
    const lists = read && picksForm(read, checkFiles);
    if (read?.tables.some(({ guess }) => guess)) {
      const help = say("Pick each from its list. Where one is picked already, that is a guess: check it.");
      return [make("h2", {}, say("Some tables or columns were not recognised")), make("p", {}, help), lists, details()];
    }
    const changing = lists && [make(refused ? "h3" : "h2", {}, say("Change how the files are read")), lists];
    if (read?.questions.length) {
      return [
        make("h2", {}, say("These files could be read in more than one way")),
        questions(read),
        details(),
        changing,
      ];
    }
    return [Boolean(refused?.problems.length) && make("h2", {}, say("Nothing was judged")), problems, changing];
  }

  /** @type {(read: HowRead | null | undefined, refused?: Refusal) => void} */
  function showReading(read, refused) {
    if (refused?.problems.some(({ code }) => code === "draft")) options.more.open = true;
    const forget = Object.keys(picks).length > 0 && button(say("Forget my picks"), () => checkFiles({}));
    const soFar = Boolean(read?.accounts.length) && read && [make("h3", {}, say("Read so far")), accountsView(read)];
    trouble.replaceChildren(make("div", {}, remedies(read, refused), forget && make("p", {}, forget), soFar));
  }

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    await zone.settled();
    const layout = saved.take();
    if (layout) await zone.send("layout", [layout]);
    if (!layout || layoutIn(upload)) await checkFiles();
  }

  const example = button(say("Take the example"), () => run({ ruleset: ruleset.name, ...options.read() }));
  const actions = make("div", { class: "actions" }, submit, example);
  const form = make(
    "form",
    { class: "start", onsubmit },
    make("fieldset", { class: "rulesets" }, make("legend", {}, say("Rules")), rulesets.map(card)),
    make("div", {}, zone.element, tables, saved.element, options.elements, actions),
  );
  showRuleset();
  if (earlier.layout !== undefined) saved.select.value = earlier.layout;
  carry("start", form, () => ({
    ruleset: ruleset.name,
    upload: upload?.id,
    picks,
    layout: saved.select.value,
    ...options.read(),
  }));
  if (reading || refusal) showReading(upload && reading, refusal);
  const timetable = has_timetable && make("a", { href: "#/day/timetable" }, say("A day's timetable"));
  screen.replaceChildren(
    make("div", { class: "heading" }, make("h1", {}, say("Check a day")), timetable),
    form,
    trouble,
  );
  if (reading && !refusal) trouble.scrollIntoView();
}
