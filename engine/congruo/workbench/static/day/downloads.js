// A held result as a file to keep.

import { make } from "../dom.js";
import { refusalNotice, work } from "../server.js";

/**
 * Hands the file to the browser, and gives a notice of it.
 * @param {string} id the result's
 * @param {string} kind workbook, report, record or layout
 * @param {boolean} [isWhatIf]
 */
export async function download(id, kind, isWhatIf = false) {
  const path = `/ui/day/results/${id}/downloads`;
  try {
    const { name, digest } = await work(`Writing the ${kind}`, path, { kind, is_what_if: isWhatIf });
    const link = make("a", { href: `${path}/${encodeURIComponent(name)}`, download: name }, name);
    link.click();
    const keep =
      digest &&
      make(
        "p",
        {},
        "Its digest is ",
        make("code", {}, digest),
        ". Keep that apart from the record, to show later that it is the same one.",
      );
    return make("div", { class: "notice" }, make("p", {}, "Downloaded ", link, "."), keep);
  } catch (error) {
    return refusalNotice(error);
  }
}
