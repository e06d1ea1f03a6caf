// The tab's texts against the files: following them, and saving without overwriting a change made elsewhere.

import { notify } from "./notices.js";
import { post } from "./server.js";
import { adopt, announce, change, inTurn, KINDS, reread, texts } from "./store.js";
import { button } from "./ui.js";

/** The files that the texts began as, and the files as they are on the server. */
let loaded = /** @type {Record<Kind, TextFile> | null} */ (null);
let newest = /** @type {State | null} */ (null);

export const files = () => newest;
export const unsaved = () => KINDS.filter((kind) => loaded && texts()[kind] !== loaded[kind].text);
const behind = () => KINDS.filter((kind) => loaded?.[kind].version !== newest?.[kind].version);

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
  notify("conflict", names.length ? [words] : [], { action: button("Load that version", loadTheirs) });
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
    if (!loaded || !unsaved().length) return;
    const [base, kinds, sent] = [loaded, unsaved(), texts()];
    const answer = await post("save", {
      texts: Object.fromEntries(kinds.map((kind) => [kind, sent[kind]])),
      versions: Object.fromEntries(kinds.map((kind) => [kind, base[kind].version])),
    });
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
