// A held result, for any screen: its verdict and charts, its tables and inputs, its rules, and the side panel.

import { clauses } from "/files/report/explorer.js";
import { make } from "../dom.js";
import { refusalNotice, work } from "../server.js";
import { sidePanel } from "./panel.js";
import { inputTables, resultTables } from "./tables.js";
import { traceSection } from "./trace.js";

/**
 * @typedef {object} Overview
 * @property {string} html
 * @property {string} title
 * @property {string[]} days
 * @property {string} at
 * @property {{name: string, says: string, choices: Record<string, string>, used: string}[]} readings
 * @property {number} untested
 * @property {string} first
 * @property {Record<string, string[]>} clauses
 * @property {import("/files/report/explorer.js").Sheet[]} sheets
 */

/**
 * @typedef {object} ResultOptions
 * @property {HTMLElement} [above] stands over the tabs, and its links to traces work too
 * @property {Record<string, HTMLElement>} [firstTabs] stand before the verdict
 * @property {AbortSignal} [signal] cancels the first drawing
 * @property {Record<string, HTMLElement>} [tabs] more of them, by their labels
 * @property {import("./tables.js").Position} [position]
 * @property {(cell: Promise<import("./trace.js").InputCell>) => void} [change] makes the inputs' cells buttons
 * @property {import("./trace.js").TraceActions} [actions]
 */

/**
 * @param {string} html from one of the server's templates, which escape all text
 */
export function parsed(html) {
  return make("div", {}, [...new DOMParser().parseFromString(html, "text/html").body.children]);
}

/**
 * @param {string} id what `Results.hold` (day/results.py) gave the run
 * @param {ResultOptions} [options]
 */
export async function resultView(id, options = {}) {
  const { above, firstTabs = {}, tabs: moreTabs = {}, position = {}, change, actions = {}, signal } = options;
  const base = `/ui/day/results/${id}`;
  /** @type {Overview} */
  const overview = await work("Drawing the verdict", `${base}/overview`, {}, signal);
  for (const [name, clause] of Object.entries(overview.clauses)) clauses.set(name, clause);
  let parts = partsOf(overview.html);
  const panel = sidePanel();
  const tables = resultTables(base, overview.sheets, position);

  /** @type {Record<string, () => HTMLElement | Promise<HTMLElement>>} */
  const contents = {
    ...drawn(firstTabs),
    Verdict: () => parts.verdict,
    Tables() {
      tables.open(position.table ?? overview.first);
      return tables.element;
    },
    Inputs: () => inputTables(base, position, change),
    ...drawn(moreTabs),
    "Rules and readings": () => parts.basis,
  };
  const current = make("div");
  const buttons = Object.keys(contents).map((label) =>
    make("button", { type: "button", onclick: () => openTab(label) }, label),
  );

  /** @param {string} label */
  async function openTab(label, draw = contents[label]) {
    position.tab = label;
    for (const button of buttons) button.ariaPressed = String(button.textContent === label);
    const content = await Promise.resolve(draw()).catch(refusalNotice);
    if (position.tab === label) current.replaceChildren(content);
  }

  async function testReadings() {
    try {
      parts = partsOf((await work("Testing the other readings", `${base}/overview`, { test_readings: true })).html);
      await openTab("Verdict");
    } catch (error) {
      current.prepend(refusalNotice(error));
    }
  }

  /**
   * The report's links name a trace, a clause, some rows, or a place in the page.
   * @param {string} route
   */
  async function follow(route) {
    const [kind, ...rest] = route.split("/");
    const sheet = overview.sheets.find(({ name }) => name === rest[0]);
    const clause = parts.clauses.get(route);
    if (kind === "trace" && sheet) return panel.open(() => traceSection(base, sheet, rest[1], rest[2], actions));
    if (clause) return panel.open(() => /** @type {HTMLElement} */ (clause.cloneNode(true)));
    panel.close();
    if (kind === "rows" && sheet) {
      const tab = tables.open(sheet.name, rest.slice(1).join("/"));
      await openTab("Tables", () => tables.element);
      return tab.focus();
    }
    await openTab(["basis", "readings"].includes(kind) ? "Rules and readings" : "Verdict");
    document.getElementById(route)?.scrollIntoView();
  }

  /** @param {MouseEvent} event */
  function onclick(event) {
    const link = /** @type {HTMLElement} */ (event.target).closest("a");
    if (!link?.getAttribute("href")?.match(/^#[^/]/)) return;
    event.preventDefault();
    follow(decodeURIComponent(link.hash.slice(1)));
  }

  if (overview.untested) {
    const test = make("button", { type: "button", onclick: testReadings }, "Test them");
    const words = `The other choices of the readings (${overview.untested}) have not been tested, since each takes a whole run. `;
    parts.verdict.querySelector(".verdict")?.append(make("p", { class: "basis" }, words, test));
  }
  await openTab(position.tab && position.tab in contents ? position.tab : "Verdict");
  const bar = make("div", { class: "views", role: "group", "aria-label": "What to show" }, buttons);
  return {
    element: make("div", { class: "result", onclick }, parts.banner, above, bar, current, panel.element),
    overview,
    follow,
  };
}

/** @param {Record<string, HTMLElement>} tabs */
const drawn = (tabs) => Object.fromEntries(Object.entries(tabs).map(([label, content]) => [label, () => content]));

/** @param {string} html */
function partsOf(html) {
  const page = parsed(html);
  const sections = /** @type {HTMLElement[]} */ ([...page.querySelectorAll("[data-route]")]);
  return {
    banner: page.querySelector(":scope > .proposal-banner"),
    verdict: make("div", { class: "sections" }, [...page.querySelectorAll("#verdict, #charts")]),
    basis: make("div", {}, page.querySelector("#basis")),
    clauses: new Map(sections.map((section) => [section.dataset.route, section])),
  };
}
