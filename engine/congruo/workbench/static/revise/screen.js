// Revise: `#/revise` lists the revisions, and `#/revise/RULESET/REVISION/VIEW/ADDRESS…` shows a part of one.

import { address, button, make } from "/files/report/dom.js";
import { say, sayWith } from "/files/report/words.js";
import { call, prose, refusalNotice, workspace } from "../server.js";
import { textView } from "../texts/view.js";
import { clausesView } from "./clauses.js";
import { conflictNotice } from "./conflicts.js";
import { choose, currentDraft, inTurn, shown } from "./draft.js";
import { formulasView } from "./formulas.js";
import { figuresView, tablesView } from "./grid.js";
import { showLive } from "./live.js";
import { entryLink, mistakeText, standingTags, wrongBaseNotice } from "./parts.js";
import { entryAt, hashOf, isWithin, placeOf } from "./revision.js";
import { saveControls, settlingButton, signOff } from "./saving.js";
import { projectOffer, revisionActions, rulesetList, startRevision } from "./starting.js";

/** @import { Mistake, ShownRevision } from "answers" */
/** @import { Address, Desk } from "./revision.js" */

/** @type {Record<string, {title: string, draw: (desk: Desk, address: Address) => unknown[]}>} */
const VIEWS = {
  clauses: { title: say("By clause"), draw: clausesView },
  figures: { title: say("Figures"), draw: figuresView },
  tables: { title: say("Tables"), draw: tablesView },
  formulas: { title: say("Formulas"), draw: formulasView },
  text: { title: say("The text"), draw: textView },
};

/**
 * @param {HTMLElement} screen
 * @param {string[]} address
 */
export async function showRevise(screen, [ruleset, id, ...place]) {
  choose(ruleset ?? "", id ?? "");
  await (id ? new RevisionScreen(screen, place).open() : showList(screen));
}

/** @param {HTMLElement} screen */
async function showList(screen) {
  const list = make("div");
  const again = () => showList(screen);
  const showRefusal = (/** @type {unknown} */ error) => list.prepend(refusalNotice(error));
  const heading = make(
    "div",
    { class: "heading" },
    make("h1", {}, say("Revise")),
    saveControls(again, again, showRefusal),
  );
  screen.replaceChildren(heading, conflictNotice(again, showRefusal), list);
  list.append(...(await rulesetList().catch((error) => [refusalNotice(error)])));
}

/** One revision: its heading, one of its views, and beside them what its changes do. */
class RevisionScreen {
  #title = make("div");
  #actions = make("span");
  #news = make("div", { class: "news", role: "status" });
  #mistakes = make("div", { class: "mistakes" });
  #body = make("div", { id: "rules", tabindex: -1 });
  #screen;
  #place;

  /**
   * @param {HTMLElement} screen
   * @param {string[]} place a view, and an address in it
   */
  constructor(screen, place) {
    this.#screen = screen;
    this.#place = place;
  }

  async open() {
    const redraw = async (news = "") => (await this.#refresh(news)) || location.assign(hashOf());
    const controls = saveControls(this.#saved, redraw, this.#showRefusal);
    const live = make("aside", { id: "live", "aria-label": say("What the changes do") });
    const actions = make("div", { class: "actions" }, controls, this.#actions);
    const top = make(
      "div",
      { class: "revise-top" },
      make("div", { class: "heading" }, this.#title, actions),
      conflictNotice(redraw, this.#showRefusal),
      this.#news,
    );
    const main = make("div", {}, top, this.#body);
    this.#screen.append(make("div", { class: "revise" }, main, live));
    main.addEventListener("click", (event) => this.#follow(event));
    addEventListener("storage", () => main.isConnected && this.#refresh()); // another tab has edited the draft
    if (await this.#refresh()) {
      showLive(live);
      this.#reveal();
    } else {
      this.#title.append(make("h1", {}, make("a", { href: hashOf() }, say("Revise"))));
    }
  }

  /**
   * A link within the revision leaves the panel beside it as it is.
   * @param {MouseEvent} event
   */
  async #follow(event) {
    const link = /** @type {Element} */ (event.target).closest("a");
    const [, ruleset, id, ...place] = link?.hash.slice(2).split("/").map(decodeURIComponent) ?? [];
    const draft = currentDraft();
    if (!link || event.ctrlKey || event.metaKey || ruleset !== draft.ruleset || id !== draft.revision) return;
    event.preventDefault();
    history.pushState(null, "", link.hash);
    this.#place = place;
    await this.#refresh();
    this.#reveal();
  }

  #showRefusal = (/** @type {unknown} */ error) => this.#news.replaceChildren(refusalNotice(error));

  /** The view stays as it is, so that the editor keeps its place and what it can undo, unless it is out of date. */
  #saved = async (/** @type {string[]} */ paths) => {
    const revision = await this.#fetch();
    if (!revision) return;
    const stops = revision.mistakes.some((mistake) => mistake.stops);
    if (revision.version === shown.version) this.#drawTitle(revision);
    else this.#draw(revision);
    const written = say("Saved. It wrote {files}.", { files: paths.map((path) => `\`${path}\``).join(", ") });
    this.#tell(
      stops
        ? [written, say("No day can be judged by this revision until its mistakes are mended.")].join(" ")
        : written,
    );
    if (document.activeElement === document.body) this.#body.focus({ preventScroll: true });
  };

  /** @param {string} [news] */
  #tell(news) {
    this.#news.replaceChildren(news ? make("p", { class: "notice" }, prose(news)) : "");
  }

  /** @returns {Promise<ShownRevision | void>} */
  #fetch = () => inTurn(() => call("/ui/revise/revision", currentDraft())).catch(this.#showRefusal);

  /**
   * @param {string} [news]
   * @returns {Promise<boolean>} whether the revision could be read
   */
  async #refresh(news) {
    const revision = await this.#fetch();
    if (!revision) return false;
    this.#tell(news);
    keepingPlace(this.#screen, () => this.#draw(revision));
    return true;
  }

  /**
   * @param {ShownRevision} revision
   * @returns {Desk}
   */
  #deskFor(revision) {
    return {
      revision,
      isOpen: Boolean(workspace.project) && !revision.closed,
      refresh: async () => void (await this.#refresh()),
      reveal: async (address) => {
        this.#place = placeOf(address);
        if (await this.#refresh()) this.#reveal();
      },
      showMistakes: (mistakes) => {
        this.#tell();
        this.#listMistakes(revision, mistakes);
      },
      showRefusal: this.#showRefusal,
    };
  }

  /** @param {ShownRevision} revision */
  #drawTitle(revision) {
    const { ruleset, id, amends } = revision;
    const desk = this.#deskFor(revision);
    const base = revision.corrects
      ? say("corrects {revision}", { revision: amends })
      : say("amends {revision}", { revision: amends });
    const about = `${revision.title}: ${amends ? `${revision.days}, ${base}` : revision.days} `;
    this.#title.replaceChildren(
      make("h1", {}, make("a", { href: hashOf() }, say("Revise")), ` › ${ruleset} ${id}`),
      make("p", { class: "quiet" }, about, standingTags(revision), " ", revisionActions(desk)),
    );
  }

  /** @param {ShownRevision} revision */
  #draw(revision) {
    const { ruleset, id, amends } = revision;
    Object.assign(shown, { seen: revision.seen, version: revision.version });
    const [name, ...address] = this.#place;
    const view = Object.hasOwn(VIEWS, name) ? name : "clauses";
    const desk = this.#deskFor(revision);
    this.#drawTitle(revision);
    const sign = settlingButton(say("Sign off"), () =>
      signOff(revision, this.#saved, (outcome) => this.#refresh(outcome)),
    );
    sign.id = "sign-off";
    this.#actions.replaceChildren(workspace.project ? sign : "");
    const tabs = Object.entries(VIEWS).map(([each, { title }]) =>
      make("a", { href: hashOf(ruleset, id, each), "aria-current": each === view && "page", "data-key": each }, title),
    );
    const legend =
      amends && make("span", { class: "quiet" }, say("What differs from {revision} is marked.", { revision: amends }));
    this.#listMistakes(revision, revision.mistakes);
    this.#body.replaceChildren(
      wrongBaseNotice(revision),
      desk.isOpen ? laterNotice(revision) : this.#whyClosed(revision),
      make("nav", { class: "parts", "aria-label": say("Parts of the revision") }, tabs, legend),
      make("div", {}, VIEWS[view].draw(desk, address)),
      this.#mistakes,
    );
  }

  /** @param {ShownRevision} revision */
  #whyClosed(revision) {
    const { ruleset, closed, corrected_by } = revision;
    if (!workspace.project) return projectOffer();
    if (corrected_by) {
      const erratum = make("a", { href: hashOf(ruleset, corrected_by, ...this.#place) }, corrected_by);
      return make(
        "p",
        { class: "notice" },
        sayWith("This is kept as it was decided. Its days are now judged by {erratum}.", { erratum }),
      );
    }
    const start = button(say("Start a revision"), () => startRevision(ruleset, this.#place));
    const correct = button(say("Start an erratum"), () => startRevision(ruleset, this.#place, revision));
    const why = say("To change it, start a new revision. If it was wrong from the start, an erratum corrects it.");
    return make("p", { class: "notice offer" }, closed, " ", why, " ", make("span", {}, start, correct));
  }

  /**
   * @param {ShownRevision} revision
   * @param {Mistake[]} mistakes
   */
  #listMistakes(revision, mistakes) {
    const items = mistakes.map((mistake) => {
      const entry = entryAt(revision, mistake.address);
      return make("li", {}, entry ? entryLink(revision, entry) : mistake.where, ": ", mistakeText(mistake));
    });
    this.#mistakes.hidden = !items.length;
    this.#mistakes.replaceChildren(make("b", {}, say("To mend before signing")), make("ul", {}, items));
  }

  /** Brings the row that the address names into view. */
  #reveal() {
    const rows = [...this.#body.querySelectorAll("tr")].filter((row) => row.dataset.address);
    const row = rows.find((each) => isWithin(this.#place.slice(1), JSON.parse(each.dataset.address ?? "")));
    if (!row) for (const each of [window, this.#body.querySelector(".scroll")]) each?.scrollTo(0, 0);
    row?.classList.add("sought");
    row?.scrollIntoView({ block: "center" });
    if (row || document.activeElement === document.body) {
      (row?.querySelector("input") ?? row ?? this.#body).focus({ preventScroll: true });
    }
  }
}

/** @param {ShownRevision} revision */
function laterNotice({ later }) {
  const text = say(
    "What you change here does not reach these later revisions: {revisions}. Make the change there too.",
    { revisions: later.join(", ") },
  );
  return later.length ? make("p", { class: "notice warning" }, text) : "";
}

/**
 * Draws again, and keeps the focus, what is being typed, and how far a grid is scrolled.
 * @param {HTMLElement} screen
 * @param {() => void} draw
 */
function keepingPlace(screen, draw) {
  const old = /** @type {HTMLElement} */ (document.activeElement);
  const grid = screen.querySelector("#rules .scroll");
  const scrolled = { left: grid?.scrollLeft, top: grid?.scrollTop };
  if (old.dataset.key) old.dataset.isReplaced = "yes";
  draw();
  screen.querySelector("#rules .scroll")?.scrollTo(scrolled);
  const fresh = old.dataset.key && screen.querySelector(`[data-key="${CSS.escape(old.dataset.key)}"]`);
  if (fresh instanceof HTMLElement) fresh.focus({ preventScroll: true });
  if (fresh instanceof HTMLInputElement && old instanceof HTMLInputElement) {
    if (old.dataset.isUnsent) {
      fresh.value = old.value;
      fresh.dataset.isUnsent = "yes";
    }
    fresh.setSelectionRange(old.selectionStart, old.selectionEnd);
  }
}
