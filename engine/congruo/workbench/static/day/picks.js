// Lists from which to pick how the files are read, and questions about what could be read in two ways.
// Each form starts from the layout in force, and gives a whole layout back.

import { make, words } from "/files/report/dom.js";
import { notation, say } from "/files/report/words.js";
import { field, figureInput, selectOf } from "../forms.js";
import { withLabel } from "../language.js";
import { prose, refusalNotice, workspace } from "../server.js";

/** @import { HowRead, OpenQuestion, PickableColumn, PickableSource, PickableTable } from "answers" */

/** @typedef {Record<string, any>} Entries a layout, or what one says about a table */
/** @typedef {{element: HTMLElement, writeTo: (entries: Entries) => unknown}} Picker */

/** @type {Record<string, string>} */
const EXAMPLES = { date: notation("2025-03-12"), time: "D-1 16:30", number: notation("1234.5") };
/** @type {Record<string, string>} */
const ROUNDINGS = {
  up: say("up"),
  down: say("down"),
  toward_zero: say("toward zero"),
  away_from_zero: say("away from zero"),
  half_up: say("half up"),
  half_even: say("half even"),
};
const PICKED = ["from", "sheet", "columns", "fixed", "across", "reverse_sign", "scale", "round"];

/** A layout may give one value where it could give a list. */
const asList = (/** @type {string | string[]} */ value = []) => [value].flat();

/**
 * As the server joins a layout: mappings merge, and lists grow.
 * @type {(under: any, over: any) => any}
 */
function joined(under, over) {
  if (under === undefined || typeof over === "string") return over;
  if (Array.isArray(over)) return [...new Set([under, over].flat())];
  const entries = Object.entries(over).map(([key, value]) => [key, joined(under[key], value)]);
  return { ...under, ...Object.fromEntries(entries) };
}

/** @type {(entries: Entries, more: Entries) => Entries} */
const addTo = (entries, more) => Object.assign(entries, joined(entries, more));

/**
 * A list whose choices are pieces of a layout. What the layout says now is always among them.
 * @param {string} name
 * @param {{label: string, entries: Entries}[]} choices
 * @param {Entries} present
 */
function entriesList(name, choices, present) {
  const options = Object.fromEntries(choices.map(({ label, entries }) => [JSON.stringify(entries), label]));
  options[JSON.stringify(present)] ??= inWords(present);
  const select = selectOf(options, JSON.stringify(present), { name });
  return { select, chosen: () => /** @type {Entries} */ (JSON.parse(select.value)) };
}

/** @type {(value: any) => string} */
const inWords = (value) => (typeof value === "string" ? value : Object.values(value).map(inWords).join(", "));

/**
 * @param {PickableTable} table
 * @param {PickableSource[]} sources
 * @param {Entries} own
 * @returns {Picker}
 */
function sourcePicker(table, sources, own) {
  const guess = sources.find(({ entries }) => entries.from === table.guess?.from && !entries.sheet)?.entries;
  const names = asList(own.from);
  const present = { from: names.length > 1 ? names : names[0], sheet: own.sheet };
  let usual = table.is_optional ? say("Not given") : say("Choose…");
  if (table.source || own.from)
    usual = own.from ? say("Find it by its name") : say("{name} (recognised)", { name: table.source });
  const choices = [{ label: usual, entries: {} }, ...sources];
  const { select, chosen } = entriesList(table.name, choices, guess ?? JSON.parse(JSON.stringify(present)));
  const element = make("div", { class: table.guess?.from && "missing" }, field(say("File or sheet"), select));
  return { element, writeTo: (entries) => addTo(entries, chosen()) };
}

/**
 * What some entries say of where one column is. The value of a fixed column has a field of its own.
 * @param {Entries} entries
 * @param {string} column
 */
function placeOfColumn({ columns, fixed, across = {} }, column) {
  const role = Object.keys(across).find((each) => across[each] === column);
  if (role) return { across: { [role]: column } };
  if (fixed?.[column]) return { fixed: { [column]: "" } };
  return columns?.[column] && columns[column] !== "FILL IN" ? { columns: { [column]: columns[column] } } : null;
}

/**
 * @param {PickableTable} table
 * @param {PickableColumn} column
 * @param {Entries} own
 * @param {string[]} roundings
 * @returns {Picker}
 */
function columnPicker(table, { name, kind, unit, says, header, is_missing }, own, roundings) {
  const picked = placeOfColumn(own, name);
  let usual = is_missing ? say("Choose…") : say("Not given");
  if (header || picked) usual = picked ? say("Find it by its name") : say("{name} (recognised)", { name: header });
  const choices = [
    { label: usual, entries: {} },
    ...table.headers.map((label) => ({ label, entries: { columns: { [name]: label } } })),
    { label: say("One value for every row…"), entries: { fixed: { [name]: "" } } },
    { label: say("The headers of the remaining columns"), entries: { across: { headers: name } } },
    { label: say("The cells under those headers"), entries: { across: { cells: name } } },
  ];
  const present = picked ?? placeOfColumn(table.guess ?? {}, name) ?? {};
  const { select, chosen } = entriesList(`${table.name}.${name}`, choices, present);
  const label = say("The value of {name}", { name });
  const { input: value, read } = figureInput(
    { value: own.fixed?.[name], kind, unit },
    { "aria-label": label, placeholder: EXAMPLES[kind] },
  );
  function showValue() {
    value.hidden = !chosen().fixed;
    value.required = !value.hidden;
  }
  select.addEventListener("change", showValue);
  showValue();
  const conversion = ["number", "fraction"].includes(kind) ? conversionPicker(table.name, name, own, roundings) : null;

  /** @param {Entries} entries */
  async function writeTo(entries) {
    addTo(entries, chosen().fixed ? { fixed: { [name]: await read() } } : chosen());
    await conversion?.writeTo(entries);
  }
  const list = field(unit ? `${withLabel(name)} (${notation(unit)})` : withLabel(name), select);
  const help = make("small", { class: "quiet" }, says);
  return { element: make("div", { class: is_missing && "missing" }, list, value, conversion?.element, help), writeTo };
}

/**
 * The sign, the scale and the rounding of a column of numbers.
 * @param {string} table
 * @param {string} column
 * @param {Entries} own
 * @param {string[]} roundings
 * @returns {Picker}
 */
function conversionPicker(table, column, own, roundings) {
  const name = `${table}.${column}`;
  const sign = make("input", {
    type: "checkbox",
    name: `${name}.sign`,
    checked: asList(own.reverse_sign).includes(column),
  });
  const scale = figureInput({ value: own.scale?.[column], kind: "number" }, { name: `${name}.scale`, size: 6 });
  const directions = Object.fromEntries(roundings.map((each) => [each, ROUNDINGS[each]]));
  const round = selectOf({ "": say("never"), ...directions }, own.round?.[column], { name: `${name}.round` });

  /** @param {Entries} entries */
  async function writeTo(entries) {
    const factor = await scale.read();
    if (sign.checked) addTo(entries, { reverse_sign: [column] });
    if (factor) addTo(entries, { scale: { [column]: factor } });
    if (round.value) addTo(entries, { round: { [column]: round.value } });
  }
  const labels = [
    make("label", {}, sign, " ", say("Reverse the sign")),
    make("label", {}, say("Multiply by"), " ", scale.input),
    make("label", {}, say("Round"), " ", round),
  ];
  return { element: make("div", { class: "conversion" }, labels), writeTo };
}

/**
 * A box that puts some entries in the layout while it is ticked.
 * @param {string} label
 * @param {Entries} own
 * @param {boolean} checked
 * @returns {Picker}
 */
function tickPicker(label, own, checked) {
  const box = make("input", { type: "checkbox", checked });
  const element = make("label", { class: "line" }, box, " ", label);
  return { element, writeTo: (entries) => box.checked && addTo(entries, own) };
}

/**
 * What the form has no field for stays as it is: the columns of a table whose file is not found, or of other revisions.
 * @param {PickableTable} table
 * @param {Entries} own
 * @param {PickableColumn[]} shown
 */
function withoutPicks(table, own, shown) {
  const names = shown.map(({ name }) => name);
  const converted = shown.filter(({ kind }) => ["number", "fraction"].includes(kind)).map(({ name }) => name);
  /** @type {(key: string, without: string[]) => Entries} */
  const rest = (key, without) =>
    Object.fromEntries(Object.entries(own[key] ?? {}).filter(([name]) => !without.includes(name)));
  const kept = {
    columns: rest("columns", names),
    fixed: rest("fixed", names),
    across: table.headers.length ? {} : (own.across ?? {}),
    reverse_sign: asList(own.reverse_sign).filter((name) => !converted.includes(name)),
    scale: rest("scale", converted),
    round: rest("round", converted),
  };
  return Object.fromEntries(Object.entries(kept).filter(([, value]) => Object.keys(value).length));
}

/**
 * @param {PickableTable} table
 * @param {HowRead} reading
 * @returns {Picker}
 */
function tablePicker(table, { layout, sources, roundings }) {
  const own = layout[table.name] ?? {};
  const shown = table.headers.length ? table.columns : [];
  const lists = [
    sourcePicker(table, sources, own),
    ...shown.map((column) => columnPicker(table, column, own, roundings)),
  ];
  const answers = Object.keys(own)
    .filter((key) => !PICKED.includes(key))
    .map((key) => tickPicker(`${words(key)}: ${inWords(own[key])}`, { [key]: own[key] }, true));

  /** @param {Entries} picks */
  async function writeTo(picks) {
    const entries = withoutPicks(table, own, shown);
    for (const picker of [...lists, ...answers]) await picker.writeTo(entries);
    if (Object.keys(entries).length) picks[table.name] = entries;
    else delete picks[table.name];
  }
  const about = { table: withLabel(table.name), source: table.source };
  let title = table.source ? say("{table}, from {source}", about) : say("{table}, not given", about);
  if (table.guess)
    title = table.guess.from
      ? say("Where is the table {table}?", about)
      : say("Where are the marked columns of {table}?", about);
  const element = make(
    "details",
    { open: Boolean(table.guess) || (!table.source && Boolean(own.from)), "data-table": table.name },
    make("summary", {}, title),
    make("div", { class: "fields" }, elementsOf(lists)),
    answers.length > 0 && make("p", { class: "quiet" }, say("The layout also says this. Untick what is wrong.")),
    elementsOf(answers),
  );
  return { element, writeTo };
}

const elementsOf = (/** @type {Picker[]} */ pickers) => pickers.map(({ element }) => element);

/**
 * The tables that lack something come first, and open.
 * @param {HowRead} reading
 * @param {(picks: Entries) => unknown} submit
 */
export function picksForm(reading, submit) {
  const { ignore, ...layout } = reading.layout;
  const tables = reading.tables
    .toSorted((one, other) => Number(!one.guess) - Number(!other.guess))
    .map((table) => tablePicker(table, reading));
  const ignored = asList(ignore);
  const spare = [...ignored, ...reading.unused].map((name) =>
    tickPicker(name, { ignore: [name] }, ignored.includes(name)),
  );
  const trouble = make("div");

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    const picks = { ...layout };
    try {
      for (const picker of [...tables, ...spare]) await picker.writeTo(picks);
      submit(picks);
    } catch (error) {
      trouble.replaceChildren(refusalNotice(error));
    }
  }
  return make(
    "form",
    { class: "picks", onsubmit },
    elementsOf(tables),
    spare.length > 0 &&
      make("fieldset", {}, make("legend", {}, say("Which files or sheets play no part?")), elementsOf(spare)),
    trouble,
    make("div", { class: "actions" }, make("button", { class: "primary" }, say("Read them this way"))),
  );
}

/**
 * @param {OpenQuestion} question
 * @param {number} number
 */
function questionFields({ message, where, meanings }, number) {
  const choices = meanings.map(({ says, entries }, value) => {
    if (!entries) return make("p", { class: "quiet" }, prose(says));
    const radio = make("input", { type: "radio", name: `question-${number}`, value, required: true });
    return make("label", { class: "line" }, radio, " ", prose(says));
  });
  return make("fieldset", {}, make("legend", {}, where), make("p", {}, prose(message)), choices);
}

/**
 * No answer is ticked beforehand, since that would be a guess.
 * @param {HowRead} reading
 * @param {string} usualName the name under which to save the layout
 * @param {(picks: Entries, name: string) => unknown} submit
 */
export function questionsForm({ questions, layout }, usualName, submit) {
  const name = make("input", { type: "text", value: usualName });
  const help = say("It is kept in the project, and chosen for you next time. Leave this empty to save nothing.");

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    const ticked = new FormData(form);
    const answers = questions.map(({ meanings }, number) => meanings[Number(ticked.get(`question-${number}`))].entries);
    submit(answers.reduce(joined, layout) ?? {}, workspace.project ? name.value.trim() : "");
  }

  /** @type {HTMLFormElement} */
  const form = make(
    "form",
    { class: "picks questions", onsubmit },
    questions.map(questionFields),
    workspace.project && field(say("Save the answers in the layout"), name, help),
    make("div", { class: "actions" }, make("button", { class: "primary" }, say("Read them this way"))),
  );
  return form;
}
