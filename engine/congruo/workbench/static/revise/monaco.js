// The formula editor. No other file knows that it is Monaco, which the server takes from the package `rocher`.

import { make } from "/files/report/dom.js";
import { languageCode, say } from "/files/report/words.js";

/** @import { Mistake, Name } from "answers" */

/**
 * @typedef {object} EditorOptions
 * @property {string} label
 * @property {string} text
 * @property {boolean} isReadOnly
 * @property {(text: string) => void} onChange
 * @property {(links: string[]) => Promise<Name[]>} namesAfter
 * @property {(name: string) => Promise<{title: string, lines: string[]} | null>} explain
 * @property {(name: string) => unknown} goTo
 */

const LANGUAGE = "congruo";
const NAME = /[\p{L}_][\p{L}\d_]*(?:\.[\p{L}_][\p{L}\d_]*)*/gu;
/** @type {Record<string, string>} */
const ICONS = { function: "Function", word: "Keyword", link: "Reference", figure: "Constant" };
const TOKENS = [
  [/"[^"]*"|'[^']*'/, "string"],
  [/(?:if|then|else|and|or|not|in|is|known|missing|yes|no|where|otherwise|asc|desc)(?![\wÀ-ɏ])/, "keyword"],
  [/[A-Za-zÀ-ɏ_][\wÀ-ɏ]*/, "identifier"],
  [/\d[\d.:]*/, "number"],
];
const LOOK = {
  automaticLayout: true,
  fixedOverflowWidgets: true,
  folding: false,
  fontSize: 14,
  hover: { above: false },
  lineDecorationsWidth: 10,
  lineNumbers: "off",
  minimap: { enabled: false },
  occurrencesHighlight: "off",
  overviewRulerLanes: 0,
  padding: { top: 8, bottom: 8 },
  renderLineHighlight: "none",
  scrollBeyondLastLine: false,
  scrollbar: { alwaysConsumeMouseWheel: false },
  stickyScroll: { enabled: false },
  tabFocusMode: true,
  wordBasedSuggestions: "off",
  wordWrap: "on",
};

/** @type {Map<any, EditorOptions & {editor: any}>} by Monaco's model of the text */
const open = new Map();
/** @type {Promise<any> | undefined} */
let loading;

/** @param {string} name */
const loadScript = (name) =>
  new Promise((onload, onerror) =>
    document.head.append(make("script", { src: `/files/monaco/${name}`, onload, onerror })),
  );

/** Monaco comes as AMD modules, whose loader sets the globals `require` and `monaco`. */
async function load() {
  await loadScript("loader.js");
  const page = /** @type {any} */ (window);
  page.require.config({ paths: { vs: `${location.origin}/files/monaco` } });
  if (languageCode !== "en") {
    // Its own menus are translated too, in a file whose name its loader cannot work out.
    await loadScript(`nls.messages.${languageCode}.js.js`);
    page.require.config({ "vs/nls": { availableLanguages: { "*": `${languageCode}.js` } } });
  }
  await new Promise((resolve, reject) => page.require(["vs/editor/editor.main"], resolve, reject));
  const { languages } = page.monaco;
  languages.register({ id: LANGUAGE });
  languages.setMonarchTokensProvider(LANGUAGE, { tokenizer: { root: TOKENS } });
  languages.setLanguageConfiguration(LANGUAGE, { brackets: [["(", ")"]], wordPattern: /[\wÀ-ɏ]+/ });
  languages.registerHoverProvider(LANGUAGE, { provideHover });
  languages.registerCompletionItemProvider(LANGUAGE, {
    triggerCharacters: ["."],
    provideCompletionItems: (/** @type {any} */ model, /** @type {any} */ position) =>
      completions(model, position, languages.CompletionItemKind),
  });
  return page.monaco;
}

/**
 * The name at a position, with the links before it. There is none inside quotes.
 * @param {any} model
 * @param {any} position
 */
function nameAt(model, position) {
  const at = model.getOffsetAt(position);
  /** @type {string} */
  const text = model
    .getValue()
    .replace(/"[^"]*"|'[^']*'/g, (/** @type {string} */ quoted) => " ".repeat(quoted.length));
  const found = [...text.matchAll(NAME)].find(({ index, 0: name }) => index <= at && at <= index + name.length);
  if (!found) return null;
  const end = found[0].indexOf(".", at - found.index);
  return end < 0 ? found[0] : found[0].slice(0, end);
}

/**
 * A hover is Markdown, in which the rules' own words must stay text.
 * @param {string} text
 */
const asText = (text) => text.replaceAll("`", "").replace(/[!-/:-@[-`{-~]/g, "\\$&");

/**
 * @param {any} model
 * @param {any} position
 */
async function provideHover(model, position) {
  const name = nameAt(model, position);
  const found = name && (await open.get(model)?.explain(name));
  if (!found) return null;
  return { contents: [{ value: [`**${asText(found.title)}**`, ...found.lines.map(asText)].join("\n\n") }] };
}

/**
 * @param {any} model
 * @param {any} position
 * @param {Record<string, number>} icons
 */
async function completions(model, position, icons) {
  const { lineNumber } = position;
  const { startColumn, endColumn, word } = model.getWordUntilPosition(position);
  /** @type {string} */
  const before = model.getLineContent(lineNumber).slice(0, startColumn - 1);
  const isInFigure = /^\d/.test(word) || /\d(\.| +)$/.test(before.replace(NAME, "name"));
  if (isInFigure) return { suggestions: [] };
  const links = (before.match(/(?:[\p{L}_][\p{L}\d_]*\.)+$/u)?.[0] ?? "").split(".").slice(0, -1);
  const names = (await open.get(model)?.namesAfter(links)) ?? [];
  const range = { startLineNumber: lineNumber, endLineNumber: lineNumber, startColumn, endColumn };
  const suggestions = names.map(({ name, kind, holds, says }) => ({
    label: { label: name, description: holds },
    kind: icons[ICONS[kind] ?? "Field"],
    documentation: says,
    insertText: name,
    range,
  }));
  return { suggestions };
}

/**
 * @param {HTMLElement} element
 * @param {EditorOptions} options
 */
export async function openEditor(element, options) {
  loading ??= load();
  const monaco = await loading;
  closeThoseGone();
  const model = monaco.editor.createModel(options.text, LANGUAGE);
  model.setEOL(monaco.editor.EndOfLineSequence.LF);
  const editor = monaco.editor.create(element, {
    ...LOOK,
    model,
    ariaLabel: options.label,
    readOnly: options.isReadOnly,
  });
  open.set(model, { ...options, editor });

  function fit() {
    element.style.height = `${Math.max(editor.getContentHeight(), 60) + 2}px`;
  }

  /** @param {any} position */
  function goTo(position) {
    const name = position && nameAt(model, position);
    if (name) options.goTo(name);
  }

  fit();
  editor.onDidContentSizeChange(fit);
  model.onDidChangeContent(() => options.onChange(model.getValue(monaco.editor.EndOfLinePreference.LF)));
  editor.onMouseUp((/** @type {any} */ { event, target }) => (event.ctrlKey || event.metaKey) && goTo(target.position));
  editor.addAction({
    id: "definition",
    label: say("Go to definition"),
    keybindings: [monaco.KeyCode.F12],
    contextMenuGroupId: "navigation",
    run: () => goTo(editor.getPosition()),
  });

  /** @param {Mistake[]} underlines whose ends count characters */
  function underline(underlines) {
    if (model.isDisposed()) return;
    const characters = [...model.getValue()];
    /** @param {number} count Monaco counts UTF-16 units */
    const positionAfter = (count) => model.getPositionAt(characters.slice(0, count).join("").length);
    const markers = underlines.map(({ start, end, message, hint, stops }) => ({
      ...monaco.Range.fromPositions(positionAfter(start), positionAfter(end)),
      message: `${message} ${hint}`,
      severity: stops ? monaco.MarkerSeverity.Error : monaco.MarkerSeverity.Warning,
    }));
    monaco.editor.setModelMarkers(model, LANGUAGE, markers);
  }

  return { underline };
}

function closeThoseGone() {
  for (const [model, { editor }] of open) {
    if (editor.getContainerDomNode().isConnected) continue;
    open.delete(model);
    editor.dispose();
    model.dispose();
  }
}
