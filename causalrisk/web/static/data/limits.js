// The appetite's verdict, the indicators' thresholds, and the limits that guarantee it.

import { faultList, html, table } from "../shell/dom.js";
import { question } from "../shell/findings.js";
import { notify } from "../shell/notices.js";
import { labelOf, modelAsker, statedName, summary } from "../shell/store.js";
import { busyState, button, chip, dialog, emptyState, field, select } from "../shell/ui.js";
import { addView, isOpen, openPanel, openView } from "../shell/views.js";
import { makeReport } from "./report.js";
import { parts } from "./tables.js";

/** @type {Light[]} */
const LIGHTS = ["green", "amber", "red"];
const result = html("div", { class: "result" });
const verdictHome = html("div", { class: "card verdict" });
const referenceHome = html("div");
const reference = html("details", { class: "more" }, html("summary", {}, "Every watched driver"), referenceHome);
const editAppetite = () => openPanel("list", { section: "appetite" });
/** The question whose chance of holding is awaited. */
let awaited = "";

/** @type {(title: string) => Promise<void>} */
export async function editDriver(title) {
  const names = Object.keys(summary()?.states ?? {});
  if (!names.length) return void openPanel("node", { section: "drivers" });
  const driver = select(
    {},
    names.map((name) => [name, labelOf(name)]),
  );
  if (await dialog(title, field("Driver", driver), { confirm: "Open its form" }))
    openPanel("node", { name: driver.value });
}

/** @param {Lights} lights */
function thresholds({ words, note, indicators }) {
  const owned = indicators.some(({ owner }) => owner);
  const headings = ["Indicator", "Green", "Amber", "Red", ...(owned ? ["Owner"] : [])];
  const rows = indicators.map(({ name, owner, readings }) => {
    const open = button(labelOf(name), () => openPanel("node", { name: statedName(name) }), {
      kind: "quiet",
      title: "Open its form",
    });
    const cells = LIGHTS.map((light) => html("td", {}, readings[light] ? chip(light, readings[light]) : "never"));
    return html("tr", {}, html("th", { scope: "row" }, open), cells, owned ? html("td", {}, owner) : null);
  });
  const head = html("tr", {}, ...headings.map((heading) => html("th", { scope: "col" }, heading)));
  const grid = html(
    "table",
    { class: "lights", "aria-label": "Thresholds" },
    html("thead", {}, head),
    html("tbody", {}, rows),
  );
  return [html("p", {}, words), html("div", { class: "scroll" }, grid), html("p", { class: "note" }, note)];
}

/** @param {Limits} limits */
function showVerdict({ verdict, doubtToCome, reference }) {
  if (!verdict) return;
  const mark = verdict.within ? chip("green", "Within appetite") : chip("red", "Appetite breached");
  verdictHome.replaceChildren(
    html("div", {}, mark, html("p", { class: "finding" }, verdict.words)),
    html("div", {}, table(verdict.table), doubtToCome ? busyState("Working out the chance that it holds…") : null),
  );
  referenceHome.replaceChildren(...parts(reference));
}

const askDoubt = modelAsker(
  "data/limits",
  (answer) => {
    if (!isOpen("limits") || awaited !== JSON.stringify(question())) return;
    if (answer.faults) verdictHome.querySelector(".busy")?.replaceWith(faultList(answer.faults));
    else showVerdict(answer);
    if (!answer.faults) notify("view limits", answer.warnings);
  },
  true,
);

const askLimits = modelAsker("data/limits", (answer) => {
  if (isOpen("limits")) notify("view limits", answer.warnings);
  if (answer.faults) return result.replaceChildren(faultList(answer.faults));
  bar.hidden = !answer.verdict;
  if (!answer.verdict) {
    const next = "Limits follow from what the board will bear, such as a loss above 20 at most once in 50 years.";
    const state = button("State the appetite…", editAppetite, { kind: "primary" });
    return result.replaceChildren(emptyState("There is no appetite yet", next, state));
  }
  showVerdict(answer);
  const noLights = [
    html("p", {}, "No driver is measured yet. Give one bands, such as 80% and 95%, to get its amber and red readings."),
    button("Give a driver bands…", () => editDriver("Give a driver bands")),
  ];
  const noLimits = [
    html("p", {}, "No driver is watched yet. Mark which of a driver's states are adverse, to get its limit."),
    button("Mark adverse states…", () => editDriver("Mark adverse states")),
  ];
  result.replaceChildren(
    verdictHome,
    html("h3", {}, "Thresholds of the indicators"),
    ...(answer.lights ? thresholds(answer.lights) : noLights),
    html("h3", {}, "Guaranteed limits"),
    ...(answer.watched ? [] : noLimits),
    ...parts(answer.limits),
    answer.reference.length ? reference : "",
  );
  if (!answer.doubtToCome || !isOpen("limits")) return;
  awaited = JSON.stringify(question());
  askDoubt({ ...question(), with_doubt: true });
});

const bar = html(
  "div",
  { class: "bar", hidden: "" },
  button("Edit the appetite…", editAppetite),
  button("Monitor readings", () => openView("monitoring")),
  button("Make the board report…", makeReport),
);
addView({
  id: "limits",
  title: "Limits",
  needsModel: true,
  bar: "findings",
  content: [bar, result],
  refresh() {
    awaited = "";
    askLimits(question());
  },
});
