// Mending a scenario that is written already, in the text of its file.

import { ask } from "../dialog.js";
import { field, make } from "../dom.js";
import { call } from "../server.js";
import { currentDraft, putFile } from "./draft.js";

/**
 * @param {string} path
 * @param {number} line where the cursor starts
 */
export async function mendScenario(path, line) {
  /** @type {import("./draft.js").UnsavedFile} */
  const { text, base } = currentDraft().files[path] ?? (await call("/ui/live/feature", { path }));
  const box = make("textarea", { name: "text", rows: 20, wrap: "off", spellcheck: "false" }, text);
  const help =
    "Change it only if it misstates the text of the rules. To drop a scenario, delete its lines; if it is the only one, delete all.";
  const dialog = ask("Change the scenario", [field(path, box, help)], "Make the change", async () => {
    await call("/ui/live/feature-check", { path, text: box.value }).catch((refusal) => {
      goToLine(box, Number(refusal.problems[0].where.match(/line (\d+)$/)?.[1] ?? line));
      throw refusal;
    });
    if (box.value !== text) putFile(path, box.value, base);
  });
  dialog.classList.add("old-scenario");
  goToLine(box, line);
}

/**
 * The box shows no line numbers.
 * @param {HTMLTextAreaElement} box
 * @param {number} line
 */
function goToLine(box, line) {
  const lines = box.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
  box.focus();
  box.setSelectionRange(start, start);
  box.scrollTop = (box.scrollHeight * (line - 10)) / lines.length;
}
