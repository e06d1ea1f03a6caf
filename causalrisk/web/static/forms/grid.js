// A driver's chances as a grid. A row is taken once it adds up, and a pasted block whole or not at all.

import { html, sentence } from "../shell/dom.js";

/** @type {(part: Field, enter: Enter) => HTMLElement} */
export function grid(part, enter) {
  const { columns = [], rows = [] } = part;
  const headings = ["When", ...columns].map((words) => html("th", { scope: "col" }, words));
  const bodies = rows.map((row, index) => gridRow(part, row, index, enter));
  const table = html("table", { "aria-label": part.label }, html("thead", {}, html("tr", {}, headings)), bodies);
  return html("div", { class: "chance-grid scroll" }, table);
}

/** @type {(part: Field, row: GridRow, index: number, enter: Enter) => HTMLElement} */
function gridRow(part, row, index, enter) {
  const fault = html("p", { class: "field-fault", role: "alert" });
  const inputs = () => [...body.querySelectorAll("input")];

  /** @type {(value: unknown, id: string) => Promise<void>} */
  async function send(value, id) {
    const sent = inputs().map((input) => input.value);
    const faults = await enter(part, value, { id });
    fault.textContent = faults.map(sentence).join(" ");
    if (faults.length) return;
    for (const [i, input] of inputs().entries()) if (input.value === sent[i]) delete input.dataset.unsent;
  }

  /** @type {(text: string, column: number) => HTMLElement} */
  function cell(text, column) {
    const input = html("input", {
      value: text,
      "aria-label": `${part.columns?.[column]}, ${row.heading}`,
      autocomplete: "off",
      onfocus: () => input.select(),
      oninput: () => input.setAttribute("data-unsent", ""),
      onchange() {
        const cells = inputs().map((one) => (inputs().length === 2 && one !== input ? "" : one.value));
        return send(cells, row.id);
      },
      /** @param {ClipboardEvent} event */
      onpaste(event) {
        const text = event.clipboardData?.getData("text/plain") ?? "";
        if (!/[\t\n]/.test(text.trim())) return;
        event.preventDefault();
        send({ text, row: index, column }, part.id);
      },
      /** @param {KeyboardEvent} event */
      onkeydown(event) {
        const { nextElementSibling: below, previousElementSibling: above } = body;
        const next = { ArrowDown: below, Enter: below, ArrowUp: above }[event.key];
        next?.querySelectorAll("input")[column]?.focus();
      },
    });
    return html("td", {}, input);
  }

  /** @type {HTMLElement} */
  const body = html(
    "tbody",
    { "data-key": `${row.id} ${row.cells.length}` },
    html("tr", {}, html("th", { scope: "row" }, sentence(row.heading)), row.cells.map(cell)),
    html("tr", { class: "row-fault" }, html("td", { colspan: row.cells.length + 1 }, fault)),
  );
  return body;
}
