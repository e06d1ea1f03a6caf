// The board report, for the model that this tab holds.

import { $, html } from "../shell/dom.js";
import { download } from "../shell/files.js";
import { question } from "../shell/findings.js";
import { ask, hasModel, labelOf, subscribe } from "../shell/store.js";
import { busyState, button, dialog, field, select } from "../shell/ui.js";

export async function makeReport() {
  const { target, level, horizon, ...findings } = question();
  const form = select({}, [
    [".html", "A page to read, print or send"],
    [".xlsx", "An Excel workbook of its tables"],
  ]);
  const supposed = html("input", { type: "checkbox" });
  const hasFindings = findings.given.length || findings.do.length || findings.scenario;
  const status = html("div");
  const subject = `${target ? `, on “${labelOf(target)}”` : ""} at ${Number((100 * level).toPrecision(10))}%`;
  const content = [
    html("p", {}, `Two pages for the board, then the evidence for a validator${subject}. Unsaved edits are included.`),
    horizon ? html("p", {}, `Its figures are for one year, and one section looks over ${horizon} years.`) : null,
    field("Form", form),
    hasFindings ? html("label", {}, supposed, " Suppose the findings and scenario that are chosen") : null,
    status,
  ];
  async function onConfirm() {
    status.replaceChildren(busyState("Writing the report. A large model may take a minute…"));
    const answer = await ask("data/report", {
      target,
      level,
      horizon,
      ending: form.value,
      ...(supposed.checked && findings),
    });
    status.replaceChildren();
    if (!answer.faults && status.isConnected) download(answer);
    return answer.faults;
  }
  await dialog("The board report", content, { confirm: "Download the report", onConfirm });
}

const report = button("Report…", makeReport, { id: "report", disabled: "" });
$("#undo").before(report);
subscribe(() => {
  report.disabled = !hasModel();
});
