// The rules by clause: each provision, with the figures, rows and formulas that rest on it.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { prose } from "../server.js";
import { quoter } from "../texts/copies.js";
import { reword } from "./citing.js";
import { edit } from "./draft.js";
import { entrySummary, grouped, searchBox } from "./parts.js";
import { allEntries } from "./revision.js";
import { sourceName } from "./terms.js";

/** @import { ShownClause } from "answers" */
/** @import { Desk } from "./revision.js" */

/** @param {Desk} desk */
export function clausesView(desk) {
  const { revision } = desk;
  const quote = quoter();
  const entries = allEntries(revision).filter((entry) => entry.state !== "removed");
  /** @param {ShownClause} clause */
  const citing = (clause) => entries.filter((entry) => entry.cites.includes(clause.id));

  /** @param {ShownClause} clause */
  function provision(clause) {
    const source =
      clause.sourced !== "published" && make("span", { class: `tag ${clause.sourced}` }, sourceName(clause.sourced));
    const rules = citing(clause).map((entry) => entrySummary(revision, { ...entry, cites: [] }));
    const none = clause.not_encoded
      ? say("Not encoded. {why}", { why: clause.not_encoded })
      : say("Nothing cites it yet.");
    const isOpen = desk.isOpen && clause.is_own;
    const remove = () => edit("/ui/revise/remove-clause", { id: clause.id }).then(desk.refresh, desk.showRefusal);
    return make(
      "article",
      { class: "provision" },
      make(
        "div",
        {},
        make("h3", {}, clause.place, " ", source),
        make("p", {}, prose(clause.says)),
        quote(clause.id),
        isOpen && button(say("Reword"), () => reword(desk, clause), say("Reword {place}", { place: clause.place })),
        isOpen && !rules.length && [" ", button(say("Remove"), remove, say("Remove {name}", { name: clause.place }))],
      ),
      make("div", {}, rules.length ? rules : make("p", { class: "quiet" }, prose(none))),
    );
  }

  const shown = revision.clauses
    .filter((clause) => clause.is_own || citing(clause).length || (clause.is_local && clause.not_encoded))
    .sort((one, other) => Number(other.is_own) - Number(one.is_own) || Number(other.is_local) - Number(one.is_local));
  const documents = grouped(shown, (clause) => clause.document).map(({ name, items }) =>
    make("section", {}, make("h2", {}, name.replace(/:$/, "")), items.map(provision)),
  );
  const provisions = documents.flatMap((section) => [...section.querySelectorAll("article")]);
  return [make("p", {}, searchBox(say("Find a clause or a rule"), provisions, documents)), ...documents];
}
