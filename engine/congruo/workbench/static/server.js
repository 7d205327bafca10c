// Calls to the server, and how their refusals and their progress are shown.

import { byId, make, prose } from "./dom.js";

/** @typedef {{code: string, message: string, hint: string, where: string, place: Record<string, any> | null}} Problem */

/** What the server answers to bad input. One with no problems means that the user cancelled. */
export class Refusal extends Error {
  /** @param {{problems: Problem[], omitted?: number}} answer */
  constructor(answer) {
    super(answer.problems[0]?.message ?? "Cancelled.");
    this.problems = answer.problems;
    this.omitted = answer.omitted ?? 0;
  }

  /**
   * One that the page makes by itself.
   * @param {string} message
   */
  static of = (message) => new Refusal({ problems: [{ code: "usage", message, hint: "", where: "", place: null }] });
}

/**
 * A GET, or with a `body` a POST.
 * @param {string} path
 * @param {object | FormData} [body]
 * @param {string} [method]
 * @returns {Promise<any>}
 */
export async function call(path, body, method = body ? "POST" : "GET") {
  const isJson = body && !(body instanceof FormData);
  const headers = isJson ? { "Content-Type": "application/json" } : undefined;
  let response, answer;
  try {
    response = await fetch(path, {
      method,
      headers,
      body: isJson ? JSON.stringify(body) : /** @type {FormData} */ (body),
    });
    answer = await response.json();
  } catch {
    const hint = "Check that the window in which you started congruo is still open.";
    throw new Refusal({ problems: [{ code: "", message: "congruo did not answer.", hint, where: "", place: null }] });
  }
  if (!response.ok) throw new Refusal(answer);
  return answer;
}

/**
 * Calls a route that starts a job, and gives its result. If it takes a while, its progress and a Cancel button show.
 * @param {string} label
 * @param {string} path
 * @param {object | FormData} body
 * @param {AbortSignal} [signal] cancels it too, as when newer input makes it needless
 * @returns {Promise<any>}
 */
export async function work(label, path, body, signal) {
  let isCancelled = false;
  const [text, bar] = [make("span", {}, label), make("progress", { "aria-label": label })];
  const cancel = make("button", { type: "button", onclick: () => (isCancelled = true) }, "Cancel");
  const notice = make("div", { class: "job" }, text, bar, cancel);
  // Nothing behind an open dialog can be clicked or tabbed to.
  const timer = setTimeout(
    () => ([...document.querySelectorAll(":modal")].at(-1) ?? byId("working")).append(notice),
    300,
  );
  try {
    let status = await call(path, body);
    while (!status.finished && !isCancelled && !signal?.aborted) {
      if (status.progress) {
        text.textContent = `${label}: ${status.progress.what}`;
        if (status.progress.done) Object.assign(bar, { max: status.progress.total, value: status.progress.done });
        else bar.removeAttribute("value"); // it then moves to and fro, where an empty bar would look stuck
      }
      status = await call(`/ui/jobs/${status.job}`);
    }
    if (!status.finished) await call(`/ui/jobs/${status.job}`, undefined, "DELETE");
    if (isCancelled || signal?.aborted) throw new Refusal({ problems: [] });
    return status.result;
  } finally {
    clearTimeout(timer);
    notice.remove();
  }
}

/**
 * A refusal for the user to read. Any other error is ours, and is thrown again.
 * @param {unknown} error
 */
export function refusalNotice(error) {
  if (!(error instanceof Refusal)) throw error;
  if (!error.problems.length) return make("p", { class: "quiet" }, "Cancelled.");
  const problems = error.problems.map(({ where, message, hint }) =>
    make(
      "p",
      {},
      where && make("b", {}, `${where}: `),
      prose(message),
      hint && make("span", { class: "line quiet" }, prose(hint)),
    ),
  );
  const more = error.omitted > 0 && make("p", {}, `And ${error.omitted.toLocaleString("en-GB")} more.`);
  return make("div", { class: "notice problems", role: "alert" }, problems, more);
}
