// A table to search, filter, sort and page. The report finds the rows in its own data, and the workbench asks its server.

import { address, button, make } from "./dom.js";
import { count, languageCode, notation, say } from "./words.js";

/** @import { Query, SheetColumn, SheetData, ShownRow } from "answers" */

/**
 * @typedef {{id: string, label: string, total: number}} Subset
 * @typedef {(row: ShownRow, column: string, text: string) => Node} Linker
 * @typedef {object} Source
 * @property {Subset[]} subsets
 * @property {(query: Required<Query>) => Promise<{rows: ShownRow[], total: number, caveat?: string}>} page
 * @property {(row: ShownRow) => HTMLElement[]} draw
 */

const PAGE = 20;
const NEAREST = 4;

/** @type {Map<string, string[]>} each clause's document, its place in that, and how it is sourced */
export const clauses = new Map();

/** @param {string} ids with `;` between */
export function citations(ids) {
  const known = ids.split(";").filter((id) => clauses.has(id));
  const links = known.map((id, n) => {
    const [name, place, sourced] = clauses.get(id) ?? [];
    const sameAs = (/** @type {string} */ other) => clauses.get(other)?.[0] === name;
    return [
      n > 0 && "; ",
      !sameAs(known[n - 1]) && `${name} `,
      make("a", { href: address("clause", id) }, place),
      (sourced === "proposal" || sourced === "internal") && !sameAs(known[n + 1]) && ` (${sourced === "proposal" ? say("proposal") : say("internal")})`,
    ];
  });
  return make("span", { class: "cites" }, links);
}

/**
 * A table's cell shows the first clauses of a long list, and the rest on request.
 * @param {string} ids with `;` between
 */
function nearestCitations(ids) {
  const all = ids.split(";");
  if (all.length <= NEAREST + 1) return citations(ids);
  const rest = make("details", {}, make("summary", {}, say("{count} more", { count: all.length - NEAREST })), citations(all.slice(NEAREST).join(";")));
  return [citations(all.slice(0, NEAREST).join(";")), rest];
}

/**
 * The ways to narrow a table. Each `total` counts the whole result's rows.
 * @param {SheetData} sheet
 * @param {Subset[]} [others]
 * @returns {Subset[]}
 */
export function subsetsOf(sheet, others = []) {
  return [
    { id: "", label: say("All rows"), total: sheet.total },
    ...sheet.findings.map(({ name, says, total }) => ({ id: `finding/${name}`, label: say("Only {rows}", { rows: says }), total })),
    ...others,
    ...Object.entries(sheet.clauses).map(([id, total]) => ({ id: `clause/${id}`, label: say("Decided by {clause}", { clause: clauses.get(id)?.slice(0, 2).join(" ") }), total })),
  ];
}

/**
 * Makes the links from a table's values to their traces.
 * @param {SheetData} sheet
 * @param {(path: string) => boolean} [isTraced] a report holds only some of the traces
 * @returns {Linker}
 */
export const traceLinker = (sheet, isTraced = () => true) => (row, column, text) => {
  const path = `${sheet.name}/${row.number}/${column}`;
  const untraced = !isTraced(path) && { class: "untraced", title: say("Not traced in this page") };
  return make("a", { href: address("trace", path), ...untraced }, text);
};

const CENTS = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/**
 * An amount of money is shown to the cent, with a sign if that is rounded, unless nothing would be left of it.
 * @param {SheetColumn} column
 * @param {string} exact
 */
export function roundedCell(column, exact) {
  if (!column.is_amount || !exact) return exact;
  const cents = CENTS.format(/** @type {any} */ (exact.replaceAll(",", ""))); // as text, so that it is no float
  const isWhole = /\.\d\d0*$/.test(exact);
  if (isWhole) return cents;
  return /[1-9]/.test(cents) ? `≈${cents}` : exact;
}

/**
 * A cell in the reader's language, with all its digits. Cells come as programs write them, and are sorted and compared so.
 * @param {SheetColumn} column
 * @param {string} cell
 */
export function exactCell({ kind, codes }, cell) {
  if (Object.keys(codes).length) return cell.split(";").map((code) => (Object.hasOwn(codes, code) ? codes[code] : code)).join("; ");
  return kind === "text" || kind === "clauses" ? cell : notation(cell);
}

/**
 * @param {SheetColumn} column
 * @param {string} cell
 */
export const shownCell = (column, cell) => exactCell(column, roundedCell(column, cell));

/**
 * In Italian, points that part the thousands of a figure are no decimal mark, so they are left out of a filter.
 * @param {SheetColumn} column
 * @param {string} typed
 */
function withoutThousands(column, typed) {
  const isGrouped = languageCode !== "en" && column.kind === "number" && /^[<>=\s-]*[1-9]\d{0,2}(\.\d{3})+(,\d*)?\s*$/.test(typed);
  return isGrouped ? typed.replaceAll(".", "") : typed;
}

/**
 * A row of a result, and under it its reason if it has one.
 * @param {SheetData} sheet
 * @param {ShownRow} row
 * @param {Linker} link leads to a value's trace
 */
export function resultRows(sheet, row, link) {
  const findings = sheet.findings.filter((finding) => row.findings.includes(finding.name));
  const cells = sheet.columns.map((column, n) => {
    const text = shownCell(column, row.cells[n]);
    const code = column.kind === "text" && text !== row.cells[n] && row.cells[n];
    const title = text.startsWith("≈") ? say("Exactly {figure}", { figure: exactCell(column, row.cells[n]) }) : code;
    const content = column.kind === "clauses" ? nearestCitations(text) : column.derived && text ? link(row, column.name, text) : text;
    return make("td", { class: column.kind + (text.length > 40 ? " long" : ""), title }, content);
  });
  const lead = findings[0]?.explain ?? sheet.lead;
  const why = make("td", { class: "action" }, lead && link(row, lead, say("Why?")));
  const kind = findings.some((finding) => finding.strict) ? "exception" : "";
  if (!row.because) return [make("tr", { class: kind }, cells, why)];
  const because = make("td", { colspan: cells.length + 1 }, make("p", {}, row.because));
  return [make("tr", { class: `reasoned ${kind}` }, cells, why), make("tr", { class: `because ${kind}` }, because)];
}

/**
 * The `query` is kept up to date, so that passing it again opens the table as it was left.
 * @param {SheetData} sheet
 * @param {Source} source
 * @param {Query} query
 */
export function explorer(sheet, source, query = {}) {
  let { sort = null, first = 0 } = query;
  let total = 0;
  let [isLoading, isStale] = [false, false];

  /** @type {(label: string, placeholder: string, value?: string) => HTMLInputElement} */
  const field = (label, placeholder, value) => make("input", { type: "search", size: 1, "aria-label": label, placeholder, value, oninput: () => turnTo(0) });
  const search = field(say("Search the table"), say("Search"), query.search);
  const filters = sheet.columns.map(({ label, kind }, n) =>
    field(say("Filter {column}", { column: label }), kind === "number" ? "= < >" : say("filter"), query.filters?.[n]),
  );
  const options = source.subsets.map((each) => new Option(`${each.label} (${count(each.total)})`, each.id, false, each.id === query.subset));
  const menu = make("select", { "aria-label": say("Which rows"), onchange: () => turnTo(0) }, options);
  const headers = sheet.columns.map((column, n) => {
    const label = [column.label, column.unit && make("span", { class: "unit" }, ` ${column.unit}`)];
    return make("th", { scope: "col", class: column.kind, title: column.name }, button(label, () => sortBy(n)));
  });
  const body = make("tbody");
  const status = make("p", { class: "quiet", role: "status" });
  const notice = make("p", { class: "notice warning", hidden: "hidden" });
  const previous = button(say("Previous"), () => turnTo(first - PAGE));
  const next = button(say("Next"), () => turnTo(first + PAGE));

  /** @param {number} column */
  function sortBy(column) {
    sort = { column, direction: sort?.column === column ? -sort.direction : 1 };
    turnTo(0);
  }

  /**
   * One page is asked for at a time, and what is typed meanwhile waits for it.
   * @param {number} row
   */
  async function turnTo(row) {
    if (row < 0 || (row > 0 && row >= total)) return;
    first = row;
    isStale = true;
    if (isLoading) return;
    isLoading = true;
    body.ariaBusy = "true";
    try {
      while (isStale) {
        isStale = false;
        const typed = filters.map(({ value }, n) => withoutThousands(sheet.columns[n], value));
        const asked = { subset: menu.value, search: search.value, filters: typed, sort, first, size: PAGE };
        const page = await source.page(Object.assign(query, asked));
        if (!isStale) show(page);
      }
    } finally {
      isLoading = false;
      body.ariaBusy = null;
    }
  }

  /** @param {Awaited<ReturnType<Source["page"]>>} page */
  function show({ rows, caveat = "", ...page }) {
    total = page.total;
    if (first > 0 && !rows.length) return turnTo(0);
    body.replaceChildren(...rows.flatMap(source.draw));
    Object.assign(notice, { hidden: !caveat, textContent: caveat });
    for (const header of headers) header.ariaSort = null;
    if (sort) headers[sort.column].ariaSort = sort.direction > 0 ? "ascending" : "descending";
    const values = { first: first + 1, last: first + rows.length, total, table: sheet.label };
    const range = total ? say("Rows {first} to {last} of {total} in {table}", values) : say("No rows in {table}", values);
    const asked = [menu.value && source.subsets[menu.selectedIndex].label, search.value && say("search: {text}", { text: search.value })]
      .concat(filters.map(({ value }, n) => value && `${sheet.columns[n].label}: ${value}`));
    status.textContent = [range, ...asked.filter(Boolean)].join(" · ");
    previous.ariaDisabled = String(first === 0);
    next.ariaDisabled = String(first + PAGE >= total);
  }

  total = first + 1;
  turnTo(first);
  const corner = () => make("td", { class: "action" });
  const head = make("thead", {}, make("tr", {}, headers, corner()), make("tr", {}, filters.map((each) => make("td", {}, each)), corner()));
  return [
    make("p", {}, sheet.says),
    make("div", { class: "controls" }, source.subsets.length > 1 && menu, search),
    notice,
    make("div", { class: "scroll" }, make("table", { "aria-label": sheet.label }, head, body)),
    make("div", { class: "pager" }, status, previous, next),
  ];
}

/**
 * A button for each table, above the one that is open.
 * @param {SheetData[]} sheets
 * @param {(sheet: SheetData, subset?: string) => HTMLElement[]} draw
 */
export function sheetTabs(sheets, draw) {
  const current = make("div");
  const tabs = sheets.map(({ name, label, total }) =>
    Object.assign(button([`${label} `, make("span", {}, count(total))], () => open(name)), { title: name }),
  );

  /**
   * Gives the table's button.
   * @param {string} name
   * @param {string} [subset]
   * @returns {HTMLElement}
   */
  function open(name, subset) {
    const chosen = Math.max(sheets.map((sheet) => sheet.name).indexOf(name), 0);
    for (const [n, tab] of tabs.entries()) tab.ariaPressed = String(n === chosen);
    current.replaceChildren(...draw(sheets[chosen], subset));
    return tabs[chosen];
  }

  return { elements: [make("div", { class: "tabs", role: "group", "aria-label": say("Table") }, tabs), current], open };
}
