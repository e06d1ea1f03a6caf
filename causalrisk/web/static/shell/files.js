// Files that come to the page, dropped or chosen, and files that it hands out.

import { html } from "./dom.js";
import { notify } from "./notices.js";
import { dialog, field, select } from "./ui.js";

/** Bytes. In base 64, and beside the case's texts, it must fit in a request of 5 MB. */
const LARGEST = 3_500_000;
/** @type {FileHandler[]} */
const handlers = [];

/** @param {FileHandler} handler */
export const addFileHandler = (handler) => void handlers.push(handler);
/** The areas' files need a case to go into. */
export const clearFileHandlers = () => void handlers.splice(0);

/** @type {(file: File) => Promise<Upload | null>} */
async function upload(file) {
  const large = `${file.name} is larger than the page's limit of ${LARGEST / 1e6} MB. Use the command line for it.`;
  notify("view file", file.size > LARGEST ? [large] : [], { fault: true });
  if (file.size > LARGEST) return null;
  const reader = new FileReader();
  await new Promise((resolve) => {
    reader.onloadend = resolve;
    reader.readAsDataURL(file);
  });
  if (!reader.error) return { name: file.name, data: String(reader.result).split(",")[1] ?? "" };
  notify("view file", [`${file.name} cannot be read. Choose a file, not a folder.`], { fault: true });
  return null;
}

/** @type {(files: Iterable<File>) => Promise<Upload[]>} */
const uploads = async (files) => (await Promise.all([...files].map(upload))).filter((file) => file !== null);

/** @type {(endings: string[], multiple?: boolean) => Promise<Upload[]>} The browser's chooser. Empty if cancelled. */
export const chooseFiles = (endings, multiple = false) =>
  new Promise((resolve) => {
    const input = html("input", { type: "file", accept: endings.join(), multiple: multiple ? "" : null });
    input.onchange = () => resolve(uploads(input.files ?? []));
    input.oncancel = () => resolve([]);
    input.click();
  });

/** @param {Upload} file */
async function handlerFor(file) {
  const name = file.name.toLowerCase();
  const fitting = handlers.filter(({ endings }) => endings.some((ending) => name.endsWith(ending)));
  if (!fitting.length) {
    const kinds = handlers.map(({ what, endings }) => `${what} (${endings.join(", ")})`).join("; ");
    notify("view file", [`${file.name} is not a file that the page opens. It takes ${kinds}.`], { fault: true });
  }
  if (fitting.length < 2) return fitting[0];
  const known = await Promise.all(fitting.map((handler) => handler.recognises?.(file)));
  if (known.filter(Boolean).length === 1) return fitting[known.findIndex(Boolean)];
  const choice = select(
    {},
    fitting.map(({ what }, i) => [String(i), what]),
  );
  const open = await dialog(`Open ${file.name}`, field("What is in this file?", choice), { confirm: "Open" });
  return open ? fitting[Number(choice.value)] : undefined;
}

/** @param {Upload[]} files Each handler gets all of its files at once. */
export async function openFiles(files) {
  /** @type {Map<FileHandler, Upload[]>} */
  const taken = new Map();
  for (const file of files) {
    const handler = await handlerFor(file);
    if (handler) taken.set(handler, [...(taken.get(handler) ?? []), file]);
  }
  for (const [handler, its] of taken) await handler.open(its);
}

export const chooseAndOpen = async () =>
  openFiles(
    await chooseFiles(
      handlers.flatMap(({ endings }) => endings),
      true,
    ),
  );

/** @param {Upload} file */
export function download({ name, data }) {
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0))]));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
addEventListener("drop", async (event) => {
  document.body.classList.remove("dropping");
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  openFiles(await uploads(event.dataTransfer.files));
});
