// The project that the workbench is open on, and the offers to open or make one.

import { button, byId, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { ask, field, showWide } from "./forms.js";
import { baseName, call, refusalNotice, workspace } from "./server.js";

const DECLINED = `congruo-no-project ${workspace.id}`;

/** @param {string} name a folder under the one where the server was started, which is made if it is no project yet */
async function openProject(name) {
  await call("/ui/project", { name });
  location.reload();
}

export function offerProject() {
  const name = make("input", { type: "text", value: say("my-rules"), required: true });
  const why = say(
    "A project is a folder with your own copy of the rules. Your revisions and scenarios are saved in it.",
  );
  const content = [
    make("p", {}, why),
    field(say("Folder"), name, say("It is made in {folder}.", { folder: workspace.start })),
  ];
  ask(say("Make a project"), content, say("Make it"), () => openProject(name.value));
}

/** The bundled rules lack a project's own revisions, so they judge nothing beside one until the user has chosen them. */
export const mustChooseRules = () =>
  !workspace.project && !workspace.other_rules && workspace.projects.length > 0 && !sessionStorage.getItem(DECLINED);

export function rulesChoice() {
  const trouble = make("div");
  const openers = workspace.projects.map((name) => {
    const onclick = () => openProject(name).catch((error) => trouble.replaceChildren(refusalNotice(error)));
    return make("button", { type: "button", class: "primary", onclick }, say("Open {name}", { name }));
  });
  function decline() {
    sessionStorage.setItem(DECLINED, "yes");
    location.reload();
  }
  return [
    make("h1", {}, say("Which rules?")),
    make(
      "p",
      {},
      say("You have a project in {folder}. Open it to use the revisions and layouts that you saved.", {
        folder: workspace.start,
      }),
    ),
    make("div", { class: "actions" }, openers, button(say("Use the bundled rules"), decline)),
    trouble,
  ];
}

export function showProject() {
  const { project, other_rules, projects } = workspace;
  const name = project && baseName(project);
  if (name) return byId("project").append(make("span", { title: project }, say("Project: {name}", { name })));
  const choose = () => showWide(say("Open a project"), ...rulesChoice().slice(1));
  byId("project").append(other_rules ? say("Rules from {folder}", { folder: other_rules }) : say("Bundled rules"), " ");
  if (projects.length && !mustChooseRules()) byId("project").append(button(say("Open a project"), choose), " ");
  byId("project").append(button(say("Make a project"), offerProject));
}
