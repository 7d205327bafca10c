// The text behind a revision: what its new edition changes, the user's copy, and where each clause stands in it.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { takeDrops } from "../day/files.js";
import { ask, field, selectOf } from "../forms.js";
import { currentDraft, edit, inTurn } from "../revise/draft.js";
import { hashOf } from "../revise/revision.js";
import { call, prose, refusalNotice, workspace } from "../server.js";
import { barred, keepCopy, quotation, textChooser } from "./copies.js";

/** @import { QuotationData, ShownPassage, ShownStretch, ShownText, ShownTextChange } from "answers" */
/** @import { Desk } from "../revise/revision.js" */

const WAYS = {
  encoded: say("It is encoded by this edit"),
  no_effect: say("It has no effect, because…"),
  not_encoded: say("It is not encoded, because…"),
};

/** @param {Desk} desk */
export function textView(desk) {
  const view = make("div", { class: "text-view" }, make("p", { class: "quiet" }, say("Reading the text…")));
  inTurn(() =>
    Promise.all([call("/ui/texts/text", currentDraft()), call("/ui/texts/quotations", currentDraft())]),
  ).then(
    ([text, quoted]) =>
      view.replaceChildren(
        ...text.troubles.map((trouble) => make("p", { class: "notice warning" }, trouble)),
        changesSection(desk, text),
        copySection(desk, text),
        text.file ? clausesSection(desk, text, quoted) : "",
      ),
    (error) => view.replaceChildren(refusalNotice(error)),
  );
  return [view];
}

/**
 * @param {Desk} desk
 * @param {ShownText} text
 */
function changesSection(desk, text) {
  const { ruleset, id, amends } = desk.revision;
  async function download() {
    const page = new Blob([await call("/ui/texts/notice", currentDraft())], { type: "text/html" });
    make("a", { href: URL.createObjectURL(page), download: `notice-${ruleset}-${id}.html` }).click();
  }
  const notice = amends && button(say("Notice for the desk"), () => download().catch(desk.showRefusal));
  if (!text.changes) return make("p", {}, notice);
  return make(
    "section",
    {},
    make("div", { class: "heading" }, make("h2", {}, say("What the new text changes")), notice),
    make("p", {}, text.progress),
    text.changes.map((change) => changeArticle(desk, text, change)),
  );
}

/**
 * @param {string} label
 * @param {ShownStretch[]} stretches
 * @param {"del" | "ins"} tag
 */
function marked(label, stretches, tag) {
  const words = stretches.map(({ text, is_changed }) => (is_changed ? make(tag, {}, barred(text)) : barred(text)));
  return stretches.length > 0 && make("p", {}, make("b", {}, label), " ", words);
}

/**
 * @param {Desk} desk
 * @param {ShownText} text
 * @param {ShownTextChange} change
 */
function changeArticle(desk, text, change) {
  const { number, kind, kind_text, place, clauses, rules, scenarios } = change;
  const { ruleset, id } = desk.revision;
  const touched = clauses.length
    ? [
        make("a", { href: hashOf(ruleset, id, "clauses") }, clauses.join(", ")),
        rules.length > 0 && ` · ${rules.join(", ")}`,
      ]
    : say("No clause accounts for this passage.");
  const titles = scenarios.map((title) => make("li", {}, title));
  return make(
    "article",
    { class: "text-change" },
    make("p", {}, make("b", {}, `${number}. `), make("span", { class: "tag" }, kind_text), ` ${place}`),
    make(
      "blockquote",
      { class: "quotation" },
      kind !== "moved" && marked(say("Was:"), change.old, "del"),
      marked(say("Now:"), change.new, "ins"),
    ),
    make("p", { class: "quiet" }, touched),
    titles.length > 0 &&
      make(
        "details",
        {},
        make("summary", {}, say("Scenarios ({count})", { count: titles.length })),
        make("ul", {}, titles),
      ),
    make(
      "p",
      {},
      make("span", { class: change.settlement ? "" : "open" }, prose(change.settled)),
      " ",
      desk.isOpen &&
        button(say("Settle…"), () => settle(desk, text, change), say("Settle change {number}", { number })),
    ),
  );
}

/**
 * @param {Desk} desk
 * @param {ShownText} text
 * @param {ShownTextChange} change
 */
function settle(desk, { edited }, change) {
  const way = selectOf({ "": say("It is not settled yet"), ...WAYS }, change.settlement, { name: "way" });
  const entries = { "": say("Choose…"), ...Object.fromEntries(edited.map((path) => [path, path])) };
  const entry = selectOf(entries, change.how, { name: "entry" });
  const reason = make("input", { type: "text", name: "reason", value: change.settlement !== "encoded" && change.how });
  const edits = field(
    say("The edit"),
    entry,
    edited.length ? undefined : say("This revision changes nothing yet. Make the edit first."),
  );
  const why = field(say("The reason"), reason, say("The book prints it, and the seal covers it."));
  function showFields() {
    entry.required = way.value === "encoded";
    reason.required = Boolean(way.value) && !entry.required;
    edits.hidden = !entry.required;
    why.hidden = !reason.required;
  }
  way.addEventListener("change", showFields);
  showFields();
  const title = say("Settle change {number}", { number: change.number });
  ask(title, [field(say("What becomes of it?"), way), edits, why], say("Settle it"), async () => {
    const how = entry.required ? entry.value : reason.value;
    await edit("/ui/texts/settle", { numbers: [change.number], settlement: way.value || null, how });
    setTimeout(desk.refresh);
  });
}

/**
 * @param {Desk} desk
 * @param {ShownText} text
 */
function copySection(desk, text) {
  const { ruleset } = desk.revision;
  const keep = (/** @type {File} */ file) => keepCopy(ruleset, file).then(desk.refresh, desk.showRefusal);
  function renew() {
    const checked = new Date().toLocaleDateString("en-GB");
    call("/ui/texts/record", { ruleset, checked }).then(desk.refresh, desk.showRefusal);
  }
  const offer = text.file
    ? say("To replace your copy of {document}, drop another here.", { document: text.document })
    : say("Drop your copy of {document} here, as PDF, Word or plain text.", { document: text.document });
  const zone = make("div", { class: "drop" }, make("p", {}, offer, " ", textChooser(say("Choose a file"), keep)));
  takeDrops(zone, ([file]) => keep(file));
  return make(
    "section",
    {},
    make("h2", {}, say("Your copy")),
    make(
      "p",
      {},
      text.file
        ? [make("code", {}, `sources/${text.file}`), ". ", text.counts]
        : say("The project has no copy to quote."),
    ),
    workspace.project && !text.changes && zone,
    make("p", {}, text.checked, " ", workspace.project && button(say("I checked today"), renew)),
  );
}

/** @param {ShownPassage} passage */
const passageText = ({ place, text }) => [make("span", { class: "quiet" }, `${place} `), barred(text)];

/**
 * The clauses in doubt come first, and the others are folded away.
 * @param {Desk} desk
 * @param {ShownText} text
 * @param {Record<string, QuotationData>} quoted
 */
function clausesSection(desk, text, quoted) {
  const clauses = desk.revision.clauses.filter(({ id }) => id in text.found);
  const articles = (/** @type {boolean} */ inDoubt) =>
    clauses
      .filter(({ id }) => Boolean(quoted[id].doubt) === inDoubt)
      .map(({ id, place, says }) => {
        const pointer =
          workspace.project && button(say("Point…"), () => point(desk, text, id), say("Point at {id}", { id }));
        const clause = make("div", {}, make("h3", {}, place), make("p", {}, prose(says)), pointer);
        return make("article", { class: "provision" }, clause, quotation(quoted[id]));
      });
  const [doubted, sure] = [articles(true), articles(false)];
  const loose = text.passages.filter((each) => each.is_unaccounted).map((each) => make("p", {}, passageText(each)));
  const looseTitle = say("Passages that no clause accounts for ({count})", { count: loose.length });
  const sureTitle = say("Clauses that found their words ({count})", { count: sure.length });
  return make(
    "section",
    {},
    doubted.length > 0 && [make("h2", {}, say("Clauses that are not certain or not found")), doubted],
    make("details", {}, make("summary", {}, looseTitle), loose),
    make("details", {}, make("summary", {}, sureTitle), sure),
  );
}

/**
 * @param {Desk} desk
 * @param {ShownText} text
 * @param {string} id the clause's
 */
function point(desk, text, id) {
  const boxes = text.passages.map(({ number }) =>
    make("input", { type: "checkbox", value: number, checked: text.found[id].includes(number) }),
  );
  const labels = text.passages.map((passage, n) => make("label", {}, boxes[n], " ", passageText(passage)));
  const content = [
    make("p", {}, say("Tick the passages that the clause rests on. A heading stands for its whole section.")),
    make("div", { class: "passages" }, labels),
  ];
  ask(say("Where does {id} stand?", { id }), content, say("It stands here"), async () => {
    const numbers = boxes.filter((box) => box.checked).map((box) => box.value);
    const { ruleset, id: revision } = desk.revision;
    await call("/ui/texts/record", { ruleset, revision, point: { [id]: numbers.join(",") } });
    setTimeout(desk.refresh);
  });
  boxes.find((box) => box.checked)?.focus();
}
