// One of the case's texts, to type in: line numbers, and faults by line. It keeps in step with the store.

import { html, sentence } from "./dom.js";
import { change, subscribe, texts } from "./store.js";

/**
 * @param {"model" | "map"} kind
 * @param {string} [placeholder]
 */
export function makeEditor(kind, placeholder) {
  const numbers = html("div", { class: "numbers", "aria-hidden": true });
  const area = html("textarea", {
    spellcheck: "false",
    wrap: "off",
    "aria-label": `The ${kind} file`,
    placeholder,
    "data-text": kind,
  });
  const faultBox = html("div", { class: "faults", role: "alert" });
  const element = html("div", { class: "editor-home" }, html("div", { class: "editor" }, numbers, area), faultBox);
  /** @type {Set<number>} */
  let faultyLines = new Set();

  function draw() {
    const lines = area.value.split("\n").map((_, i) => i + 1);
    /** @param {number} line */
    const mark = (line) => (faultyLines.has(line) ? html("b", {}, `✕ ${line}\n`) : `${line}\n`);
    numbers.replaceChildren(html("div", {}, faultyLines.size ? lines.slice(0, 20000).map(mark) : lines.join("\n")));
    numbers.scrollTop = area.scrollTop;
  }

  /** @param {string[]} faults */
  function showFaults(faults = []) {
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

  area.oninput = () => change(`Type in the ${kind}`, { [kind]: area.value }, { coalesce: `typing ${kind}` });
  area.onscroll = () => {
    numbers.scrollTop = area.scrollTop;
  };
  subscribe((changed) => {
    if (!changed.has(kind)) return;
    if (area.value !== texts()[kind]) area.value = texts()[kind];
    draw();
  });
  draw();
  return { element, area, showFaults };
}
