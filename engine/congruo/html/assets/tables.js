// The result's tables, to filter and sort. Figures stay text throughout, and are compared as whole numbers.

const PAGE = 20;
const data = JSON.parse(byId("data").textContent);
const clauses = new Map(Object.entries(data.clauses));
const sheets = new Map(data.sheets.map((sheet) => [sheet.name, sheet]));
for (const sheet of sheets.values()) {
  sheet.rows = sheet.rows.map(([number, keys, ...cells]) => ({ number, keys, cells, because: sheet.reasons[number] }));
  for (const finding of sheet.findings) finding.rows = new Set(finding.rows);
}

function citations(ids) {
  const known = ids.split(";").filter((id) => clauses.has(id));
  const links = known.map((id, n) => {
    const [name, place, sourced] = clauses.get(id);
    const sameAs = (other) => clauses.get(other)?.[0] === name;
    return [
      n > 0 && "; ",
      !sameAs(known[n - 1]) && `${name} `,
      make("a", { href: address("clause", id) }, place),
      sourced === "proposal" && !sameAs(known[n + 1]) && " (proposal)",
    ];
  });
  return make("span", { class: "cites" }, links);
}

function exact(text) {
  const [whole, places = ""] = text.replaceAll(",", "").split(".");
  return BigInt(whole + places.padEnd(38, "0"));
}

const collator = new Intl.Collator("en", { numeric: true });
const signOf = (one, other) => (one > other) - (one < other);

function sorted(rows, column, index, direction) {
  const value = { number: exact, time: (text) => Date.parse(text.replace(" ", "T")) }[column.kind];
  const compare = value ? signOf : collator.compare;
  const filled = rows.filter((row) => row.cells[index]).map((row) => [(value ?? String)(row.cells[index]), row]);
  filled.sort(([one], [other]) => direction * compare(one, other));
  return [...filled.map(([, row]) => row), ...rows.filter((row) => !row.cells[index])];
}

// A number column takes `7`, `>7` or `<=-0.5`; any other, text that the cell must hold.
function matcher(column, typed) {
  const wanted = typed.trim().toLowerCase();
  const parts = column.kind === "number" && wanted.match(/^([<>]=?|=)?\s*(-?\d{1,38}(?:\.\d{0,38})?)$/);
  if (!parts) return (cell) => searchable(column, cell).includes(wanted);
  const [, operator = "=", figure] = parts;
  return (cell) => cell !== "" && operator.includes("<=>"[signOf(exact(cell), exact(figure)) + 1]);
}

function searchable(column, cell) {
  const cited = column.kind === "clauses" ? cell.split(";").map((id) => clauses.get(id)?.join(" ")) : [];
  const digits = column.kind === "number" ? [cell.replaceAll(",", "")] : [];
  return [cell, ...digits, ...cited].join(" ").toLowerCase();
}

// The ways to narrow a table. `total` counts the whole result's rows, of which the page may hold fewer.
function subsets(sheet) {
  const cited = sheet.columns.findIndex((column) => column.kind === "clauses");
  const numbered = new Map(sheet.rows.map((row) => [row.number, row]));
  const paths = Object.keys(data.traces).map((path) => path.split("/"));
  const traced = new Set(paths.filter(([name]) => name === sheet.name).map(([, number]) => Number(number)));
  const these = (numbers) => () => [...numbers].map((number) => numbered.get(number));
  return [
    { id: "", label: "All rows", total: sheet.total, rows: () => sheet.rows },
    ...sheet.findings.map(({ name, says, total, rows }) => ({ id: `finding/${name}`, label: `Only ${says}`, total, rows: these(rows) })),
    ...(traced.size && traced.size < sheet.total ? [{ id: "traced", label: "Traced in this page", total: traced.size, rows: these(traced) }] : []),
    ...Object.entries(sheet.clauses).map(([id, total]) => ({
      id: `clause/${id}`,
      label: `Decided by ${clauses.get(id).slice(0, 2).join(" ")}`,
      total,
      rows: () => sheet.rows.filter((row) => row.cells[cited].split(";").includes(id)),
    })),
  ];
}

function traceLink(sheet, row, column, text) {
  const path = `${sheet.name}/${row.number}/${column}`;
  const untraced = !(path in data.traces) && { class: "untraced", title: "Not traced in this page" };
  return make("a", { href: address("trace", path), ...untraced }, text);
}

// A row, and under it its reason if it has one.
function tableRows(sheet, row) {
  const findings = sheet.findings.filter((finding) => finding.rows.has(row.number));
  const cells = sheet.columns.map((column, n) => {
    const text = row.cells[n];
    const link = column.derived && text && traceLink(sheet, row, column.name, text);
    const content = column.kind === "clauses" ? citations(text) : link || text;
    return make("td", { class: column.kind + (text.length > 40 ? " long" : "") }, content);
  });
  const lead = findings[0]?.explain ?? sheet.lead;
  const why = make("td", { class: "action" }, lead && traceLink(sheet, row, lead, "Why?"));
  const kind = findings.some((finding) => finding.strict) ? "exception" : "";
  if (!row.because) return [make("tr", { class: kind }, cells, why)];
  const because = make("td", { colspan: cells.length + 1 }, make("p", {}, row.because));
  return [make("tr", { class: `reasoned ${kind}` }, cells, why), make("tr", { class: `because ${kind}` }, because)];
}

function explorer(sheet, subset = "") {
  const choices = subsets(sheet);
  let sort = null;
  let first = 0;
  let rows = [];

  const button = (label, onclick) => make("button", { type: "button", onclick }, label);
  const field = (label, placeholder) => make("input", { type: "search", size: 1, "aria-label": label, placeholder, oninput: select });
  const search = field("Search the table", "Search");
  const filters = sheet.columns.map((column) => field(`Filter ${words(column.name)}`, column.kind === "number" ? "= < >" : "filter"));
  const options = choices.map((each) => new Option(`${each.label} (${count(each.total)})`, each.id, false, each.id === subset));
  const menu = make("select", { "aria-label": "Which rows", onchange: select }, options);
  const headers = sheet.columns.map((column, n) => {
    const label = [words(column.name), column.unit && make("span", { class: "unit" }, ` ${column.unit}`)];
    return make("th", { scope: "col", class: column.kind }, button(label, () => sortBy(n)));
  });
  const body = make("tbody");
  const status = make("p", { class: "quiet", role: "status" });
  const partial = make("p", { class: "notice warning" });
  const previous = button("Previous", () => show(first - PAGE));
  const next = button("Next", () => show(first + PAGE));

  function sortBy(index) {
    sort = { index, direction: sort?.index === index ? -sort.direction : 1 };
    headers.forEach((header) => header.removeAttribute("aria-sort"));
    headers[index].setAttribute("aria-sort", sort.direction > 0 ? "ascending" : "descending");
    select();
  }

  function select() {
    const choice = choices[menu.selectedIndex];
    rows = choice.rows();
    partial.hidden = rows.length === choice.total;
    partial.textContent = `This page holds ${count(rows.length)} of these ${count(choice.total)} rows, taking in the `
      + "largest exceptions. Searching, filtering and sorting see only those.";
    for (const term of search.value.toLowerCase().split(/\s+/).filter(Boolean)) {
      rows = rows.filter((row) => row.because?.toLowerCase().includes(term)
        || row.cells.some((cell, n) => searchable(sheet.columns[n], cell).includes(term)));
    }
    filters.forEach(({ value }, n) => {
      const matches = matcher(sheet.columns[n], value);
      if (value) rows = rows.filter((row) => matches(row.cells[n]));
    });
    if (sort) rows = sorted(rows, sheet.columns[sort.index], sort.index, sort.direction);
    show(0);
  }

  function show(from) {
    if (from < 0 || (from > 0 && from >= rows.length)) return;
    first = from;
    const shown = rows.slice(first, first + PAGE);
    body.replaceChildren(...shown.flatMap((row) => tableRows(sheet, row)));
    const range = `Rows ${count(first + 1)} to ${count(first + shown.length)} of ${count(rows.length)}`;
    const asked = [menu.value && choices[menu.selectedIndex].label, search.value && `search: ${search.value}`]
      .concat(filters.map(({ value }, n) => value && `${words(sheet.columns[n].name)}: ${value}`));
    status.textContent = [`${rows.length ? range : "No rows"} in ${sheet.name}`, ...asked.filter(Boolean)].join(" · ");
    previous.setAttribute("aria-disabled", first === 0);
    next.setAttribute("aria-disabled", first + PAGE >= rows.length);
  }

  select();
  const corner = () => make("td", { class: "action" });
  const head = make("thead", {}, make("tr", {}, headers, corner()), make("tr", {}, filters.map((each) => make("td", {}, each)), corner()));
  return [
    make("p", {}, sheet.says),
    make("div", { class: "controls" }, choices.length > 1 && menu, search),
    partial,
    make("div", { class: "scroll" }, make("table", { "aria-label": sheet.name }, head, body)),
    make("div", { class: "pager" }, status, previous, next),
  ];
}

const current = make("div");
const tabs = new Map(data.sheets.map(({ name, total }) => {
  const label = [`${name} `, make("span", {}, count(total))];
  return [name, make("button", { type: "button", onclick: () => openSheet(name) }, label)];
}));

function openSheet(name, subset) {
  tabs.forEach((tab, each) => tab.setAttribute("aria-pressed", each === name));
  current.replaceChildren(...explorer(sheets.get(name), subset));
}

let applied = null;
actions.set("rows", (name, ...subset) => {
  // Coming back from a trace must keep the filters that were typed since.
  if (!sheets.has(name) || (applied !== null && applied === history.state?.opened)) return;
  history.replaceState({ ...history.state, opened: (applied = performance.now()) }, "");
  openSheet(name, subset.join("/"));
  byId("tables").classList.add("used");
  byId("tables").scrollIntoView();
  tabs.get(name).focus({ preventScroll: true });
});

// Paper gets the table only if the reader has picked something out of it.
for (const event of ["click", "input"]) byId("explorer").addEventListener(event, () => byId("tables").classList.add("used"));
byId("explorer").append(make("div", { class: "tabs", role: "group", "aria-label": "Table" }, [...tabs.values()]), current);
openSheet(data.first);
