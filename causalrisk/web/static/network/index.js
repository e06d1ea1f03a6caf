// The network beside its figures.

import { exceedanceCurve } from "../shell/charts.js";
import { $, $select, html, table } from "../shell/dom.js";
import * as findings from "../shell/findings.js";
import { notify } from "../shell/notices.js";
import { edit, modelAsker, summary } from "../shell/store.js";
import { button } from "../shell/ui.js";
import { addView, isOpen } from "../shell/views.js";
import { drawNetwork, searchBox, showBars, viewport } from "./drawing.js";
import "./reverse.js";

let drawn = "";

const askOutline = modelAsker("outline", (answer) => {
  if (answer.faults) return notify("view", answer.faults, { fault: true });
  drawn = answer.id;
  drawNetwork(answer);
  return askNetwork(findings.question());
});
const askNetwork = modelAsker("network", (answer) => isOpen("network") && showNetwork(answer));
const askRange = modelAsker("range", showRange, true);

/** @param {Answer<Network>} answer */
function showNetwork(answer) {
  notify("view range");
  $("#range").textContent = "";
  $("#network").classList.toggle("stale", Boolean(answer.faults));
  if (answer.faults) {
    const action = button("Undo the last finding", findings.undo);
    return notify("view", answer.faults, { fault: true, action });
  }
  notify("view", answer.warnings);
  showBars(answer);
  const columns = [
    ["", "text"],
    ["base", "number"],
    ["now", "number"],
    ["change", "number"],
  ];
  const unit = summary()?.unit ?? "";
  const title = `Annual loss: ${$select("#target").value}${unit && ` (${unit})`}`;
  const { loss } = answer;
  $("#figures").replaceChildren(
    ...(loss ? [table({ title, columns, rows: loss.rows }), html("p", { class: "hint" }, loss.note)] : []),
  );
  $("#curve").replaceChildren(...(loss ? exceedanceCurve(loss, unit) : []));
  if (!loss) return;
  $("#range").className = "hint";
  $("#range").textContent = loss.doubted ? "Working out the VaR's range…" : loss.certainty.replaceAll("`", "");
  if (loss.doubted) askRange(findings.question());
}

/** @param {Answer<Routes["range"]>} answer */
function showRange(answer) {
  if (!isOpen("network") || $("#network").classList.contains("stale")) return;
  $("#range").className = "";
  $("#range").textContent = answer.faults ? `There is no range: ${answer.faults[0]}` : answer.words;
  notify("view range", answer.warnings);
}

const scenarioName = html("input", {
  placeholder: "Name these findings",
  "aria-label": "Name of the scenario",
  required: "",
});

/** @param {Event} event */
async function saveScenario(event) {
  event.preventDefault();
  const name = scenarioName.value.trim();
  if ((await edit(`Add the scenario ${name}`, "edit/scenario", findings.question({ name }))).faults) return;
  scenarioName.value = "";
  findings.useScenario(name);
}

/** @type {(value: string, kind: string, words: string, title: string) => HTMLElement} */
const mode = (value, kind, words, title) =>
  html(
    "label",
    { class: kind, title },
    html("input", { type: "radio", name: "mode", value, checked: value === "given" ? "" : null }),
    words,
  );
const modes = html(
  "fieldset",
  {},
  html("legend", { class: "unseen" }, "What a click does"),
  mode("given", "observed", " ● Observe", "We learn of it: its causes and effects both update"),
  mode("do", "imposed", " ■ Impose", "We bring it about: only its effects update"),
);
const hint = "Click a state; shift-click does the other. The tick on a bar is the base. Drag to pan, scroll to zoom.";
const tools = html("div", { class: "bar" }, modes, searchBox, viewport.buttons);

addView({
  id: "network",
  title: "Network",
  needsModel: true,
  bar: "findings",
  content: [
    html("div", { class: "column" }, tools, viewport.frame, html("p", { class: "hint" }, hint)),
    html(
      "div",
      { class: "figures" },
      html("div", { id: "figures" }),
      html("p", { id: "range", "aria-live": "polite" }),
      html("div", { id: "curve" }),
      html("form", { class: "bar", onsubmit: saveScenario }, scenarioName, html("button", {}, "Save scenario")),
    ),
  ],
  refresh: () => (drawn === summary()?.id ? askNetwork(findings.question()) : askOutline()),
});
