// Dropping files in. The server gets copies.

import { button, make } from "/files/report/dom.js";
import { say } from "/files/report/words.js";
import { call, refusalNotice } from "../server.js";

/** @import { HeldFiles } from "answers" */

const ROLES = { layout: say("layout"), prices: say("prices"), amend: say("amend") };

// A browser would leave the page to show a file that was dropped beside the zone.
for (const name of /** @type {const} */ (["dragover", "drop"])) {
  addEventListener(name, (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
}

/** @param {File[]} files the server is to keep copies of them */
export function copied(files) {
  const form = new FormData();
  for (const file of files) form.append("tables", file);
  return call("/ui/day/uploads", form);
}

/**
 * The files of a drop. A folder that comes alone stands for what it holds, and any other is a subfolder.
 * @param {DataTransfer} transfer
 * @returns {Promise<File[]>}
 */
async function dropped(transfer) {
  const items = [...transfer.items]
    .filter(({ kind }) => kind === "file")
    .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const files = [];
  for (const { entry, file } of items) {
    if (entry?.isDirectory) {
      const prefix = items.length > 1 ? `${entry.name}/` : "";
      files.push(...(await filesIn(/** @type {FileSystemDirectoryEntry} */ (entry), prefix)));
    } else if (file) files.push(file);
  }
  return files;
}

/**
 * A file in a subfolder comes as `subfolder/name`, so that the server's copy has the same subfolders.
 * @param {FileSystemDirectoryEntry} folder
 * @param {string} prefix
 * @returns {Promise<File[]>}
 */
async function filesIn(folder, prefix) {
  const [reader, entries] = [folder.createReader(), /** @type {FileSystemEntry[]} */ ([])];
  for (;;) {
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!some.length) break;
    entries.push(...some);
  }
  const files = [];
  for (const entry of entries.filter(({ name }) => !/^[.~]/.test(name))) {
    if (entry.isDirectory) {
      files.push(...(await filesIn(/** @type {FileSystemDirectoryEntry} */ (entry), `${prefix}${entry.name}/`)));
    } else {
      const file = await new Promise((resolve, reject) =>
        /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject),
      );
      files.push(new File([file], prefix + entry.name));
    }
  }
  return files;
}

/**
 * @param {HTMLElement} zone
 * @param {(files: File[]) => unknown} take
 */
export function takeDrops(zone, take) {
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", async (event) => {
    zone.classList.remove("over");
    const files = event.dataTransfer ? await dropped(event.dataTransfer) : [];
    if (files.length) take(files);
  });
}

/**
 * @param {string} name
 * @param {string} label
 * @param {(files: File[]) => unknown} take
 */
export function fileChooser(name, label, take) {
  function onchange() {
    if (input.files?.length) take([...input.files]);
    input.value = "";
  }
  const input = make("input", { type: "file", name, multiple: true, hidden: true, onchange });
  const opener = button(label, () => input.click());
  return make("span", {}, opener, input);
}

/**
 * @param {HeldFiles | null} upload the files that are there already
 * @param {(upload: HeldFiles | null) => void} onChange
 * @param {boolean} [isDay] the files of a day may include price files and corrections
 */
export function dropZone(upload, onChange, isDay = false) {
  const list = make("ul", { class: "files", "aria-label": say("Files") });
  const status = make("div", { role: "status" });
  let waiting = Promise.resolve();

  /**
   * Each change builds on the last, so they take turns.
   * @param {string} name of the form's field
   * @param {(string | File)[]} values
   */
  function send(name, values) {
    waiting = waiting.then(async () => {
      const form = new FormData();
      for (const value of values) form.append(name, value);
      form.append("is_day", String(isDay));
      if (upload) form.append("earlier", upload.id);
      status.replaceChildren(make("p", { class: "quiet" }, say("Copying the files…")));
      try {
        const answer = await call("/ui/day/uploads", form);
        upload = answer.files.length ? answer : null;
        status.replaceChildren();
        showFiles();
        onChange(upload);
      } catch (error) {
        status.replaceChildren(refusalNotice(error));
      }
    });
    return waiting;
  }

  function showFiles() {
    const items = (upload?.files ?? []).map(({ role, name }) => {
      const remove = button("×", () => send("without", [`${role}/${name}`]), say("Remove {name}", { name }));
      return make("li", {}, name, role !== "tables" && make("span", { class: "tag" }, ROLES[role]), remove);
    });
    list.replaceChildren(...items);
  }

  const addTables = (/** @type {File[]} */ files) => send("tables", files);
  const prices = fileChooser("prices", say("Add price files"), (files) => send("prices", files));
  const amend = fileChooser("amend", say("Add corrections"), (files) => send("amend", files));
  const invitation = make("b", {}, say("Drop your files, a folder or a workbook here."));
  const element = make(
    "div",
    { class: "drop" },
    make("p", {}, invitation, " ", say("They stay on this computer, and are never changed.")),
    make(
      "div",
      { class: "actions" },
      fileChooser("tables", say("Choose files"), addTables),
      isDay && prices,
      isDay && amend,
    ),
    list,
    status,
  );
  takeDrops(element, addTables);
  showFiles();
  return { element, prices, send, settled: () => waiting };
}
