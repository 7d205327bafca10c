// A flow day's gates and results, and what is open at an instant.

import { make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { field } from "../forms.js";
import { dayInput, inLanguage } from "../language.js";
import { call, parsed, refusalNotice, route } from "../server.js";

function tomorrow() {
  const day = new Date();
  return new Date(Date.UTC(day.getFullYear(), day.getMonth(), day.getDate() + 1)).toISOString().slice(0, 10);
}

/**
 * @param {HTMLElement} screen
 * @param {string} [flowDay]
 */
export async function showTimetable(screen, flowDay) {
  const day = dayInput(flowDay || tomorrow(), { required: true });
  const at = make("input", { type: "text", size: 32, placeholder: say("now, or such as 2025-03-11 17:00") });
  const content = make("div", { class: "timetable" });

  async function draw() {
    const chosen = day.read();
    try {
      const html = await call(route("/ui/day/timetable", { day: chosen, at: at.value.trim() }));
      const calendar = make(
        "a",
        { href: inLanguage(`/ui/day/timetable.ics?day=${encodeURIComponent(chosen)}`), download: true },
        say("Download the whole day as a calendar"),
      );
      content.replaceChildren(parsed(html), make("p", {}, calendar));
      if (screen.isConnected) history.replaceState(null, "", `#/day/timetable/${encodeURIComponent(chosen)}`);
    } catch (error) {
      content.replaceChildren(refusalNotice(error));
    }
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    draw();
  }

  screen.replaceChildren(
    make(
      "div",
      { class: "heading" },
      make("h1", {}, say("Timetable")),
      make("a", { href: "#/day" }, say("Back to the day")),
    ),
    make(
      "form",
      { class: "actions", onsubmit },
      field(say("Flow day"), day.input),
      field(say("What is open at"), at),
      make("button", { class: "primary" }, say("Show")),
    ),
    content,
  );
  await draw();
}
