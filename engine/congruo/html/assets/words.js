// The sentences, numbers and dates of a page's scripts, in the language that the page was made in.
// A template is always a literal, since it is also the sentence's key in the catalogue beside the script.

/** @type {{code: string, zone?: string | null, sentences: Record<string, string[]>}} */
const LANGUAGE = JSON.parse(document.getElementById("language")?.textContent ?? '{"code": "en", "sentences": {}}');
const LOCALE = LANGUAGE.code === "en" ? "en-GB" : LANGUAGE.code;
const PLACEHOLDER = /\{(\w+)\}/;
const WRITTEN_VALUE = new RegExp(
  [
    /"[^"]*"/,
    /(?<![\w.])(?<day>\d{4}-\d\d-\d\d)(?:[T ](?<clock>\d\d:\d\d)(?<seconds>:\d\d(?:\.\d+)?)?(?<offset>[-+]\d\d:\d\d)?)?/,
    /(?<![\w.])(?<number>\d+(?:,\d{3})*(?:\.\d+)?)/,
    /(?<![\w.])(?<euros>EUR\b)/,
    /(?<comma>,(?= ))/,
  ]
    .map((part) => part.source)
    .join("|"),
  "g",
);
const READERS_CLOCK = new Intl.DateTimeFormat("en-GB", { timeZone: LANGUAGE.zone ?? "UTC", timeStyle: "short" });
const HOUR = 3_600_000;

export const languageCode = LANGUAGE.code;

/** @param {number} number */
export const count = (number) => number.toLocaleString(LOCALE, { useGrouping: true });

/**
 * @param {string} template
 * @param {Record<string, any>} values
 */
function sentenceParts(template, values) {
  const shown = (/** @type {any} */ value) => (typeof value === "number" ? count(value) : value);
  return template.split(PLACEHOLDER).map((part, place) => (place % 2 ? shown(values[part]) : part));
}

/** @param {string} template */
const formsOf = (template) => (Object.hasOwn(LANGUAGE.sentences, template) ? LANGUAGE.sentences[template] : []);

/**
 * A whole sentence or label with named values, some of which may be elements. A number is written as a count.
 * @param {string} template
 * @param {Record<string, any>} values
 * @returns {any[]} texts and elements, for `make`
 */
export function sayWith(template, values) {
  return sentenceParts(formsOf(template)[0] ?? template, values);
}

/**
 * A whole sentence or label with named values, as text.
 * @param {string} template
 * @param {Record<string, string | number | null | undefined>} [values]
 */
export function say(template, values = {}) {
  return sentenceParts(formsOf(template)[0] ?? template, values).join("");
}

/**
 * The sentence that suits a count. Both templates may name `{count}`.
 * @param {number} number
 * @param {string} one
 * @param {string} several
 * @param {Record<string, string | number | null | undefined>} [values]
 */
export function plural(number, one, several, values = {}) {
  const form = number === 1 ? 0 : 1;
  return sentenceParts(formsOf(one)[form] ?? [one, several][form], { count: number, ...values }).join("");
}

/**
 * Rewrites the numbers, dates and times of a text that holds them as a formula does. It is the twin of
 * `Language.notation` in Python, and a test holds the two equal. Never give it a name, or a user's own text.
 * @param {string} text
 */
export function notation(text) {
  if (LANGUAGE.code === "en") return text;
  return text.replace(WRITTEN_VALUE, (whole, ...rest) => {
    const { day, clock, seconds, offset, number, euros, comma } = rest.at(-1);
    if (number) return whole.replace(/[.,]/g, (mark) => (mark === "." ? "," : "."));
    if (!day) return euros ? "€" : comma ? ";" : whole;
    const date = day.split("-").reverse().join("/");
    if (!clock) return date;
    const exactly = seconds && seconds !== ":00" ? seconds.replace(".", ",") : "";
    const isPlain = !offset || isToldByReadersClocks(Date.parse(`${day}T${clock}${offset}`), clock);
    const zone = offset === "+00:00" ? "UTC" : `UTC${offset}`;
    return `${date} ore ${clock}${exactly}${isPlain ? "" : ` (${zone})`}`;
  });
}

/**
 * Whether the readers' clocks show this time at this instant, and neither an hour before nor an hour after.
 * @param {number} instant
 * @param {string} clock
 */
function isToldByReadersClocks(instant, clock) {
  const shows = (/** @type {number} */ shift) => READERS_CLOCK.format(instant + shift) === clock;
  return shows(0) && !shows(-HOUR) && !shows(HOUR);
}
