// The network beside its figures.

import { exceedanceCurve } from "../shell/charts.js";
import { $, $select, debounced, html, table } from "../shell/dom.js";
import * as findings from "../shell/findings.js";
import { lossWords, overYears } from "../shell/horizon.js";
import { notify } from "../shell/notices.js";
import { edit, labelOf, modelAsker, summary } from "../shell/store.js";
import { button } from "../shell/ui.js";
import { addView, isOpen } from "../shell/views.js";
import { diagram, selectionBar, showBars } from "./bars.js";
import { addButtons } from "./editing.js";
import { shownYear, yearBar } from "./years.js";
import "./reverse.js";

/** Milliseconds. The range takes many runs, which would hold up the next of several quick edits. */
const BEFORE_RANGE = 400;
const CERTAIN = "The numbers are taken as certain. Give one a range in its form to see the range of capital.";
const headline = html("p", { id: "headline" });

const askGraph = modelAsker("network/graph", (answer) => answer.faults || diagram.draw(answer));
const askNetwork = modelAsker("network", (answer) => isOpen("network") && showNetwork(answer));
const askRange = modelAsker("range", showRange, true);
const askRangeSoon = debounced(() => {
  if (!isOpen("network") || !upToDate) return;
  rangeAsked = JSON.stringify(findings.question());
  askRange(findings.question());
}, BEFORE_RANGE);
/** Whether the figures on show are those of the newest question, so that a range may join them. */
let upToDate = false;
let rangeAsked = "";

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
  const { loss } = answer;
  const title = `${lossWords(loss?.horizon)}: ${labelOf($select("#target").value)}${unit && ` (${unit})`}`;
  $("#figures").replaceChildren(
    ...(loss ? [table({ title, columns, rows: loss.rows }), html("p", { class: "hint" }, loss.note)] : []),
  );
  $("#curve").replaceChildren(...(loss ? exceedanceCurve(loss, unit) : []));
  headline.replaceChildren();
  if (!loss) return;
  upToDate = true;
  const { given, do: imposed, scenario } = findings.question();
  const supposing = given.length || imposed.length || scenario ? " now" : "";
  showCapital(loss.rows[1][0] + overYears(loss.horizon) + supposing, loss.rows[1][2]);
  $("#range").className = "hint";
  $("#range").textContent = loss.doubted ? "Working out the VaR's range…" : loss.certainty && CERTAIN;
  if (loss.doubted) askRangeSoon();
}

/** @type {(name: string, figure: string) => void} */
function showCapital(name, figure) {
  headline.replaceChildren(
    `${name} `,
    html("b", {}, figure),
    " ",
    html("bdi", {}, summary()?.unit ?? ""),
    " ",
    html("span"),
  );
}

/** @param {Answer<Routes["range"]>} answer */
function showRange(answer) {
  if (!isOpen("network") || $("#network").classList.contains("stale")) return;
  if (!upToDate || rangeAsked !== JSON.stringify(findings.question())) return;
  if (!answer.faults && answer.capital) {
    const [best, low, high] = answer.capital;
    const figure = $("b", headline);
    // The range supports fewer digits than the figure at the top of the page has.
    if (figure.textContent !== best) figure.before("about ");
    figure.textContent = best;
    $("span", headline).textContent = `(90% range: ${low} to ${high})`;
  }
  $("#range").className = "hint";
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
const tools = html("div", { class: "bar" }, modes, addButtons(), diagram.searchBox);
$("#no-model .bar").append(...addButtons());

addView({
  id: "network",
  title: "Network",
  needsModel: true,
  bar: "findings",
  content: [
    html("div", { class: "column" }, tools, yearBar, diagram.element, selectionBar),
    html(
      "div",
      { class: "figures" },
      headline,
      html("div", { id: "figures" }),
      html("p", { id: "range", "aria-live": "polite" }),
      html("div", { id: "curve" }),
      html("form", { class: "bar", onsubmit: saveScenario }, scenarioName, html("button", {}, "Save scenario")),
    ),
  ],
  follows: ["summary", "findings", "positions"],
  refresh(changed) {
    if (changed.size === 1 && changed.has("positions")) return diagram.draw();
    upToDate = false;
    askNetwork({ ...findings.question(), year: shownYear() });
    if (changed.has("summary") || changed.has("opened")) askGraph();
  },
});
