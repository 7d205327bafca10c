// Lists from which to pick the file, sheet or column that was not recognised. The picks are entries of a layout.

import { field, make } from "../dom.js";

/** @import { Offer, Reading } from "./reading.js" */
/** @typedef {Record<string, Record<string, any>>} Picks */
/** @typedef {{element: HTMLElement, addTo: (entry: Record<string, any>) => void}} Picker */

const BLANK = "FILL IN";
/** @type {Record<string, string>} */
const EXAMPLES = { date: "2025-03-12", time: "D-1 16:30", number: "1234.5" };

/**
 * @param {string} label
 * @param {[string, string][]} choices each one's value and words
 * @param {string} guess
 */
function list(label, choices, guess) {
  return make(
    "select",
    {},
    new Option(label, ""),
    choices.map(([value, words]) => new Option(words, value, false, value === guess)),
  );
}

/**
 * @param {Offer} offer
 * @param {string} nothing the words for no pick
 * @returns {Picker}
 */
function sourcePicker({ entry, sources }, nothing) {
  const guess = entry.from && entry.from !== BLANK ? entry.from : "";
  const names = [...new Set([guess, ...sources].filter(Boolean))];
  const select = list(
    nothing,
    names.map((name) => [name, name]),
    guess,
  );
  function addTo(/** @type {Record<string, any>} */ picked) {
    if (select.value) picked.from = select.value;
  }
  return { element: field("File or sheet", select), addTo };
}

/**
 * @param {Offer} offer
 * @param {string} column
 * @param {string} says
 * @param {string} nothing
 * @returns {Picker}
 */
function columnPicker({ entry, missing, headers }, column, says, nothing) {
  const guessed = entry.columns?.[column];
  const role = Object.keys(entry.across ?? {}).find((each) => entry.across[each] === column);
  /** @type {[string, string][]} */
  const choices = headers.map((header) => [`columns:${header}`, header]);
  if (typeof guessed === "object") choices.push(["parts:", Object.values(guessed).join(" with ")]);
  choices.push(["fixed:", "One value for every row…"]);
  if (headers.length > 1)
    choices.push(
      ["across:headers", "The headers of the remaining columns"],
      ["across:cells", "The cells under those headers"],
    );
  const guesses = [
    role && `across:${role}`,
    entry.fixed?.[column] && "fixed:",
    typeof guessed === "object" && "parts:",
  ];
  const select = list(nothing, choices, guesses.find(Boolean) || `columns:${guessed}`);
  const value = make("input", {
    type: "text",
    "aria-label": `The value of ${column}`,
    placeholder: EXAMPLES[missing[column]],
  });
  function showValue() {
    value.hidden = select.value !== "fixed:";
    value.required = !value.hidden;
  }
  select.addEventListener("change", showValue);
  showValue();

  function addTo(/** @type {Record<string, any>} */ picked) {
    const [kind, ...rest] = select.value.split(":");
    if (kind === "across") picked.across = { ...picked.across, [rest[0]]: column };
    else if (kind === "fixed") picked.fixed = { ...picked.fixed, [column]: value.value };
    else if (kind) picked.columns = { ...picked.columns, [column]: kind === "parts" ? guessed : rest.join(":") };
  }
  return { element: make("div", {}, field(column, select, says), value), addTo };
}

/**
 * @param {Offer[]} offers
 * @param {Reading["says"]} says
 * @param {Picks} earlier
 * @param {(picks: Picks) => unknown} submit
 * @param {string} nothing
 */
export function picksForm(offers, says, earlier, submit, nothing = "Choose…") {
  const groups = offers.map((offer) => {
    const columns = new Set([...Object.keys(offer.missing), ...Object.keys(offer.entry.columns ?? {})]);
    const pickers = offer.sources.length
      ? [sourcePicker(offer, nothing)]
      : [...columns].map((column) => columnPicker(offer, column, says[offer.table]?.[column], nothing));
    const question = offer.sources.length ? "Where is the table" : "Where are these columns of";
    const legend = make("legend", {}, `${question} `, make("b", {}, offer.table), "?");
    return {
      table: offer.table,
      pickers,
      element: make(
        "fieldset",
        {},
        legend,
        make(
          "div",
          { class: "fields" },
          pickers.map(({ element }) => element),
        ),
      ),
    };
  });

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    const picks = structuredClone(earlier);
    for (const { table, pickers } of groups) {
      const entry = picks[table] ?? {};
      for (const picker of pickers) picker.addTo(entry);
      if (Object.keys(entry).length) picks[table] = entry;
    }
    submit(picks);
  }
  const button = make("button", { class: "primary" }, "Read them this way");
  return make(
    "form",
    { class: "picks", onsubmit },
    groups.map(({ element }) => element),
    make("div", { class: "actions" }, button),
  );
}
