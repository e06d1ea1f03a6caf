// Maps and networks that are dropped on the page. In a case they are an edit; on the first screen, a new case.

import { html } from "../shell/dom.js";
import { addFileHandler } from "../shell/files.js";
import { notify } from "../shell/notices.js";
import { addressOf, caseName, post, working } from "../shell/server.js";
import { change, edit, summary, texts } from "../shell/store.js";
import { dialog } from "../shell/ui.js";
import { openView } from "../shell/views.js";

/** @type {(kind: "model" | "map", files: Upload[]) => Promise<unknown>} */
async function open(kind, files) {
  const found = await working(post("read", { kind, files }));
  notify("view file", found.faults, { fault: true });
  if (found.faults) return;
  const { text, warnings = [] } = found;
  const name = files.map((file) => file.name).join(", ");
  const replaces = caseName() && (kind === "map" ? texts().map.trim() : !summary()?.empty);
  const cautions = replaces ? [`It takes the place of this case's ${kind}. Undo brings that back.`] : [];
  if (found.partial) cautions.push("Some of its nodes cannot be held in a model, and are left out.");
  const words = [...cautions, ...warnings].map((line) => html("p", {}, line));
  if (words.length && !(await dialog(`Open ${name}?`, words, { confirm: replaces ? "Replace" : "Open" }))) return;

  if (!caseName()) {
    const answer = await post("cases/new", {
      title: files[0].name.replace(/\.\w+(\.gz)?$/i, ""),
      texts: { [kind]: text },
    });
    return answer.faults
      ? notify("view file", answer.faults, { fault: true })
      : location.assign(addressOf(answer.case));
  }
  if (kind === "map") change(`Import ${name}`, { map: text });
  else if ((await edit(`Import ${name}`, "edit/model", { text })).faults) return;
  openView(kind === "map" ? "map" : "network");
}

/** @param {Endings} endings */
export function takeMapsAndNetworks(endings) {
  for (const kind of /** @type {const} */ (["map", "model"])) {
    addFileHandler({
      what: kind === "map" ? "a map" : "a model or network",
      endings: endings[kind],
      recognises: async (file) => !(await post("read", { kind, files: [file] })).faults,
      open: (files) => open(kind, files),
    });
  }
}
