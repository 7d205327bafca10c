// One value's trace, drawn as steps that open and close.

import { button, collator, make, words } from "./dom.js";
import { citations, clauses, exactCell } from "./explorer.js";
import { say, sayWith } from "./words.js";

/** @import { SheetData, ShownRow, ShownStep } from "answers" */

/**
 * A folded step starts closed. Between the outcome and the first step that changed it, it leaves its child in view.
 * @param {ShownStep} step
 * @param {boolean} leading
 * @returns {HTMLElement}
 */
function drawStep(step, leading) {
  const isData = ["input", "link"].includes(step.kind);
  const remark = step.remark || (step.state === "repeated" && say("see above"));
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
    step.reading && make("p", { class: "reading" }, make("b", {}, say("Reading.")), " ", step.reading),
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
 * @param {ShownStep} root
 */
export function drawTrace(root) {
  const tree = make("ul", { class: "trace" }, drawStep(root, true));
  function openAll() {
    for (const details of tree.querySelectorAll("details")) details.open = true;
  }
  return [
    make("p", {}, button(say("Open every step"), openAll)),
    tree,
    make("p", { class: "quiet" }, say("Rules: {revisions}.", { revisions: root.revisions })),
  ];
}

/**
 * The values of the input cells that a trace shows, by their places.
 * @param {ShownStep} step
 * @returns {[string, string][]}
 */
export function inputsIn(step) {
  return step.kind === "input" ? [[step.source, step.value]] : step.children.flatMap(inputsIn);
}

/**
 * @param {[string, string][]} inputs the place and the value of each cell
 * @param {(place: string) => Node[]} [beside] gives more cells for the row of a place
 */
export function inputsTable(inputs, beside) {
  const values = new Map(inputs);
  const rows = [...values.keys()].sort(collator.compare).map((place) =>
    make("tr", {}, make("td", {}, place), make("td", {}, values.get(place)), beside?.(place)),
  );
  return make("table", { class: "inputs" }, make("tbody", {}, rows));
}

/**
 * @param {ShownStep} root
 * @param {(place: string) => Node[]} [beside]
 */
export function inputCells(root, beside) {
  const inputs = inputsIn(root);
  return inputs.length ? [make("h3", {}, say("The input cells in this trace")), inputsTable(inputs, beside)] : [];
}

/**
 * What stands above a trace: the value, the row's reason, and the row's other values.
 * @param {SheetData} sheet
 * @param {ShownRow} row
 * @param {string} column
 * @param {string} value
 * @param {import("./explorer.js").Linker} link
 */
export function traceHeading(sheet, row, column, value, link) {
  const facts = sheet.columns.map((each, n) => {
    const text = row.cells[n] ? [exactCell(each, row.cells[n]), each.unit].join(" ").trim() : say("none");
    const shown = each.derived && each.name !== column ? link(row, each.name, text) : text;
    return each.kind !== "clauses" && make("div", {}, make("dt", { title: each.name }, each.label), make("dd", {}, shown));
  });
  const decided = row.cells[sheet.columns.findIndex(({ kind }) => kind === "clauses")];
  const index = sheet.columns.findIndex(({ name }) => name === column);
  const own = sheet.columns[index];
  const code = own && Object.keys(own.codes).length > 0 && exactCell(own, row.cells[index]);
  return [
    make("p", { class: "eyebrow" }, say("Trace · {table}", { table: sheet.label })),
    make("h2", {}, say("Why {column} is {value}", { column: own?.label ?? words(column), value: code || value || say("missing") })),
    ...(row.because ? [make("p", { class: "lead" }, row.because)] : []),
    make("dl", { class: "facts" }, facts),
    ...(decided ? [make("p", {}, sayWith("The row's clauses, nearest first: {clauses}", { clauses: citations(decided) }))] : []),
  ];
}

/**
 * Nothing, unless every clause that the value rests on is a proposal's.
 * @param {ShownStep} root
 */
export function proposalBanner(root) {
  const isProposed = root.clauses !== "" && root.clauses.split(";").every((id) => clauses.get(id)?.[2] === "proposal");
  return isProposed && make("p", { class: "proposal-banner" }, say("This value rests on a proposal, not on a rule in force."));
}
