// The project that the workbench is open on, or the offer to make one.

import { ask } from "./dialog.js";
import { byId, field, make } from "./dom.js";
import { call } from "./server.js";

/** @type {{version: string, start: string, project: string | null, otherRules: string | null}} */
export const workspace = await call("/ui/project");

export function offerProject() {
  const name = make("input", { type: "text", value: "my-rules", required: true });
  const why = make(
    "p",
    {},
    "A project is a folder with your own copy of the rules. Your revisions and scenarios are saved in it.",
  );
  ask("Make a project", [why, field("Folder", name, `It is made in ${workspace.start}.`)], "Make it", async () => {
    await call("/ui/project", { name: name.value });
    location.reload();
  });
}

export function showProject() {
  const offer = make("button", { type: "button", onclick: offerProject }, "Make a project");
  const rules = workspace.otherRules ? `Rules from ${workspace.otherRules} ` : "Bundled rules ";
  const name = workspace.project?.split(/[\\/]/).pop();
  byId("project").replaceChildren(
    ...(name ? [make("span", { title: workspace.project }, `Project: ${name}`)] : [rules, offer]),
  );
}
