// One value's trace, drawn as steps that open and close.

import { collator, make, words } from "./dom.js";
import { citations, clauses } from "./explorer.js";

/**
 * @typedef {"kind" | "name" | "key" | "value" | "remark" | "says" | "formula" | "worked" | "reading" | "clauses" | "source" | "state" | "revisions"} StepField
 * @typedef {Record<StepField, string> & {children: Step[]}} Step
 */

/**
 * A folded step starts closed. Between the outcome and the first step that changed it, it leaves its child in view.
 * @param {Step} step
 * @param {boolean} leading
 * @returns {HTMLElement}
 */
function drawStep(step, leading) {
  const isData = ["input", "link"].includes(step.kind);
  const remark = step.remark || (step.state === "repeated" && "see above");
  const line = [
    make(step.kind === "more" ? "span" : "code", {}, step.name),
    step.value && [" = ", make("span", { class: "value" }, step.value)],
    [step.key, remark].map((text) => text && make("span", { class: "quiet" }, ` · ${text}`)),
    isData && step.source && [" ", make("span", { class: "source" }, step.source)],
  ];
  const worked = ![step.formula, step.value, ""].includes(step.worked) && `\n= ${step.worked}`;
  const grounds = [step.clauses && citations(step.clauses), !isData && step.source && make("span", { class: "quiet" }, step.source)].filter(Boolean);
  const leads = leading && step.state === "folded" && step.children.length === 1;
  const children = step.children.map((child) => drawStep(child, leads));
  const inside = [
    (step.says || grounds.length > 0) && make("p", {}, step.says && `${step.says} `, grounds.map((each, n) => [n > 0 && " · ", each])),
    step.formula && make("pre", { class: "working" }, step.formula, worked),
    step.reading && make("p", { class: "reading" }, make("b", {}, "Reading. "), step.reading),
    !leads && children.length > 0 && make("ul", {}, children),
  ].filter(Boolean);
  const open = !leads && (leading || !step.state) && "open";
  const content = inside.length
    ? make("details", { open }, make("summary", {}, line), make("div", { class: "inside" }, inside))
    : make("div", { class: "leaf" }, line);
  return make("li", { class: step.state }, content, leads && make("ul", { class: "inside" }, children));
}

/**
 * The whole tree, and under it the rules that it comes from.
 * @param {Step} root
 */
export function drawTrace(root) {
  const tree = make("ul", { class: "trace" }, drawStep(root, true));
  function openAll() {
    for (const details of tree.querySelectorAll("details")) details.open = true;
  }
  return [
    make("p", {}, make("button", { type: "button", onclick: openAll }, "Open every step")),
    tree,
    make("p", { class: "quiet" }, `Rules: ${root.revisions}.`),
  ];
}

/**
 * @param {Step} root
 * @param {(place: string) => Node[]} [beside] gives more cells for the row of a place
 */
export function inputCells(root, beside) {
  const found = new Map();
  /** @param {Step} step */
  function visit(step) {
    if (step.kind === "input") found.set(step.source, step.value);
    step.children.forEach(visit);
  }
  visit(root);
  const rows = [...found.keys()].sort(collator.compare).map((place) =>
    make("tr", {}, make("td", {}, place), make("td", {}, found.get(place)), beside?.(place)),
  );
  return rows.length ? [make("h3", {}, "The input cells in this trace"), make("table", { class: "inputs" }, make("tbody", {}, rows))] : [];
}

/**
 * What stands above a trace: the value, the row's reason, and the row's other values.
 * @param {import("./explorer.js").Sheet} sheet
 * @param {import("./explorer.js").Row} row
 * @param {string} column
 * @param {string} value
 * @param {import("./explorer.js").Linker} link
 */
export function traceHeading(sheet, row, column, value, link) {
  const facts = sheet.columns.map((each, n) => {
    const text = row.cells[n] ? [row.cells[n], each.unit].join(" ").trim() : "none";
    const shown = each.derived && each.name !== column ? link(row, each.name, text) : text;
    return each.kind !== "clauses" && make("div", {}, make("dt", {}, words(each.name)), make("dd", {}, shown));
  });
  return [
    make("p", { class: "eyebrow" }, `Trace · ${sheet.name}`),
    make("h2", {}, `Why ${words(column)} is ${value || "missing"}`),
    ...(row.because ? [make("p", { class: "lead" }, row.because)] : []),
    make("dl", { class: "facts" }, facts),
  ];
}

/**
 * Nothing, unless every clause that the value rests on is a proposal's.
 * @param {Step} root
 */
export function proposalBanner(root) {
  const isProposed = root.clauses !== "" && root.clauses.split(";").every((id) => clauses.get(id)?.[2] === "proposal");
  return isProposed && make("p", { class: "proposal-banner" }, "This value rests on a proposal, not on a rule in force.");
}
