// What registers and readings share: choosing the file, saying how to read it, and showing what came of it.

import { html, sentence, table } from "../shell/dom.js";
import { addFileHandler, chooseFiles } from "../shell/files.js";
import { ask } from "../shell/store.js";
import { button, emptyState, field, select } from "../shell/ui.js";

export const ENDINGS = [".csv", ".tsv", ".txt", ".xlsx", ".xlsm"];
const ORDERS = { dmy: "day first", mdy: "month first", ymd: "year first" };
/** The labels are those that web/data_files.py puts into messages. Those with no options choose a heading. */
const CHOICES = /** @type {Record<string, [label: string, options?: Record<string, string>]>} */ ({
  sheet: ["Sheet"],
  amount: ["Column of the loss"],
  date: ["Column of the date"],
  recovery: ["Column of recoveries"],
  date_order: ["Order of dates", ORDERS],
  decimal: ["Decimal mark", { ".": "point: 1,234.56", ",": "comma: 1.234,56" }],
  loss_sign: ["Sign of a loss", { positive: "positive", negative: "negative" }],
});

/** @type {(control: HTMLSelectElement, options: [string, string][]) => void} Its choice stays, if it still can. */
export function offer(control, options) {
  const now = [...control.options].map(({ value, text }) => [value, text]);
  if (JSON.stringify(now) === JSON.stringify(options)) return;
  const kept = options.findIndex(([value]) => value === control.value && now.length > 0);
  control.replaceChildren(...select({}, options).options);
  control.selectedIndex = Math.max(kept, 0);
}

/**
 * The opening of a view that needs a table, and its line for changing the table. A dropped one comes here too.
 * @param {{kind: "register" | "readings", what: string, choose: string, title: string, next: string, open: (file: TableFile) => unknown}} how
 */
export function tableChooser({ kind, what, choose, title, next, open }) {
  const name = html("b", { class: "table-name" });
  /** @param {TableFile} [file] */
  function take(file) {
    if (!file) return;
    name.textContent = file.name;
    start.hidden = true;
    open(file);
  }
  const browse = async () => take((await chooseFiles(ENDINGS))[0]);
  const inFolder = html("div", { class: "bar in-folder" });
  const start = emptyState(title, next, button(choose, browse, { kind: "primary" }));
  start.append(inFolder);
  function another() {
    start.hidden = false;
    start.querySelector("button")?.focus();
    list();
  }
  async function list() {
    const answer = await ask("data/files");
    const names = answer.faults ? [] : answer.names;
    if (inFolder.dataset.names === names.join("/")) return;
    inFolder.dataset.names = names.join("/");
    const buttons = names.map((name) => button(name, () => take({ name })));
    inFolder.replaceChildren(...(names.length ? ["Or use one in the folder:", ...buttons] : []));
  }
  /** @param {Upload} file */
  async function recognises(file) {
    const answer = await ask("data/kind", { file });
    return !answer.faults && answer[kind];
  }
  addFileHandler({ what, endings: ENDINGS, recognises, open: ([file]) => take(file) });
  return { start, list, browse, line: html("div", { class: "bar" }, name, button("Another file…", another)) };
}

/** @type {(keys: string[], changed: () => unknown) => {element: HTMLDetailsElement, values: () => Record<string, string>, reset: () => void, show: (answer: Opened, read?: RegisterRead) => void}} */
export function readingChoices(keys, changed) {
  const controls = keys.map((key) => {
    const control = select({ onchange: changed }, []);
    return { key, control, home: field(CHOICES[key][0], control) };
  });
  const homes = controls.map(({ home }) => home);
  const element = html(
    "details",
    { class: "choices" },
    html("summary", {}, "How the file is read"),
    html("div", {}, homes),
  );
  return {
    element,
    values: () => Object.fromEntries(controls.filter((c) => c.control.value).map((c) => [c.key, c.control.value])),
    reset() {
      for (const { control } of controls) control.value = "";
      element.open = false;
    },
    show({ sheets = [], headings = [], asks }, read) {
      for (const { key, control, home } of controls) {
        const order = key === "date_order" && CHOICES[key][1]?.[read?.dateOrder ?? ""];
        const found = order || read?.columns[key]?.join(" + ");
        const asked = asks.includes(key);
        /** @type {[string, string][]} */
        const names = (key === "sheet" ? sheets : headings).map((name) => [name, name]);
        const unchosen = asked ? "Choose…" : found && !control.value ? `As found: ${found}` : "As the file shows";
        offer(control, [["", unchosen], ...(CHOICES[key][1] ? Object.entries(CHOICES[key][1]) : names)]);
        home.hidden = key === "sheet" && sheets.length < 2;
        home.classList.toggle("asked", asked);
        element.open ||= asked;
      }
    },
  };
}

/** @type {(sections: Sections) => HTMLElement[]} */
export const parts = (sections) =>
  sections.map((part) => (typeof part === "string" ? html("p", { class: "note" }, part) : table(part)));

/** @type {(notes: string[], opening?: string) => HTMLElement[]} */
export const cautions = (notes, opening = "Note: ") =>
  [...new Set(notes)].map((note) => html("p", { class: "caution" }, html("b", {}, opening), sentence(note)));

/** @type {(title: string, content: HTMLElement[]) => HTMLElement} */
export const more = (title, content) => html("details", { class: "more" }, html("summary", {}, title), content);
