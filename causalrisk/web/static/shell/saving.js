// The tab's texts against the files: following them, and saving without overwriting a change made elsewhere.

import { html } from "./dom.js";
import { notify } from "./notices.js";
import { addressOf, post } from "./server.js";
import { adopt, announce, change, inTurn, KINDS, reread, texts } from "./store.js";
import { button } from "./ui.js";

/** The files that the texts began as, and the files as they are on the server. */
let loaded = /** @type {Record<Kind, TextFile> | null} */ (null);
let newest = /** @type {State | null} */ (null);

export const files = () => newest;
export const unsaved = () => KINDS.filter((kind) => loaded && texts()[kind] !== loaded[kind].text);
const behind = () => KINDS.filter((kind) => loaded?.[kind].version !== newest?.[kind].version);

/** Texts that have no file yet, such as that of another tool's network. */
export const unwritten = () => KINDS.filter((kind) => newest?.[kind].unwritten);

/** @type {(kinds: Kind[]) => Work} */
const workOn = (kinds) => ({
  texts: Object.fromEntries(kinds.map((kind) => [kind, texts()[kind]])),
  versions: Object.fromEntries(kinds.map((kind) => [kind, loaded?.[kind].version])),
});
export const unsavedWork = () => workOn(unsaved());

/** @param {Work} work If a file has changed since the work began, a save must not replace it. */
export function restore(work) {
  if (!loaded || !newest) return;
  for (const kind of KINDS) {
    const version = work.versions[kind];
    if (version && work.texts[kind] !== newest[kind].text) loaded[kind] = { ...newest[kind], version };
  }
  change("Restore unsaved work", work.texts);
  showConflict();
}

async function saveCopy() {
  const stem = newest?.model.name.replace(/\.\w+$/, "");
  const answer = await post("cases/new", { title: `${stem} copy`, texts: texts() });
  if (answer.faults) return notify("save", answer.faults, { fault: true });
  loadTheirs();
  const action = html("a", { href: addressOf(answer.case), target: "_blank" }, "Open the copy");
  notify("save", [`Your version is saved as ${answer.case}. This tab shows the other one.`], { action });
}

function loadTheirs() {
  if (!loaded || !newest) return;
  /** @type {Partial<Texts>} */
  const theirs = {};
  for (const kind of behind()) [loaded[kind], theirs[kind]] = [newest[kind], newest[kind].text];
  change("Load the other version", theirs);
  notify("save");
  showConflict();
}

function showConflict() {
  const names = behind().map((kind) => newest?.[kind].name);
  const words = `${names.join(" and ")} changed elsewhere while you were editing here.`;
  notify("conflict", names.length ? [words] : [], {
    action: [button("Load that version", loadTheirs), button("Save mine as a copy", saveCopy)],
  });
  announce("saved");
}

export async function catchUp() {
  const state = await post("files", { text: newest?.stamp ?? "" });
  notify("server", state.faults, { fault: true });
  if (state.faults || state.stamp === undefined) return;
  const edited = unsaved().filter((kind) => texts()[kind] !== state[kind].text);
  /** @type {Partial<Texts>} */
  const followed = {};
  for (const kind of KINDS) {
    if (!edited.includes(kind) && texts()[kind] !== state[kind].text) followed[kind] = state[kind].text;
  }
  loaded ??= { ...state };
  for (const kind of KINDS) if (!edited.includes(kind)) loaded[kind] = state[kind];
  newest = state;
  adopt(followed);
  notify(
    "file",
    state.fileFaults.slice(0, 1).map((fault) => `On disk, ${fault}`),
  );
  showConflict();
  await reread();
}

export const save = () =>
  inTurn(async () => {
    const [base, kinds, sent] = [loaded, [...new Set([...unsaved(), ...unwritten()])], texts()];
    if (!base || !kinds.length) return;
    const answer = await post("save", workOn(kinds));
    notify("save", answer.faults, { fault: true });
    if (!answer.faults) {
      for (const kind of kinds) base[kind] = { ...base[kind], text: sent[kind], version: answer.versions[kind] };
    }
    await catchUp();
  });

/** Settles once the files are first read, and goes on looking. */
export async function followFiles() {
  await inTurn(catchUp, true);
  setTimeout(followFiles, 700);
}

addEventListener("beforeunload", (event) => unsaved().length && event.preventDefault());
