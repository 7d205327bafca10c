// Dropping files in. The server gets copies.

import { field, make } from "../dom.js";
import { call, refusalNotice } from "../server.js";
import { button } from "./button.js";

/** @typedef {{id: string, files: {role: string, name: string}[]}} Upload */

// A browser would leave the page to show a file that was dropped beside the zone.
for (const name of /** @type {const} */ (["dragover", "drop"])) {
  addEventListener(name, (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
}

/**
 * The files of a drop. A folder gives those that are directly in it.
 * @param {DataTransfer} transfer
 * @returns {Promise<File[]>}
 */
async function dropped(transfer) {
  const items = [...transfer.items]
    .filter(({ kind }) => kind === "file")
    .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const files = [];
  for (const { entry, file } of items) {
    if (entry?.isDirectory) files.push(...(await filesIn(/** @type {FileSystemDirectoryEntry} */ (entry))));
    else if (file) files.push(file);
  }
  return files;
}

/**
 * @param {FileSystemDirectoryEntry} folder
 * @returns {Promise<File[]>}
 */
async function filesIn(folder) {
  const [reader, entries] = [folder.createReader(), /** @type {FileSystemFileEntry[]} */ ([])];
  for (;;) {
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!some.length) break;
    entries.push(...some);
  }
  return Promise.all(
    entries
      .filter(({ isFile }) => isFile)
      .map((entry) => new Promise((resolve, reject) => entry.file(resolve, reject))),
  );
}

/**
 * @param {Upload | null} upload the files that are there already
 * @param {string[]} layouts those that the project has saved
 * @param {(upload: Upload | null) => void} onChange
 * @param {() => string} [usualLayout] the saved layout that goes with the first files, and can be taken off again
 */
export function dropZone(upload, layouts, onChange, usualLayout = () => "") {
  const list = make("ul", { class: "files", "aria-label": "Files" });
  const status = make("div", { role: "status" });
  let waiting = Promise.resolve();

  /**
   * Each change builds on the last, so they take turns.
   * @param {[string, string | File][]} entries
   */
  function send(entries) {
    waiting = waiting.then(async () => {
      const form = new FormData();
      for (const [name, value] of entries) form.append(name, value);
      if (upload) form.append("earlier", upload.id);
      const hasLayout = entries.some(
        ([role, each]) => role === "layout" || (each instanceof File && /^(layout|what-if)/i.test(each.name)),
      );
      if (!upload && !hasLayout && layouts.includes(usualLayout())) form.append("layout", usualLayout());
      status.replaceChildren(make("p", { class: "quiet" }, "Copying the files…"));
      try {
        /** @type {Upload} */
        const answer = await call("/ui/day/uploads", form);
        upload = answer.files.length ? answer : null;
        status.replaceChildren();
        showFiles();
        onChange(upload);
      } catch (error) {
        status.replaceChildren(refusalNotice(error));
      }
    });
  }

  function showFiles() {
    const items = (upload?.files ?? []).map(({ role, name }) => {
      const remove = button("×", () => send([["without", `${role}/${name}`]]), `Remove ${name}`);
      return make("li", {}, name, role !== "tables" && make("span", { class: "tag" }, role), remove);
    });
    list.replaceChildren(...items);
  }

  /** @type {(role: string, label: string) => HTMLElement} */
  function chooser(role, label) {
    function onchange() {
      send([...(input.files ?? [])].map((file) => [role, file]));
      input.value = "";
    }
    const input = make("input", { type: "file", name: role, multiple: true, hidden: true, onchange });
    return make(
      "span",
      {},
      button(label, () => input.click()),
      input,
    );
  }

  /** @param {DragEvent} event */
  async function ondrop(event) {
    event.preventDefault();
    zone.classList.remove("over");
    const files = event.dataTransfer ? await dropped(event.dataTransfer) : [];
    if (files.length) send(files.map((file) => ["tables", file]));
  }

  /** @param {DragEvent} event */
  function ondragover(event) {
    event.preventDefault();
    zone.classList.add("over");
  }

  function addLayout() {
    if (saved.value) send([["layout", saved.value]]);
  }
  const saved = make(
    "select",
    { onchange: addLayout },
    new Option("Choose…", ""),
    layouts.map((name) => new Option(name)),
  );
  const prices = chooser("prices", "Add GME's price files");
  /** @type {HTMLElement} */
  const zone = make(
    "div",
    { class: "drop", ondrop, ondragover, ondragleave: () => zone.classList.remove("over") },
    make(
      "p",
      {},
      make("b", {}, "Drop your files, a folder or a workbook here."),
      " They stay on this computer, and are never changed.",
    ),
    make(
      "div",
      { class: "actions" },
      chooser("tables", "Choose files"),
      prices,
      layouts.length > 0 && field("Saved layout", saved),
    ),
    list,
    status,
  );
  showFiles();
  return { element: zone, prices, settled: () => waiting };
}
