// Traces, and the outcomes in whose traces a clause has a part. They are unpacked when first asked for.

let packed;
const store = () => (packed ??= JSON.parse(byId("traces").textContent));

function stepAt(number) {
  const { fields, texts, steps } = store();
  const step = Object.fromEntries(fields.map((field, n) => [field, texts[steps[number][n]]]));
  return { ...step, children: steps[number].slice(fields.length) };
}

function treeAt(number) {
  const step = stepAt(number);
  return { ...step, children: step.children.map(treeAt) };
}

function outcome(name, number, columnName) {
  const sheet = sheets.get(name);
  const row = sheet?.rows.find((each) => each.number === Number(number));
  const index = sheet?.columns.findIndex((column) => column.name === columnName);
  return row && index >= 0 ? { sheet, row, index } : null;
}

views.set("trace", (name, number, column) => {
  const found = outcome(name, number, column);
  if (!found) return null;
  const { sheet, row, index } = found;
  const first = data.traces[`${name}/${number}/${column}`];
  const root = first !== undefined && treeAt(first);
  const command = ["congruo explain", data.command.subject, `${name}.${column}`, row.keys, data.command.flags];
  return make(
    "section",
    {},
    traceHeading(sheet, row, column, root ? root.value : exactCell(sheet.columns[index], row.cells[index]), traceLinker(sheet, isTracedHere)),
    root && !panel.querySelector(":scope > .proposal-banner") && proposalBanner(root),
    root
      ? [drawTrace(root), inputCells(root), make("h3", {}, say("To check it yourself"))]
      : make("p", { class: "notice warning" }, say("This trace was left out to keep the page small. This command gives it:")),
    make("pre", { class: "command" }, command.filter(Boolean).join(" ")),
  );
});

// A child's number is below its parent's, so one pass finds every step that a clause has a part in.
function tracesWith(id) {
  const { steps } = store();
  const touched = [];
  steps.forEach((_, number) => {
    const step = stepAt(number);
    touched[number] = (!step.state && step.clauses.split(";").includes(id)) || step.children.some((child) => touched[child]);
  });
  const rows = new Map();
  for (const [path, root] of Object.entries(data.traces)) {
    const row = path.slice(0, path.lastIndexOf("/"));
    if (touched[root] && !rows.has(row)) rows.set(row, path);
  }
  return [...rows.values()];
}

views.set("clause", (...parts) => {
  const id = parts.join("/");
  const section = stored(`clause/${id}`);
  if (!section) return null;
  const paths = tracesWith(id);
  const links = paths.slice(0, 8).map((path) => {
    const { sheet, row, index } = outcome(...path.split("/"));
    const label = `${sheet.name}.${sheet.columns[index].name} = ${stepAt(data.traces[path]).value}`;
    return make("li", {}, make("a", { href: address("trace", path) }, label), make("span", { class: "quiet" }, ` ${row.keys}`));
  });
  let text = say("It is not among the deciding steps of any trace in this page.");
  if (paths.length) text = say("It has a part in {count} of the rows traced in this page:", { count: paths.length });
  if (paths.length > links.length) text = say("It has a part in {count} of the rows traced in this page, among them:", { count: paths.length });
  section.querySelector("[data-traces-of]").append(make("p", {}, text), make("ul", { class: "links" }, links));
  return section;
});
