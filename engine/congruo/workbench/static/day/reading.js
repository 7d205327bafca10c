// How each table was read, the layout that says so, and the files of a result to keep.

import { button, make } from "/files/report/dom.js";
import { count, say, sayWith } from "/files/report/words.js";
import { ask, field } from "../forms.js";
import { withLabel } from "../language.js";
import { call, prose, refusalNotice, route, work, workspace } from "../server.js";

/** @import { HowRead } from "answers" */
/** @import { LoadedDay } from "./loaded.js" */

const ROWS_COLUMN = 2;

/** @param {HowRead} reading */
export function accountsView({ accounts, absent, unused }) {
  const rows = accounts.map(({ table, source, rows, remarks }) => {
    return make(
      "tr",
      {},
      make("th", { scope: "row" }, withLabel(table)),
      make("td", {}, source),
      make("td", { class: "number" }, count(rows)),
      make(
        "td",
        {},
        remarks.map((text) => text && make("span", { class: "line" }, prose(text))),
      ),
    );
  });
  const headings = [say("Table"), say("Read from"), say("Rows"), say("How it was read")].map((text, n) =>
    make("th", { scope: "col", class: n === ROWS_COLUMN && "number" }, text),
  );
  return make(
    "div",
    { class: "accounts" },
    rows.length > 0 && make("table", {}, make("thead", {}, make("tr", {}, headings)), make("tbody", {}, rows)),
    unused.length > 0 && make("p", {}, make("b", {}, say("Not read: {names}.", { names: unused.join(", ") }))),
    absent.length > 0 &&
      make("p", { class: "quiet" }, say("Optional, and not given: {tables}.", { tables: absent.join(", ") })),
  );
}

/**
 * Keeps what was picked or answered, so that next time's files are read the same way.
 * @param {string} result
 * @param {LoadedDay} day
 */
export function layoutOffer(result, day) {
  const outcome = make("div", { role: "status" });

  /** @type {(name: string, replaces?: boolean) => Promise<void>} */
  async function saveAs(name, replaces) {
    const file = await call("/ui/day/layouts", { name, result, replaces });
    outcome.replaceChildren(make("p", {}, prose(say("Saved as `{file}`.", { file }))));
  }

  if (day.saveAs) saveAs(day.saveAs).catch((error) => outcome.replaceChildren(refusalNotice(error)));
  function save() {
    const name = make("input", { type: "text", required: true });
    const replaces = make("input", { type: "checkbox" });
    const content = [
      field(say("Name"), name, say("It is saved in the project, and offered whenever you load files.")),
      make("label", {}, replaces, " ", say("Replace a saved layout of this name")),
    ];
    ask(say("Save this layout"), content, say("Save"), () => saveAs(name.value, replaces.checked));
  }
  const invitation = workspace.project
    ? say("Your picks make a layout. Save it in the project, and files like these are read straight away.")
    : say(
        "Your picks make a layout. Download it and drop it in with files like these, and they are read straight away.",
      );
  return make(
    "div",
    { class: "notice" },
    make("p", {}, invitation),
    make(
      "div",
      { class: "actions" },
      workspace.project && button(say("Save the layout in the project"), save),
      button(say("Download the layout"), async () => outcome.replaceChildren(await download(result, "layout"))),
    ),
    outcome,
  );
}

/**
 * Hands the file to the browser, and gives a notice of it.
 * @param {string} id the result's
 * @param {string} kind workbook, report, record or layout
 * @param {boolean} [isWhatIf]
 */
export async function download(id, kind, isWhatIf = false) {
  const path = route("/ui/day/results/{id}/downloads", { id });
  try {
    const { name, digest } = await work(say("Writing the file"), path, { kind, is_what_if: isWhatIf });
    const link = make("a", { href: `${path}/${encodeURIComponent(name)}`, download: name }, name);
    link.click();
    const advice = say(
      "Its digest is `{digest}`. Keep that apart from the record, to show later that it is the same one.",
      { digest },
    );
    const keep = digest && make("p", {}, prose(advice));
    return make("div", { class: "notice" }, make("p", {}, sayWith("Downloaded: {link}", { link })), keep);
  } catch (error) {
    return refusalNotice(error);
  }
}
