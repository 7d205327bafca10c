// Traces, and the outcomes in whose traces a clause has a part. They are unpacked when first asked for.

let packed;
const store = () => (packed ??= JSON.parse(byId("traces").textContent));

function stepAt(number) {
  const { fields, texts, steps } = store();
  const step = Object.fromEntries(fields.map((field, n) => [field, texts[steps[number][n]]]));
  return { ...step, children: steps[number].slice(fields.length) };
}

// A folded step starts closed. Between the outcome and the first step that changed it, it leaves its child in view.
function drawStep(number, leading) {
  const step = stepAt(number);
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

function inputsOf(root) {
  const found = new Map();
  const visit = (step) => {
    if (step.kind === "input") found.set(step.source, step.value);
    step.children.map(stepAt).forEach(visit);
  };
  visit(stepAt(root));
  const places = [...found.keys()].sort(collator.compare);
  const rows = places.map((place) => make("tr", {}, make("td", {}, place), make("td", {}, found.get(place))));
  return rows.length > 0 && [make("h3", {}, "The input cells in this trace"), make("table", { class: "inputs" }, make("tbody", {}, rows))];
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
  const root = data.traces[`${name}/${number}/${column}`];
  const facts = sheet.columns.map((each, n) => {
    const text = row.cells[n] && [row.cells[n], each.unit].join(" ").trim();
    const other = each.derived && n !== index && traceLink(sheet, row, each.name, text || "none");
    return each.kind !== "clauses" && make("div", {}, make("dt", {}, words(each.name)), make("dd", {}, other || text || "none"));
  });
  const tree = root !== undefined && make("ul", { class: "trace" }, drawStep(root, true));
  const grounds = tree && stepAt(root).clauses;
  const proposed = grounds && grounds.split(";").every((id) => clauses.get(id)[2] === "proposal") && !panel.querySelector(":scope > .proposal-banner");
  const openAll = () => tree.querySelectorAll("details").forEach((details) => (details.open = true));
  const command = ["congruo explain", data.command.subject, `${name}.${column}`, row.keys, data.command.flags];
  return make(
    "section",
    {},
    make("p", { class: "eyebrow" }, `Trace · ${name}`),
    make("h2", {}, `Why ${words(column)} is ${(tree ? stepAt(root).value : row.cells[index]) || "missing"}`),
    row.because && make("p", { class: "lead" }, row.because),
    make("dl", { class: "facts" }, facts),
    proposed && make("p", { class: "proposal-banner" }, "This value rests on a proposal, not on a rule in force."),
    tree
      ? [
          make("p", {}, make("button", { type: "button", onclick: openAll }, "Open every step")),
          tree,
          make("p", { class: "quiet" }, `Rules: ${stepAt(root).revisions}.`),
          inputsOf(root),
          make("h3", {}, "To check it yourself"),
        ]
      : make("p", { class: "notice warning" }, "This trace was left out to keep the page small. This command gives it:"),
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
  const text = paths.length
    ? `It has a part in ${count(paths.length)} of the rows traced in this page${paths.length > links.length ? ", among them" : ""}:`
    : "It is not among the deciding steps of any trace in this page.";
  section.querySelector("[data-traces-of]").append(make("p", {}, text), make("ul", { class: "links" }, links));
  return section;
});
