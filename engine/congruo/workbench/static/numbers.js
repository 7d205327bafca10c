// Numbers as people type them. `100,5` is understood, and `1.000` is never guessed at.

import { ask } from "./dialog.js";
import { field, make, prose } from "./dom.js";
import { call, Refusal } from "./server.js";

/**
 * Makes a call that reads numbers, and once more with the user's decimal mark if it finds one in doubt.
 * @template Answer
 * @param {(mark?: string) => Promise<Answer>} read
 */
export async function withMark(read) {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof Refusal && error.problems[0]?.code === "ambiguous-number")) throw error;
    return read(await askMark(error.message));
  }
}

/**
 * Each with a decimal point and no separators. What is no number is left as it is, for its reader to refuse.
 * @param {string[]} texts
 * @returns {Promise<string[]>}
 */
export const plainNumbers = (...texts) => withMark((mark) => call("/ui/day/numbers", { texts, mark }));

/**
 * @param {string} doubt
 * @returns {Promise<string>}
 */
function askMark(doubt) {
  const choices = { "": "Choose…", comma: "A comma, as in 1.234,5", point: "A point, as in 1,234.5" };
  const options = Object.entries(choices).map(([value, words]) => new Option(words, value));
  const mark = make("select", { name: "mark", required: true }, options);
  const content = [make("p", {}, prose(doubt)), field("What marks your decimals?", mark)];
  let chosen = "";
  const dialog = ask("Comma or point?", content, "Go on", async () => (chosen = mark.value));
  return new Promise((resolve, reject) => {
    dialog.addEventListener("close", () => (chosen ? resolve(chosen) : reject(new Refusal({ problems: [] }))));
  });
}
