// The board report, for the model that this tab holds.

import { $, html } from "../shell/dom.js";
import { compared, earlierOf, findVersions, SAVED, versions } from "../shell/earlier.js";
import { download } from "../shell/files.js";
import { question } from "../shell/findings.js";
import { unsaved } from "../shell/saving.js";
import { ask, hasModel, labelOf, subscribe } from "../shell/store.js";
import { busyState, button, dialog, field, select } from "../shell/ui.js";
import { heldReadings } from "./monitoring.js";

export async function makeReport() {
  await findVersions();
  if (document.querySelector("dialog[open]")) return; // a second click came while that was awaited
  const { target, level, horizon, ...findings } = question();
  const form = select({}, [
    [".html", "A page to read, print or send"],
    [".xlsx", "An Excel workbook of its tables"],
  ]);
  // With no edits since, the last save would tell the board that nothing has moved.
  const preset = compared.version === SAVED && !unsaved().includes("model") ? "" : compared.version;
  const earlier = select({}, [["", "nothing"], ...versions()], preset);
  const [readings, withReadings] = [heldReadings(), html("input", { type: "checkbox", checked: "" })];
  const supposed = html("input", { type: "checkbox" });
  const hasFindings = findings.given.length || findings.do.length || findings.scenario;
  const status = html("div");
  const subject = `${target ? `, on “${labelOf(target)}”` : ""} at ${Number((100 * level).toPrecision(10))}%`;
  const content = [
    html("p", {}, `Two pages for the board, then the evidence for a validator${subject}. Unsaved edits are included.`),
    horizon ? html("p", {}, `Its figures are for one year, and one section looks over ${horizon} years.`) : null,
    field("Form", form),
    field("Compare with", earlier, "For what has moved since. To use a file from elsewhere, choose it in Changes."),
    readings
      ? html(
          "p",
          {},
          html("label", {}, withReadings, ` Colour the indicators by the readings in ${readings.file.name}`),
        )
      : html("p", { class: "hint" }, "For the indicators' colours, first open their readings in Monitoring."),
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
      previous: earlier.value ? earlierOf(earlier.value) : null,
      readings: withReadings.checked ? readings : null,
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
