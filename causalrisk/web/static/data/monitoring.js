// Dated readings: each date's colours, capital and appetite, and the readings behind a breach.

import { faultList, html, sentence } from "../shell/dom.js";
import { question } from "../shell/findings.js";
import { labelOf, modelAsker, summary } from "../shell/store.js";
import { busyState, button, chip } from "../shell/ui.js";
import { addView, openView } from "../shell/views.js";
import { cautions, more, parts, readingChoices, tableChooser } from "./tables.js";

/** @type {TableFile | null} */
let file = null;
const result = html("div", { class: "result" });
const reading = readingChoices(["sheet", "date", "date_order", "decimal"], refresh);
const carry = html("input", { type: "checkbox", onchange: refresh });
const chooser = tableChooser({
  kind: "readings",
  what: "readings of indicators",
  choose: "Choose readings…",
  title: "Follow the indicators from date to date",
  next: "Drop readings on this page: an Excel or CSV file with a column of dates, and a column headed by the name of each driver that you measure.",
  open(chosen) {
    file = chosen;
    reading.reset();
    openView("monitoring");
  },
});
chooser.line.append(html("label", {}, carry, " Fill a gap with the last reading"));

/** @param {Monitored} monitored */
function byDate({ names, dates, measure }) {
  /** @type {(title: string, cell: (date: MonitoredDate) => HTMLElement | string | null) => HTMLElement} */
  const row = (title, cell) =>
    html("tr", {}, html("th", { scope: "row" }, title), ...dates.map((date) => html("td", {}, cell(date))));
  /** @param {MonitoredDate} date */
  function appetite({ problem, within }) {
    if (problem) return chip("grey", "impossible readings");
    return within === null ? "none stated" : within ? chip("green", "holds") : chip("red", "breached");
  }
  const readings = names.map((name) =>
    row(labelOf(name), (date) => {
      const [, words, light] = date.readings.find(([read]) => read === name) ?? [];
      return light ? chip(light, `${words} · ${light}`) : (words ?? html("span", { class: "note" }, "not read"));
    }),
  );
  const head = html("tr", {}, ...["Date", ...dates.map(({ day }) => day)].map((h) => html("th", { scope: "col" }, h)));
  const capital = dates.some((date) => date.var) ? row(measure, (date) => date.var) : null;
  const body = html("tbody", {}, row("Appetite", appetite), capital, readings);
  const grid = html("table", { class: "lights", "aria-label": "Readings by date" }, html("thead", {}, head), body);
  return html("div", { class: "scroll", tabindex: 0 }, grid);
}

/** @param {Monitored} monitored */
function breaches({ dates }) {
  const lines = dates.flatMap(({ day, behind }) =>
    behind.map(([statement, words]) => html("li", {}, html("b", {}, `${day}, ${statement}: `), `${sentence(words)}.`)),
  );
  return lines.length ? [html("h3", {}, "The readings behind each breach"), html("ul", {}, lines.reverse())] : [];
}

const askMonitor = modelAsker("data/monitor", (answer) => {
  if (answer.faults) return result.replaceChildren(faultList(answer.faults));
  reading.show(answer);
  const found = answer.monitoring;
  if (!found) return result.replaceChildren(...cautions(answer.refusal, "Before it can be read: "));
  const [finding, ...rest] = found.sections;
  const grid = byDate(found);
  const uncoloured = html(
    "p",
    {},
    "Readings get colours once the model has an appetite, and drivers with bands. ",
    button("Go to the limits", () => openView("limits")),
  );
  result.replaceChildren(
    html("p", { class: "finding" }, String(finding)),
    ...cautions(answer.notes?.filter((note) => !summary()?.warnings.includes(note))),
    grid,
    found.coloured ? "" : uncoloured,
    ...breaches(found),
    html("img", { src: found.figure, alt: "Capital and the appetite on each date" }),
    more("The figures behind it, and how the file was read", parts(rest)),
  );
  grid.scrollLeft = grid.scrollWidth; // the latest date matters most
});

/** The readings on show, and how they are taken. */
export const heldReadings = () => file && { file, reading: reading.values(), carry_forward: carry.checked };

function refresh() {
  if (!chooser.start.hidden) chooser.list();
  if (!file) return;
  result.replaceChildren(busyState("Assessing each date…"));
  const { target, level } = question();
  askMonitor({ target, level, ...heldReadings() });
}

addView({
  id: "monitoring",
  title: "Monitoring",
  needsModel: true,
  oneYear: true,
  bar: "measure",
  content: [chooser.start, html("div", { class: "with-table" }, chooser.line, reading.element, result)],
  refresh,
});
