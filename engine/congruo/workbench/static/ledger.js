// Ledger: a period of days, in which any figure leads to its day, its rows and their traces.

import { address, make } from "/files/report/dom.js";
import { notation, say, sayWith } from "/files/report/words.js";
import { resultView, tabOf } from "./day/result.js";
import { field, selectOf, showWide } from "./forms.js";
import { called, carried, carry, dayInput, inLanguage } from "./language.js";
import { call, parsed, refusalNotice, superseding, work, workspace } from "./server.js";

/** @import { OpenedEntry } from "answers" */

/** @param {HTMLElement} screen */
export async function showLedger(screen) {
  screen.append(make("h1", {}, say("Ledger")));
  const folders = await call("/ui/ledger/folders");
  if (!folders.length) {
    const command = make("code", {}, "congruo run dtf22 SNAPSHOT --ledger ledger");
    screen.append(
      make(
        "p",
        {},
        say("There is no ledger in {folder}, or in the folders just under it.", { folder: workspace.start }),
      ),
    );
    return screen.append(
      make(
        "p",
        {},
        sayWith("Start congruo in a folder that has one, or file a run there with {command}.", { command }),
      ),
    );
  }
  const earlier = carried("ledger") ?? {};
  const onchange = () => show(false);
  const folder = selectOf(Object.fromEntries(folders.map((name) => [name, name])), earlier.folder, {
    name: "ledger",
    onchange,
  });
  const first = dayInput(earlier.first, { name: "from", onchange });
  const last = dayInput(earlier.last, { name: "to", onchange });
  const digest = make("input", { type: "text", name: "digest", value: earlier.digest, spellcheck: "false" });
  const answer = make("div", { id: "period", onclick });
  const supersede = superseding();
  const period = () => ({ folder: folder.value, first: first.read(), last: last.read() });
  carry("ledger", answer, () => ({ ...period(), digest: digest.value }));

  /** @param {boolean} verify */
  async function show(verify) {
    const signal = supersede();
    const kept = verify ? digest.value.trim() : "";
    const asked = { ...period(), verify, digest: kept };
    /** @type {(kind: string, label: string) => HTMLElement} */
    const download = (kind, label) =>
      make(
        "a",
        { href: inLanguage(`/ui/ledger/download?${new URLSearchParams({ ...asked, verify: String(verify), kind })}`) },
        label,
      );
    const downloads = make(
      "p",
      { class: "actions" },
      download("xlsx", say("Download a workbook")),
      download("html", say("Download a page")),
    );
    answer.replaceChildren();
    const content = await work(
      verify ? say("Verifying the ledger") : say("Reading the ledger"),
      "/ui/ledger/period",
      asked,
      signal,
    ).then((html) => make("div", {}, downloads, parsed(html)), refusalNotice);
    if (!signal.aborted) answer.replaceChildren(content);
  }

  /** @param {MouseEvent} event */
  async function onclick(event) {
    const link = /** @type {HTMLElement} */ (event.target).closest("a");
    const { day, entry } = link?.dataset ?? {};
    if (!link || !day) return;
    event.preventDefault();
    if (!entry) return document.getElementById(link.hash.slice(1))?.scrollIntoView();
    const figures = link.closest("ul");
    const body = { folder: folder.value, number: Number(entry), figure: figures && { day, ...figures.dataset } };
    const opened = await work(say("Opening the record"), "/ui/ledger/entry", body).then(entryView).catch(refusalNotice);
    showWide([notation(day), called(figures?.dataset.name ?? "")].filter(Boolean).join(" · "), opened);
  }

  const verify = make("button", { type: "button", onclick: () => show(true) }, say("Verify"));
  const fields = [field(say("Ledger"), folder), field(say("From"), first.input), field(say("To"), last.input)];
  screen.append(
    make("div", { class: "actions ledger" }, fields, field(say("The digest that you kept, if any"), digest), verify),
    answer,
  );
  await show(false);
}

/** @param {OpenedEntry} opened */
async function entryView({ result, record, rows, count: total }) {
  const lines = rows.map(({ table, number, column, key, value }) =>
    make(
      "tr",
      {},
      make("th", { scope: "row" }, key),
      make("td", { class: "number" }, value),
      make("td", { class: "action" }, make("a", { href: address("trace", table, number, column) }, say("Why?"))),
    ),
  );
  const rest =
    total > rows.length &&
    make("p", {}, say("These are the largest {shown} of {total}.", { shown: rows.length, total }));
  const behind = make("div", { id: "behind" }, make("table", { class: "narrow" }, make("tbody", {}, lines)), rest);
  const above = make("p", { class: "quiet" }, say("Computed again from {record}, which verifies.", { record }));
  const { element } = await resultView(result, {
    above,
    firstTabs: rows.length ? [tabOf("behind", say("Rows behind the figure"), behind)] : [],
    position: { tab: "behind" },
  });
  return element;
}
