// Taking a text's file from the user.

import { button, make } from "/files/report/dom.js";
import { call } from "../server.js";

export const KINDS = ".pdf,.docx,.txt,.md";

/** @param {File} file */
export async function uploaded(file) {
  const form = new FormData();
  form.append("tables", file);
  return { upload: (await call("/ui/day/uploads", form)).id, name: file.name };
}

/**
 * @param {string} ruleset
 * @param {File} file the text that the rule set follows now
 */
export const keepCopy = async (ruleset, file) => call("/ui/texts/copy", { ruleset, ...(await uploaded(file)) });

/**
 * @param {string} label
 * @param {(file: File) => unknown} take
 * @param {string} [name] what a screen reader says
 */
export function textChooser(label, take, name) {
  function onchange() {
    if (input.files?.length) take(input.files[0]);
    input.value = "";
  }
  const input = make("input", { type: "file", accept: KINDS, hidden: true, onchange });
  return make(
    "span",
    {},
    button(label, () => input.click(), name),
    input,
  );
}
