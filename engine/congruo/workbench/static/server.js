// Calls to the server, and how their refusals and their progress are shown.

import { byId, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { inLanguage } from "./language.js";

/** @import { Answers, RefusedDay, WrongBase } from "answers" */

/** What the server answers to bad input. One with no problems means that the user cancelled. */
export class Refusal extends Error {
  /** @param {Pick<RefusedDay, "problems"> & Partial<RefusedDay>} answer */
  constructor(answer) {
    super(answer.problems[0]?.message ?? say("Cancelled."));
    this.problems = answer.problems;
    this.omitted = answer.omitted ?? 0;
    this.reading = answer.reading ?? null;
  }

  /**
   * One that the page makes by itself.
   * @param {string} message
   */
  static of = (message) => new Refusal({ problems: [{ code: "usage", message, hint: "", where: "", place: null }] });
}

let workspaceId = "";

/**
 * Fills in a route's path. A value that the path does not name goes into the query.
 * @template {keyof Answers} Path
 * @param {Path} path
 * @param {Record<string, string | number>} values
 */
export function route(path, values) {
  const texts = Object.entries(values).map(([name, value]) => [name, String(value)]);
  const query = new URLSearchParams(texts.filter(([name]) => !path.includes(`{${name}}`)));
  const filled = path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(values[name]));
  return /** @type {Path} */ (query.size ? `${filled}?${query}` : filled);
}

/**
 * A GET, or with a `body` a POST. The answer has the type that the route declares.
 * @template {keyof Answers} Path
 * @param {Path} path
 * @param {object | FormData} [body]
 * @param {string} [method]
 * @returns {Promise<Answers[Path]>}
 */
export async function call(path, body, method = body ? "POST" : "GET") {
  const isJson = body && !(body instanceof FormData);
  const headers = { "Congruo-Workspace": workspaceId, ...(isJson && { "Content-Type": "application/json" }) };
  let response, answer;
  try {
    response = await fetch(inLanguage(path), {
      method,
      headers,
      body: isJson ? JSON.stringify(body) : /** @type {FormData} */ (body),
    });
    answer = await response.json();
  } catch {
    const hint = say("Check that the window in which you started congruo is still open.");
    throw new Refusal({
      problems: [{ code: "", message: say("congruo did not answer."), hint, where: "", place: null }],
    });
  }
  if (!response.ok) throw new Refusal(answer);
  return answer;
}

/** What the server worked on when the page was opened. Once that has changed, it refuses the page's calls. */
export const workspace = await call("/ui/project");
workspaceId = workspace.id;

/**
 * Calls a route that starts a job, and gives its result. If it takes a while, its progress and a Cancel button show.
 * @template {keyof Answers} Path
 * @param {string} label
 * @param {Path} path
 * @param {object | FormData} body
 * @param {AbortSignal} [signal] cancels it too, as when newer input makes it needless
 * @returns {Promise<Answers[Path] extends {result: infer Result} ? NonNullable<Result> : never>}
 */
export async function work(label, path, body, signal) {
  let isCancelled = false;
  const [text, bar] = [make("span", {}, label), make("progress", { "aria-label": label })];
  const cancel = make("button", { type: "button", onclick: () => (isCancelled = true) }, say("Cancel"));
  const notice = make("div", { class: "job" }, text, bar, cancel);
  // Nothing behind an open dialog can be clicked or tabbed to.
  const timer = setTimeout(
    () => ([...document.querySelectorAll(":modal")].at(-1) ?? byId("working")).append(notice),
    300,
  );
  try {
    let status = /** @type {Answers["/ui/jobs/{id}"]} */ (await call(path, body));
    const job = route("/ui/jobs/{id}", { id: status.job });
    while (!status.finished && !isCancelled && !signal?.aborted) {
      if (status.progress) {
        text.textContent = `${label}: ${status.progress.what}`;
        if (status.progress.done) Object.assign(bar, { max: status.progress.total, value: status.progress.done });
        else bar.removeAttribute("value"); // it then moves to and fro, where an empty bar would look stuck
      }
      status = await call(job);
    }
    if (!status.finished) await call(job, undefined, "DELETE");
    if (isCancelled || signal?.aborted) throw new Refusal({ problems: [] });
    return status.result;
  } finally {
    clearTimeout(timer);
    notice.remove();
  }
}

/** Gives a function that cancels the work of its last call, and returns the signal for the next work. */
export function superseding() {
  let latest = new AbortController();
  return () => {
    latest.abort();
    latest = new AbortController();
    return latest.signal;
  };
}

/**
 * A refusal for the user to read. Any other error is ours, and is thrown again.
 * @param {unknown} error
 */
export function refusalNotice(error) {
  if (!(error instanceof Refusal)) throw error;
  if (!error.problems.length) return make("p", { class: "quiet" }, say("Cancelled."));
  const problems = error.problems.map(({ where, place, message, hint, rebase }) =>
    make(
      "p",
      {},
      where &&
        make(
          "b",
          {},
          place && "line" in place
            ? say("{file}, line {line}", { file: baseName(place.file), line: String(place.line) })
            : where,
          ": ",
        ),
      prose(message),
      hint && !(rebase && workspace.project) && make("span", { class: "line quiet" }, prose(hint)),
      rebase && rebaseButton(rebase),
    ),
  );
  const more = error.omitted > 0 && make("p", {}, say("And {count} more.", { count: error.omitted }));
  return make("div", { class: "notice problems", role: "alert" }, problems, more);
}

/**
 * The way out wherever a wrong base is refused.
 * @param {WrongBase} target
 */
export function rebaseButton(target) {
  async function onclick() {
    control.closest("dialog")?.close();
    (await import("./revise/rebasing.js")).askRebase(target);
  }
  /** @type {HTMLElement} */
  const control = make("button", { type: "button", onclick }, say("Rebase {revision}…", { revision: target.revision }));
  return Boolean(workspace.project) && control;
}

export const baseName = (/** @type {string} */ path) => path.split(/[\\/]/).pop();

/**
 * A message of the engine's, with what stands between backquotes as code.
 * @param {string} text
 */
export const prose = (text) => text.split("`").map((part, n) => (n % 2 ? make("code", {}, part) : part));

/** @param {string} html from one of the server's templates, which escape all text */
export function parsed(html) {
  return make("div", {}, [...new DOMParser().parseFromString(html, "text/html").body.children]);
}
