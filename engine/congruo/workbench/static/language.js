// The switch between English and Italian, which loads the page again, and values as the page's language writes them.

import { button, make, words } from "/files/report/dom.js";
import { languageCode, notation, say } from "/files/report/words.js";

const KEY = "congruo-carried";
const YEAR_IN_SECONDS = 365 * 24 * 60 * 60;
const PLAIN_NUMBER = /^-?\d+(\.\d+)?$/;
const PLAIN_DAY = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?([-+]\d\d:\d\d)?)?$/;

/** @type {Map<string, {owner: Element, read: () => unknown}>} */
const carriers = new Map();
/** @type {Record<string, any>} */
const arrived = JSON.parse(sessionStorage.getItem(KEY) ?? "{}");
sessionStorage.removeItem(KEY);

/**
 * Has what a form holds outlast a switch of language, if the form is on the page then.
 * @param {string} name
 * @param {Element} owner
 * @param {() => unknown} read
 */
export const carry = (name, owner, read) => void carriers.set(name, { owner, read });

/**
 * Gives, once, what a form held before the language was switched.
 * @param {string} name
 */
export function carried(name) {
  const held = arrived[name];
  delete arrived[name];
  return held;
}

/**
 * The button that names the other language. The server reads the choice from a cookie.
 * @param {() => Promise<boolean>} settle confirms what is being typed, and is false while that needs the user
 */
export function languageSwitch(settle) {
  const [code, name] = languageCode === "it" ? ["en", "English"] : ["it", "Italiano"];
  async function change() {
    if (!(await settle())) return;
    const forms = [...carriers].filter(([, { owner }]) => owner.isConnected);
    sessionStorage.setItem(KEY, JSON.stringify(Object.fromEntries(forms.map(([form, { read }]) => [form, read()]))));
    // biome-ignore lint/suspicious/noDocumentCookie: not every browser has the Cookie Store API yet
    document.cookie = `congruo-language=${code}; max-age=${YEAR_IN_SECONDS}; path=/; samesite=lax`;
    location.reload();
  }
  const control = Object.assign(button(name, change), { id: "switch", lang: code });
  control.addEventListener("mousedown", (event) => event.preventDefault()); // a cell keeps the cursor, for `settle`
  return control;
}

/**
 * Makes an address answer in this page's language, whatever another tab has chosen since.
 * @param {string} path
 */
export const inLanguage = (path) => `${path}${path.includes("?") ? "&" : "?"}lang=${languageCode}`;

/**
 * Writes a plain value for the reader. A text, and whatever somebody typed in another way, stays as it is.
 * @param {string} value
 * @param {string} kind its column's
 */
export function shownValue(value, kind) {
  if (kind === "yes/no") return { yes: say("yes"), no: say("no") }[value] ?? value;
  const plain = kind === "date" || kind === "time" ? PLAIN_DAY : PLAIN_NUMBER;
  return kind !== "text" && plain.test(value) ? notation(value) : value;
}

/**
 * A field that shows a plain value in the reader's notation. `read` gives that same value until it is typed over.
 * @param {string | null | undefined} value
 * @param {string} kind
 * @param {Parameters<typeof make>[1]} [attributes]
 */
export function valueInput(value, kind, attributes = {}) {
  const input = make("input", { type: "text", value: shownValue(value ?? "", kind), ...attributes });
  const isTyped = () => input.value.trim() !== input.defaultValue;
  return { input, isTyped, read: () => (isTyped() ? input.value.trim() : (value ?? "")) };
}

/**
 * A browser's own field for a day puts the month where its locale has it, so the Italian page takes the day as text.
 * @param {string | undefined} day
 * @param {Parameters<typeof make>[1]} attributes
 */
export function dayInput(day, attributes) {
  const look = languageCode === "en" ? { type: "date" } : { size: 10, placeholder: say("YYYY-MM-DD") };
  return valueInput(day, "date", { ...look, ...attributes });
}

/** @type {Map<string, string>} */
const labels = new Map();

/** @param {Record<string, string>} more what the reader calls some tables, columns, codes and readings */
export function learnLabels(more) {
  for (const [name, label] of Object.entries(more)) labels.set(name, label);
}

/** @param {string} name */
export const labelOf = (name) => labels.get(name) ?? words(name);

/**
 * Where English shows a name as programs write it, other languages show its label.
 * @param {string} name
 */
export const called = (name) => (languageCode === "en" ? name : (labels.get(name) ?? name));

/**
 * A name that the reader must also know as files have it.
 * @param {string} name
 */
export const withLabel = (name) => (called(name) === name ? name : `${called(name)} · ${name}`);

/**
 * @param {string | null} column
 * @param {string} value stays as it is unless it is one of that column's codes
 */
export const codeName = (column, value) =>
  languageCode === "en" ? value : (labels.get(`${column}=${value}`) ?? value);

/**
 * Gives the codes that the reader means by some labels. Anything else stays as it was typed.
 * @param {string} column
 * @param {string} typed may list several, with semicolons
 */
export function codesTyped(column, typed) {
  const prefix = `${column}=`;
  const codes = [...labels.keys()].filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
  /** @param {string} text */
  function codeOf(text) {
    const meant = codes.filter((code) => codeName(column, code).toLowerCase() === text.trim().toLowerCase());
    return meant.length === 1 && !codes.includes(text) ? meant[0] : text;
  }
  return typed.split(";").map(codeOf).join(";");
}
