// A held result, for any screen: its verdict and charts, its tables and inputs, its rules, and the side panel.

import { button, make, panelShower } from "/files/report/dom.js";
import { clauses } from "/files/report/explorer.js";
import { say } from "/files/report/words.js";
import { learnLabels } from "../language.js";
import { parsed, refusalNotice, route, work } from "../server.js";
import { inputTables, resultTables } from "./tables.js";
import { traceSection } from "./trace.js";

/** @import { ChangeableCell } from "answers" */
/** @import { Position } from "./tables.js" */
/** @import { TraceActions } from "./trace.js" */

/** @typedef {{key: string, label: string, draw: () => HTMLElement | Promise<HTMLElement>}} Tab */

/**
 * A tab whose content is drawn already.
 * @type {(key: string, label: string, content: HTMLElement) => Tab}
 */
export const tabOf = (key, label, content) => ({ key, label, draw: () => content });

/**
 * @typedef {object} ResultOptions
 * @property {HTMLElement} [above] stands over the tabs, and its links to traces work too
 * @property {Tab[]} [firstTabs] stand before the verdict
 * @property {AbortSignal} [signal] cancels the first drawing
 * @property {Tab[]} [tabs] stand after the inputs
 * @property {Position} [position]
 * @property {(cell: Promise<ChangeableCell>) => void} [change] makes the inputs' cells buttons
 * @property {TraceActions} [actions]
 */

/**
 * @param {string} id the name under which the server holds the run
 * @param {ResultOptions} [options]
 */
export async function resultView(id, options = {}) {
  const { above, firstTabs = [], tabs: moreTabs = [], position = {}, change, actions = {}, signal } = options;
  const overviewRoute = route("/ui/day/results/{id}/overview", { id });
  const overview = await work(say("Drawing the verdict"), overviewRoute, {}, signal);
  for (const [name, clause] of Object.entries(overview.clauses)) clauses.set(name, clause);
  learnLabels(overview.labels);
  let parts = partsOf(overview.html);
  const panel = sidePanel();
  const tables = resultTables(id, overview.sheets, position);

  function drawTables() {
    tables.open(position.table ?? overview.first);
    return tables.element;
  }

  /** @type {Tab[]} */
  const tabs = [
    ...firstTabs,
    { key: "verdict", label: say("Verdict"), draw: () => parts.verdict },
    { key: "tables", label: say("Tables"), draw: drawTables },
    { key: "inputs", label: say("Inputs"), draw: () => inputTables(id, position, change) },
    ...moreTabs,
    { key: "basis", label: say("Rules and readings"), draw: () => parts.basis },
  ];
  const current = make("div");
  const buttons = tabs.map(({ key, label }) => button(label, () => openTab(key)));

  /**
   * @param {string} key
   * @param {Tab["draw"]} [draw] takes the place of the tab's own
   */
  async function openTab(key, draw) {
    const chosen = tabs.findIndex((tab) => tab.key === key);
    position.tab = key;
    for (const [n, each] of buttons.entries()) each.ariaPressed = String(n === chosen);
    const content = await Promise.resolve((draw ?? tabs[chosen].draw)()).catch(refusalNotice);
    if (position.tab === key) current.replaceChildren(content);
  }

  async function testReadings() {
    try {
      parts = partsOf((await work(say("Testing the other readings"), overviewRoute, { test_readings: true })).html);
      await openTab("verdict");
    } catch (error) {
      current.prepend(refusalNotice(error));
    }
  }

  /**
   * The report's links name a trace, a clause, some rows, or a place in the page.
   * @param {string} target
   */
  async function follow(target) {
    const [kind, ...rest] = target.split("/");
    const sheet = overview.sheets.find(({ name }) => name === rest[0]);
    const clause = parts.clauses.get(target);
    if (kind === "trace" && sheet) return panel.open(() => traceSection(id, sheet, rest[1], rest[2], actions));
    if (clause) return panel.open(() => /** @type {HTMLElement} */ (clause.cloneNode(true)));
    panel.close();
    if (kind === "rows" && sheet) {
      const tab = tables.open(sheet.name, rest.slice(1).join("/"));
      await openTab("tables", () => tables.element);
      return tab.focus();
    }
    await openTab(["basis", "readings"].includes(kind) ? "basis" : "verdict");
    document.getElementById(target)?.scrollIntoView();
  }

  /** @param {MouseEvent} event */
  function onclick(event) {
    const link = /** @type {HTMLElement} */ (event.target).closest("a");
    if (!link?.getAttribute("href")?.match(/^#[^/]/)) return;
    event.preventDefault();
    follow(decodeURIComponent(link.hash.slice(1)));
  }

  if (overview.untested) {
    const test = button(say("Test them"), testReadings);
    const why = say("The other choices of the readings ({count}) have not been tested, since each takes a whole run.", {
      count: overview.untested,
    });
    parts.verdict.querySelector(".verdict")?.append(make("p", { class: "basis" }, why, " ", test));
  }
  await openTab(tabs.find(({ key }) => key === position.tab)?.key ?? "verdict");
  const bar = make("div", { class: "views", role: "group", "aria-label": say("What to show") }, buttons);
  return {
    element: make("div", { class: "result", onclick }, parts.banner, above, bar, current, panel.element),
    overview,
    follow,
  };
}

/** @param {string} html */
function partsOf(html) {
  const page = parsed(html);
  const sections = /** @type {HTMLElement[]} */ ([...page.querySelectorAll("[data-route]")]);
  return {
    banner: page.querySelector(":scope > .proposal-banner"),
    verdict: make("div", { class: "sections" }, [...page.querySelectorAll("#verdict, #outlook, #charts")]),
    basis: make("div", {}, page.querySelector("#basis")),
    clauses: new Map(sections.map((section) => [section.dataset.route, section])),
  };
}

/** The side panel, for a trace or a clause. Back retraces the way. */
function sidePanel() {
  /** @type {HTMLElement[]} */
  const trail = [];
  const bar = make(
    "div",
    { class: "bar" },
    make("button", { type: "button", id: "back" }, say("Back")),
    make("button", { type: "button", id: "close" }, say("Close")),
  );
  const element = make("dialog", { id: "panel" }, bar, make("div", { id: "content" }));
  const close = () => element.close();
  const show = panelShower(element, back, close);

  function back() {
    trail.pop();
    if (trail.length) show(trail[trail.length - 1]);
    else close();
  }

  /** @param {() => Promise<HTMLElement> | HTMLElement} draw */
  async function open(draw) {
    const place = make("div", {}, make("p", { class: "quiet", role: "status" }, say("Working it out…")));
    if (!element.open) trail.length = 0;
    trail.push(place);
    show(place);
    place.replaceChildren(await Promise.resolve(draw()).catch(refusalNotice));
    if (element.open && trail.at(-1) === place) show(place);
  }

  return { element, open, close };
}
