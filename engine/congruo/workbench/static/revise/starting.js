// The rule sets with their revisions, and the dialog that starts a new one.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { takeDrops } from "../day/files.js";
import { ownLimitsOffer } from "../extending.js";
import { ask, field, selectOf } from "../forms.js";
import { valueInput } from "../language.js";
import { offerProject } from "../project.js";
import { call, prose, Refusal, refusalNotice, workspace } from "../server.js";
import { KINDS, keepCopy, textChooser, uploaded } from "../texts/copies.js";
import { currentDraft, edit, inTurn, setFiles } from "./draft.js";
import { SOURCES, standingTags, wrongBaseNotice } from "./parts.js";
import { hashOf } from "./revision.js";
import { fileList } from "./saving.js";

/** @import { RevisableRuleSet, RevisionHeading } from "answers" */
/** @import { Desk } from "./revision.js" */

const NAME_HELP = say("Short, with no spaces, such as rev13.");

export function projectOffer() {
  const why = say("These rules can be read here. To change them, make a project: a folder with your own copy.");
  return make("p", { class: "notice offer" }, why, " ", button(say("Make a project"), offerProject));
}

export async function rulesetList() {
  const rulesets = await call("/ui/revise/rulesets", currentDraft());
  return [workspace.project ? ownLimitsOffer(rulesets) : projectOffer(), ...rulesets.map(rulesetSection)];
}

/** @param {RevisableRuleSet} ruleset */
function rulesetSection({ name, title, revisions, problems }) {
  const rows = revisions.map((each) =>
    make(
      "tr",
      {},
      make("th", {}, make("a", { href: hashOf(name, each.id), "aria-label": `${name} ${each.id}` }, each.id)),
      make(
        "td",
        {},
        each.days,
        each.corrects && make("span", { class: "line quiet" }, say("corrects {revision}", { revision: each.corrects })),
      ),
      make("td", {}, standingTags(each)),
      make("td", { class: "quiet" }, prose(each.says), wrongBaseNotice(each)),
    ),
  );
  const start = button(
    say("Start a revision"),
    () => startRevision(name, []),
    say("Start a revision of {ruleset}", { ruleset: name }),
  );
  const heading = make("h2", {}, `${title} `, make("span", { class: "quiet" }, name));
  const fromText = (/** @type {File} */ file) => startFromText(name, file);
  const chooser = textChooser(
    say("Start from a new text"),
    fromText,
    say("Start {ruleset} from a new text", { ruleset: name }),
  );
  const canStart = workspace.project && !problems.length;
  const section = make(
    "section",
    { class: "revisions" },
    make("div", { class: "heading" }, heading, canStart && make("span", {}, chooser, " ", start)),
    problems.length ? refusalNotice(new Refusal({ problems })) : make("table", {}, make("tbody", {}, rows)),
  );
  if (canStart) takeDrops(section, ([file]) => fromText(file));
  return section;
}

/**
 * An erratum has the days of the revision that it corrects.
 * @param {{ends: string[], sourced: string, summary?: string, corrects?: string | null}} start
 */
function headingFields(start) {
  const first = valueInput(start.ends[0], "date", { name: "first", required: true });
  const last = valueInput(start.ends[1], "date", { name: "last" });
  const says = make("input", { type: "text", name: "says", value: start.summary });
  const sourced = selectOf(SOURCES, start.sourced);
  const days = [
    field(say("First day"), first.input, say("As 31/01/2030 or 2030-01-31.")),
    field(say("Last day (optional)"), last.input, say("The earlier rules then resume.")),
  ];
  const elements = [
    ...(start.corrects ? [] : [make("div", { class: "fields" }, days)]),
    field(say("Source"), sourced),
    field(say("Summary (optional)"), says, say("Which text this is, and what it changes.")),
  ];
  const read = () => ({ first: first.read(), last: last.read(), sourced: sourced.value, says: says.value });
  return { elements, read };
}

/**
 * @param {string} ruleset
 * @param {string[]} place the view to open it at
 * @param {RevisionHeading} [mistaken] the sealed revision of which it is to be an erratum
 */
export function startRevision(ruleset, place, mistaken) {
  const corrects = mistaken?.id;
  const id = make("input", { type: "text", name: "id", required: true });
  const heading = headingFields({ ends: [], sourced: mistaken?.sourced ?? "published", corrects });
  const what = corrects
    ? say(
        "It has the days and rules of {revision}, but for what you change. Once signed, it judges those days in its place.",
        { revision: corrects },
      )
    : say("It takes over all from the revision in force on its first day, but for what you change.");
  const title = corrects
    ? say("Start an erratum of {ruleset} {revision}", { ruleset, revision: corrects })
    : say("Start a revision of {ruleset}", { ruleset });
  const content = [make("p", {}, what), field(say("Name"), id, NAME_HELP), ...heading.elements];
  ask(title, content, say("Start it"), async () => {
    const revision = id.value.trim();
    await edit("/ui/revise/start", { new: { ...heading.read(), corrects } }, { ruleset, revision });
    location.assign(hashOf(ruleset, revision, ...place));
  });
}

/**
 * What can be done to an open revision as a whole.
 * @param {Desk} desk
 */
export function revisionActions(desk) {
  const { amends, ends, kind } = desk.revision;
  if (!desk.isOpen || kind === "broken") return [];
  return make(
    "span",
    { class: "whole-revision" },
    amends && ends[0] && button(say("Change…"), () => restateRevision(desk), say("Change the days and summary")),
    button(say("Rename…"), () => renameRevision(desk)),
    button(say("Delete…"), () => deleteRevision(desk).catch(desk.showRefusal)),
  );
}

/** @param {Desk} desk */
function renameRevision({ revision }) {
  const id = make("input", { type: "text", name: "id", required: true });
  const what = say(
    "Its files are renamed at once, and so is each mention of it in clauses, scenarios and later revisions.",
  );
  ask(
    say("Rename {id}", { id: revision.id }),
    [make("p", {}, what), field(say("New name"), id, NAME_HELP)],
    say("Rename it"),
    async () => {
      const body = { id: id.value.trim() };
      await inTurn(async () => setFiles(await call("/ui/revise/rename", { draft: currentDraft(), ...body })));
      location.replace(hashOf(revision.ruleset, body.id));
    },
  );
}

/** @param {Desk} desk */
async function deleteRevision({ revision }) {
  const paths = await inTurn(() => call("/ui/revise/to-delete", currentDraft()));
  const content = fileList(say("These files are deleted at once. That cannot be undone here."), paths);
  ask(say("Delete {id}", { id: revision.id }), content, say("Delete it"), async () => {
    await inTurn(async () => setFiles(await call("/ui/revise/delete", currentDraft())));
    location.replace(hashOf());
  });
}

/** @param {Desk} desk */
function restateRevision({ revision, refresh }) {
  const heading = headingFields(revision);
  ask(say("Days and summary of {id}", { id: revision.id }), heading.elements, say("Make the change"), async () => {
    await edit("/ui/revise/restate", { new: heading.read() });
    setTimeout(refresh);
  });
}

/**
 * @param {string} ruleset
 * @param {File} edition the new text, whose changes the revision lists
 */
function startFromText(ruleset, edition) {
  const id = make("input", { type: "text", name: "id", required: true });
  const heading = headingFields({ ends: [], sourced: "published" });
  const old = make("input", { type: "file", name: "old", accept: KINDS });
  const oldCopy = field(
    say("The edition that the rules follow now"),
    old,
    say("The new text is compared with this file."),
  );
  oldCopy.hidden = true; // until the project turns out to have no copy
  /** @param {unknown} error */
  function askForCopy(error) {
    if (!(error instanceof Refusal && error.problems[0]?.code === "no-copy")) throw error;
    oldCopy.hidden = false;
    throw Refusal.of([error.message, say("Choose that file above, and start again.")].join(" "));
  }
  const content = [field(say("Name"), id, NAME_HELP), ...heading.elements, oldCopy];
  ask(
    say("Start a revision of {ruleset} from {file}", { ruleset, file: edition.name }),
    content,
    say("Start it"),
    async () => {
      const revision = id.value.trim();
      if (old.files?.length) await keepCopy(ruleset, old.files[0]);
      const body = { new: heading.read(), ...(await uploaded(edition)) };
      await edit("/ui/texts/start", body, { ruleset, revision }).catch(askForCopy);
      location.assign(hashOf(ruleset, revision, "text"));
    },
  );
}
