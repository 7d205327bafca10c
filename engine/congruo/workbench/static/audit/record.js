// A record: whether it verifies, whose rules it holds, and its outcomes.

import { parsed, resultView } from "../day/result.js";
import { field, make } from "../dom.js";
import { call, refusalNotice, work } from "../server.js";
import { reconcileView } from "./reconcile.js";

/** @import { Outcome } from "../day/trace.js" */

/**
 * @typedef {{upload: string, name: string, digest: string}} Chosen it lasts as long as the browser's tab
 * @typedef {object} Opened
 * @property {string} verdict
 * @property {string} html
 * @property {string} made_by
 * @property {string} [result] absent if the record was altered, or if its run is refused
 * @property {{table: string, number: number | null, says: string}[]} differences
 */

const KEY = "congruo-record";

export function recordView() {
  /** @type {Chosen | null} */
  let chosen = JSON.parse(sessionStorage.getItem(KEY) ?? "null");
  let latest = new AbortController();
  const opened = make("div", { id: "opened" });
  const name = make("b", {}, "Drop a record here.");

  /** @param {File} [file] in place of the one that is open */
  async function open(file) {
    latest.abort();
    latest = new AbortController();
    const { signal } = latest;
    if (file) chosen = null;
    name.textContent = file?.name ?? chosen?.name ?? "";
    opened.replaceChildren(make("p", { class: "quiet", role: "status" }, "Verifying it…"));
    sessionStorage.removeItem(KEY);
    try {
      const upload = file ? await send(file) : (chosen?.upload ?? "");
      if (signal.aborted) return;
      chosen = { upload, name: name.textContent, digest: digest.value };
      const content = await openedView(await work("Verifying the record", "/ui/audit/record", chosen, signal));
      if (signal.aborted) return;
      sessionStorage.setItem(KEY, JSON.stringify(chosen));
      opened.replaceChildren(content);
    } catch (error) {
      if (!signal.aborted) opened.replaceChildren(refusalNotice(error));
    }
  }

  function onchange() {
    if (input.files?.length) open(input.files[0]);
    input.value = "";
  }

  /** @param {DragEvent} event */
  function ondrop(event) {
    event.preventDefault();
    if (event.dataTransfer?.files.length) open(event.dataTransfer.files[0]);
  }

  const input = make("input", { type: "file", name: "record", accept: ".zip", hidden: true, onchange });
  const digest = make("input", {
    type: "text",
    name: "digest",
    value: chosen?.digest,
    spellcheck: "false",
    onchange: () => chosen && open(),
  });
  const zone = make(
    "div",
    { class: "drop record", ondrop, ondragover: (event) => event.preventDefault() },
    make(
      "p",
      {},
      name,
      make("span", { class: "line quiet" }, "A record is the zip file that keeps a run with its rules and inputs."),
    ),
    make("button", { type: "button", onclick: () => input.click() }, "Choose a record"),
    input,
    field("The digest that you kept, if any", digest),
  );
  if (chosen) open();
  return make("div", {}, zone, opened);
}

/**
 * @param {File} file
 * @returns {Promise<string>}
 */
async function send(file) {
  const form = new FormData();
  form.append("tables", file);
  return (await call("/ui/day/uploads", form)).id;
}

/** @param {Opened} record */
async function openedView({ verdict, html, made_by, result, differences }) {
  if (!result) return parsed(html);

  /** @param {Outcome} outcome */
  function forOutcome({ sheet, row }) {
    if (verdict === "verified") return [];
    const own = differences.filter(({ table, number }) => table === sheet.name && number === row.number);
    const warning = `This trace is today's. congruo ${made_by} made the record, and some of its results differ.`;
    const texts = own.map(({ says }) => make("p", {}, make("b", {}, says)));
    return [make("div", { class: "notice warning" }, make("p", {}, warning), texts)];
  }

  const { element } = await resultView(result, { tabs: { Reconcile: reconcileView(result) }, actions: { forOutcome } });
  return make("div", {}, parsed(html), element);
}
