// Unsaved work: kept in the browser for a reload, and in the case's folder for a closed tab or a crashed server.

import { notify } from "./notices.js";
import { files, restore, unsavedWork } from "./saving.js";
import { caseName, post } from "./server.js";
import { KINDS, subscribe } from "./store.js";
import { button } from "./ui.js";

/** Milliseconds that a page which is being reloaded may take to give up its name. */
const HANDOVER = 400;
/** Milliseconds between tries, while the server does not take a backup. */
const RETRY = 2000;
const NONE = JSON.stringify({ texts: {}, versions: {} });
const storageKey = () => `unsaved ${location.pathname} ${caseName()}`;

let tab = "";
/** What the server has of this tab's work. */
let kept = NONE;
let sending = Promise.resolve();

/** @type {(name: string) => Promise<boolean>} A tab holds the lock of its name for as long as it lives. */
const claim = (name) =>
  new Promise((resolve) => {
    const hold = () => new Promise(() => resolve(true));
    navigator.locks.request(name, { signal: AbortSignal.timeout(HANDOVER) }, hold).catch(() => resolve(false));
  });

async function send() {
  for (let work = unsavedWork(); JSON.stringify(work) !== kept; work = unsavedWork()) {
    const answer = await post(JSON.stringify(work) === NONE ? "backups/drop" : "backups/keep", { tab, ...work });
    notify("backup", answer.faults && [`Unsaved work is held by this tab alone. ${answer.faults[0]}`]);
    if (answer.faults) await new Promise((resolve) => setTimeout(resolve, RETRY));
    else kept = JSON.stringify(work);
  }
}

/** Settles once the server has the tab's work. */
export function backUp() {
  try {
    sessionStorage.setItem(storageKey(), JSON.stringify(unsavedWork()));
  } catch {
    sessionStorage.removeItem(storageKey()); // it is too large, so the server's copy will serve
  }
  sending = sending.then(send);
  return sending;
}

/** @param {Backup} backup */
const timeOf = ({ time }) => new Date(1000 * time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** @param {Backup} backup It is dropped only once this tab's own has taken its place. */
async function take(backup) {
  restore(backup);
  const words = `Unsaved work from ${timeOf(backup)} is restored. Save keeps it, and Undo goes back to the saved files.`;
  notify("save", [words]);
  const stop = subscribe(() => {
    if (JSON.stringify(unsavedWork()) === NONE && stop()) notify("save");
  });
  await backUp();
  await post("backups/drop", { tab: backup.tab });
}

/** @param {Backup} backup */
const isSaved = ({ texts }) => KINDS.every((kind) => [undefined, files()?.[kind].text].includes(texts[kind]));
/** @param {Backup} backup */
const isCurrent = ({ versions }) =>
  KINDS.every((kind) => [undefined, files()?.[kind].version].includes(versions[kind]));

/** @param {Backup[]} backups */
function offer([first, ...rest]) {
  if (!first) return notify("backups");
  /** @type {(words: string, action: () => Promise<unknown>) => HTMLElement} */
  const choice = (words, action) => button(words, () => action().then(() => offer(rest)));
  const action = [
    choice("Restore it", () => take(first)),
    choice("Discard it", () => post("backups/drop", { tab: first.tab })),
  ];
  notify("backups", [`Another tab left unsaved work on this case, at ${timeOf(first)}.`], { action });
}

/** Bring back what was not saved, and from then on keep every change. */
export async function recover() {
  const earlier = sessionStorage.getItem("tab");
  tab = earlier && (await claim(earlier)) ? earlier : crypto.randomUUID();
  if (tab !== earlier) await claim(tab);
  sessionStorage.setItem("tab", tab);

  const [answer, { held = [] }] = await Promise.all([post("backups", {}), navigator.locks.query()]);
  const backups = answer.faults ? [] : answer.backups;
  const mine = backups.find((backup) => backup.tab === tab);
  const closed = backups.filter((backup) => !held.some((lock) => lock.name === backup.tab));
  const left = closed.filter((backup) => !isSaved(backup));
  for (const backup of closed.filter(isSaved)) post("backups/drop", { tab: backup.tab });
  if (mine) kept = "";
  const own = JSON.parse(sessionStorage.getItem(storageKey()) ?? "null") ?? mine;
  if (own) restore(own);
  subscribe(backUp);
  backUp();

  // After a crash the work comes back unasked, unless the files have moved on since.
  if (left[0]?.orphan && isCurrent(left[0]) && JSON.stringify(unsavedWork()) === NONE) take(left.splice(0, 1)[0]);
  offer(left);
}
