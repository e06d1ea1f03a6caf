// The dialog of a number's range, or of several people's answers.

import { html } from "../shell/dom.js";
import { button, dialog } from "../shell/ui.js";

/** @type {[key: Exclude<keyof DoubtRow, "was">, heading: string][]} */
const COLUMNS = [
  ["person", "Who"],
  ["low", "Low"],
  ["best", "Best"],
  ["high", "High"],
  ["weight", "Weight"],
  ["why", "Why"],
];

/** @type {(part: Field, enter: Enter) => Promise<boolean>} */
export function askDoubt(part, enter) {
  const rows = structuredClone(part.doubt?.rows ?? []);
  const body = html("tbody");

  /** @type {(row: DoubtRow, index: number) => HTMLElement} */
  function line(row, index) {
    const cells = COLUMNS.map(([key, heading]) => {
      const placeholder = key === "weight" ? "1" : null;
      const input = html("input", {
        value: row[key],
        class: key,
        placeholder,
        "aria-label": `${heading} ${index + 1}`,
      });
      input.oninput = () => Object.assign(row, { [key]: input.value });
      return html("td", {}, input);
    });
    const remove = () => {
      rows.splice(index, 1);
      draw();
      adding.focus();
    };
    const cross = button("✕", remove, { kind: "quiet", "aria-label": `Remove answer ${index + 1}` });
    return html("tr", {}, cells, html("td", {}, cross));
  }
  const draw = () => body.replaceChildren(...rows.map(line));
  const adding = button("Add an expert", () => {
    rows.push({ person: "", best: "", low: "", high: "", weight: "", why: "" });
    draw();
    body.lastElementChild?.querySelector("input")?.focus();
  });
  draw();
  const headings = COLUMNS.map(([, heading]) => html("th", { class: "text" }, heading));
  const hint =
    "Low and High hold the truth 9 times in 10. For a plain range, leave Who empty. " +
    "Several answers are averaged by their weights, and disagreement widens the range of capital.";
  const content = [
    html("p", { class: "finding" }, part.label),
    part.unit ? html("p", { class: "hint" }, `Unit: ${part.unit}`) : null,
    html("table", { class: "doubt" }, html("thead", {}, html("tr", {}, headings, html("td"))), body),
    html("p", { class: "hint" }, hint),
    adding,
  ];
  const onConfirm = () => enter(part, rows, { id: part.doubt?.id });
  return dialog("Range and experts", content, { confirm: "Apply", onConfirm, wide: true });
}
