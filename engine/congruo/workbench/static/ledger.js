// Ledger: a period of days, in which any figure leads to its day, its rows and their traces.

import { address, make } from "/files/report/dom.js";
import { count } from "/files/report/words.js";
import { resultView, tabOf } from "./day/result.js";
import { field, selectOf, showWide } from "./forms.js";
import { call, parsed, refusalNotice, sentence, superseding, work, workspace } from "./server.js";

/** @import { OpenedEntry } from "answers" */

/** @param {HTMLElement} screen */
export async function showLedger(screen) {
  screen.append(make("h1", {}, "Ledger"));
  const folders = await call("/ui/ledger/folders");
  if (!folders.length) {
    const command = make("code", {}, "congruo run dtf22 SNAPSHOT --ledger ledger");
    const advice = "Start congruo in a folder that has one, or file a run there with {command}.";
    screen.append(make("p", {}, `There is no ledger in ${workspace.start}, or in the folders just under it.`));
    return screen.append(make("p", {}, sentence(advice, { command })));
  }
  const onchange = () => show(false);
  const folder = selectOf(Object.fromEntries(folders.map((name) => [name, name])), null, { name: "ledger", onchange });
  const [first, last] = ["from", "to"].map((name) => make("input", { type: "date", name, onchange }));
  const digest = make("input", { type: "text", name: "digest", spellcheck: "false" });
  const answer = make("div", { id: "period", onclick });
  const supersede = superseding();

  /** @param {boolean} verify */
  async function show(verify) {
    const signal = supersede();
    const kept = verify ? digest.value.trim() : "";
    const asked = { folder: folder.value, first: first.value, last: last.value, verify, digest: kept };
    /** @type {(kind: string, label: string) => HTMLElement} */
    const download = (kind, label) =>
      make(
        "a",
        { href: `/ui/ledger/download?${new URLSearchParams({ ...asked, verify: String(verify), kind })}` },
        label,
      );
    const downloads = make(
      "p",
      { class: "actions" },
      download("xlsx", "Download a workbook"),
      download("html", "Download a page"),
    );
    answer.replaceChildren();
    const content = await work(
      verify ? "Verifying the ledger" : "Reading the ledger",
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
    const opened = work("Opening the record", "/ui/ledger/entry", body).then(entryView);
    showWide([day, figures?.dataset.name].filter(Boolean).join(" · "), await opened.catch(refusalNotice));
  }

  const verify = make("button", { type: "button", onclick: () => show(true) }, "Verify");
  const fields = [field("Ledger", folder), field("From", first), field("To", last)];
  screen.append(
    make("div", { class: "actions ledger" }, fields, field("The digest that you kept, if any", digest), verify),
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
      make("td", { class: "action" }, make("a", { href: address("trace", table, number, column) }, "Why?")),
    ),
  );
  const rest = total > rows.length && make("p", {}, `These are the largest ${rows.length} of ${count(total)}.`);
  const behind = make("div", { id: "behind" }, make("table", { class: "narrow" }, make("tbody", {}, lines)), rest);
  const above = make("p", { class: "quiet" }, `Computed again from ${record}, which verifies.`);
  const { element } = await resultView(result, {
    above,
    firstTabs: rows.length ? [tabOf("behind", "Rows behind the figure", behind)] : [],
    position: { tab: "behind" },
  });
  return element;
}
