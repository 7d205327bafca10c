// The result's tables, to filter and sort. Figures stay text throughout, and are compared as whole numbers.

const data = JSON.parse(byId("data").textContent);
for (const [id, clause] of Object.entries(data.clauses)) clauses.set(id, clause);
const sheets = new Map(data.sheets.map((sheet) => [sheet.name, sheet]));
for (const sheet of sheets.values()) {
  sheet.rows = sheet.rows.map(([number, keys, ...cells]) => ({ number, keys, cells, findings: [], because: sheet.reasons[number] }));
  sheet.numbered = new Map(sheet.rows.map((row) => [row.number, row]));
  for (const { name, rows } of sheet.findings) rows.forEach((number) => sheet.numbered.get(number).findings.push(name));
}

function exact(text) {
  const [whole, places = ""] = text.replaceAll(",", "").split(".");
  return BigInt(whole + places.padEnd(38, "0"));
}

const signOf = (one, other) => (one > other) - (one < other);

function sorted(rows, column, index, direction) {
  const size = { number: exact, date: Date.parse, time: (text) => Date.parse(text.replace(" ", "T")) }[column.kind];
  const [value, compare] = size ? [size, signOf] : [(cell) => exactCell(column, cell), collator.compare];
  const filled = rows.filter((row) => row.cells[index]).map((row) => [value(row.cells[index]), row]);
  filled.sort(([one], [other]) => direction * compare(one, other));
  return [...filled.map(([, row]) => row), ...rows.filter((row) => !row.cells[index])];
}

// A number column takes `7`, `>7` or `<=-0.5`; any other, text that the cell must hold.
function matcher(column, typed) {
  const wanted = typed.trim().toLowerCase();
  const parts = column.kind === "number" && wanted.match(/^([<>]=?|=)?\s*(-?\d{1,38}(?:[.,]\d{0,38})?)$/);
  if (!parts) return (cell) => searchable(column, cell).includes(wanted);
  const [, operator, digits] = parts;
  const figure = exact(digits.replace(",", "."));
  if (operator) return (cell) => cell !== "" && operator.includes("<=>"[signOf(exact(cell), figure) + 1]);
  const isSpelt = (shown) => exact(shown) === figure || notation(shown).replace(/\.0*$/, "") === wanted;
  return (cell) => cell !== "" && [cell, roundedCell(column, cell).replace("≈", "")].some(isSpelt);
}

function searchable(column, cell) {
  const cited = column.kind === "clauses" ? cell.split(";").map((id) => clauses.get(id)?.join(" ")) : [];
  const figures = column.kind === "number" ? [cell, roundedCell(column, cell)].flatMap(spellings) : [cell, exactCell(column, cell)];
  return [...figures, ...cited].join(" ").toLowerCase();
}

// A figure with and without its thousands, as English and Italian write it.
function spellings(figure) {
  const english = [figure, figure.replaceAll(",", "")];
  return [...english, ...english.map((each) => each.replace(/[.,]/g, (mark) => (mark === "." ? "," : ".")))];
}

function tracedRows(sheet) {
  const paths = Object.keys(data.traces).map((path) => path.split("/"));
  return [...new Set(paths.filter(([name]) => name === sheet.name).map(([, number]) => Number(number)))];
}

// The page may hold fewer of a subset's rows than the result has.
function heldRows(sheet, subset) {
  const [kind, ...rest] = subset.split("/");
  const id = rest.join("/");
  if (kind === "clause") {
    const cited = sheet.columns.findIndex((column) => column.kind === "clauses");
    return sheet.rows.filter((row) => row.cells[cited].split(";").includes(id));
  }
  if (!kind) return sheet.rows;
  const numbers = kind === "traced" ? tracedRows(sheet) : sheet.findings.find(({ name }) => name === id).rows;
  return numbers.map((number) => sheet.numbered.get(number));
}

function matching(sheet, held, { search, filters, sort }) {
  let rows = held;
  for (const term of search.toLowerCase().split(/\s+/).filter(Boolean)) {
    rows = rows.filter((row) => row.because?.toLowerCase().includes(term)
      || row.cells.some((cell, n) => searchable(sheet.columns[n], cell).includes(term)));
  }
  filters.forEach((typed, n) => {
    const matches = matcher(sheet.columns[n], typed);
    if (typed) rows = rows.filter((row) => matches(row.cells[n]));
  });
  return sort ? sorted(rows, sheet.columns[sort.column], sort.column, sort.direction) : rows;
}

const isTracedHere = (path) => path in data.traces;

function pageSource(sheet) {
  const traced = tracedRows(sheet).length;
  const subsets = subsetsOf(sheet, traced && traced < sheet.total ? [{ id: "traced", label: say("Traced in this page"), total: traced }] : []);
  async function page(query) {
    const held = heldRows(sheet, query.subset);
    const rows = matching(sheet, held, query);
    const { total } = subsets.find(({ id }) => id === query.subset);
    const caveat = held.length === total ? ""
      : say("This page holds {held} of these {total} rows, taking in the largest exceptions. Searching, filtering and sorting see only those.", { held: held.length, total });
    return { rows: rows.slice(query.first, query.first + query.size), total: rows.length, caveat };
  }
  return { subsets, page, draw: (row) => resultRows(sheet, row, traceLinker(sheet, isTracedHere)) };
}

const tabs = sheetTabs(data.sheets, (sheet, subset) => explorer(sheet, pageSource(sheet), { subset }));

let applied = null;
actions.set("rows", (name, ...subset) => {
  // Coming back from a trace must keep the filters that were typed since.
  if (!sheets.has(name) || (applied !== null && applied === history.state?.opened)) return;
  history.replaceState({ ...history.state, opened: (applied = performance.now()) }, "");
  const tab = tabs.open(name, subset.join("/"));
  byId("tables").classList.add("used");
  byId("tables").scrollIntoView();
  tab.focus({ preventScroll: true });
});

// Paper gets the table only if the reader has picked something out of it.
for (const event of ["click", "input"]) byId("explorer").addEventListener(event, () => byId("tables").classList.add("used"));
byId("explorer").append(...tabs.elements);
tabs.open(data.first);
