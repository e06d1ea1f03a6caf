// A text file on the page: line numbers, faults by line, and saving that yields to a change made elsewhere.

import { html, sentence } from "./dom.js";
import { post } from "./server.js";

/** @type {TextFile} */
const NO_FILE = { name: "", text: "", version: "", onDisk: false };

/**
 * @param {HTMLElement} home
 * @param {"model" | "map"} kind
 * @param {{onEdit: () => void, onLoad: () => void, onSaved: () => Promise<void>, placeholder?: string}} options
 */
export function makeEditor(home, kind, { onEdit, onLoad, onSaved, placeholder }) {
  const numbers = html("div", { class: "numbers", "aria-hidden": true });
  const area = html("textarea", { spellcheck: "false", wrap: "off", "aria-label": `The ${kind} file`, placeholder });
  const status = html("span", { role: "status" });
  const faultBox = html("div", { class: "faults", role: "alert" });
  const saveButton = html("button", { class: "save", onclick: save }, "Save");
  const loadButton = html("button", { class: "load", onclick: () => load(newest) });
  home.append(
    html("div", { class: "bar" }, saveButton, loadButton, status),
    html("div", { class: "editor" }, numbers, area),
    faultBox,
  );
  /** The file that the text began as, and the file as it is on the server. */
  let loaded = NO_FILE;
  let newest = loaded;
  /** @type {Set<number>} */
  let faultyLines = new Set();
  /** The faults of the text, and why its last save was refused. */
  let textFaults = /** @type {string[]} */ ([]);
  let refusal = textFaults;

  const edited = () => loaded !== NO_FILE && area.value !== loaded.text;

  function draw() {
    const lines = area.value.split("\n").map((_, i) => i + 1);
    /** @param {number} line */
    const mark = (line) => (faultyLines.has(line) ? html("b", {}, `✕ ${line}\n`) : `${line}\n`);
    numbers.replaceChildren(html("div", {}, faultyLines.size ? lines.slice(0, 20000).map(mark) : lines.join("\n")));
    numbers.scrollTop = area.scrollTop;
    const behind = newest.version !== loaded.version;
    const state = behind ? "was changed elsewhere" : edited() ? "has unsaved edits" : "is unchanged";
    const where = newest.onDisk ? "" : " It lasts until the server stops; `causalrisk init` makes a copy to keep.";
    status.textContent = `${newest.name} ${state}.${where}`;
    loadButton.textContent = behind ? "Load that version" : "Discard edits";
    loadButton.disabled = !edited();
  }

  /** @param {string[]} found */
  function showFaults(found = []) {
    textFaults = found;
    const faults = [...new Set([...refusal, ...found])];
    /** @param {string} fault */
    const lineOf = (fault) => Number(fault.match(/:(\d+): /)?.[1]);
    faultyLines = new Set(faults.map(lineOf).filter(Boolean));
    /** @param {string} fault */
    const words = (fault) => (lineOf(fault) ? fault.replace(/^.*?:(\d+): /, "Line $1: ") : sentence(fault));
    faultBox.replaceChildren(
      ...faults.map((fault) => html("button", { onclick: () => goTo(lineOf(fault)) }, words(fault))),
    );
    draw();
  }

  /** @param {number} line */
  function goTo(line) {
    const start =
      area.value
        .split("\n")
        .slice(0, (line || 1) - 1)
        .join("\n").length + Number(line > 1);
    area.focus();
    area.setSelectionRange(start, start);
    area.scrollTop = (line - 4) * parseFloat(getComputedStyle(area).lineHeight);
  }

  /** @param {TextFile} file */
  function load(file) {
    loaded = file;
    refusal = [];
    if (area.value !== file.text) area.value = file.text;
    showFaults();
    onLoad();
  }

  async function save() {
    const text = area.value;
    const answer = await post(`save/${kind}`, { text, version: loaded.version });
    if (!answer.faults) newest = loaded = { ...newest, text, version: answer.version };
    refusal = answer.faults ?? [];
    showFaults(textFaults);
    await onSaved();
  }

  area.oninput = () => {
    refusal = [];
    draw();
    onEdit();
  };
  area.onscroll = () => {
    numbers.scrollTop = area.scrollTop;
  };
  area.onkeydown = (event) => {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    save();
  };

  return {
    edited,
    showFaults,
    text: () => area.value,
    source: () => ({ text: area.value, version: edited() ? undefined : loaded.version }),
    version: () => loaded.version,
    /** @param {TextFile} file */
    update(file) {
      newest = file;
      if (!edited() && (loaded === NO_FILE || file.version !== loaded.version)) load(file);
      else draw();
    },
  };
}
