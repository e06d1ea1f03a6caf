// Fitting a register to a loss. Nothing in the model changes until the fit is accepted.

import { faultList, html } from "../shell/dom.js";
import { chooseFiles } from "../shell/files.js";
import { edit, labelOf, modelAsker, summary } from "../shell/store.js";
import { busyState, button, chip, field, select } from "../shell/ui.js";
import { addView, openView } from "../shell/views.js";
import { cautions, ENDINGS, more, offer, parts, readingChoices, tableChooser } from "./tables.js";

/** @type {TableFile | null} */
let file = null;
/** @type {Upload | null} */
let rates = null;
/** @type {RegisterRead | undefined} */
let register;
/** Whether the rows are yet to be matched to the loss by name. */
let unmatched = true;
/** The values of the chosen column that are ticked. */
let ticked = /** @type {Set<string>} */ (new Set());
/** The fit that the form asks for. An answer to any other is never shown, so it cannot be accepted. */
let wanted = /** @type {object | null} */ (null);

const FAMILIES = ["lognormal", "gamma", "weibull", "gpd", "champernowne", "exponential", "gb2", "spliced", "mixture"];
const FAMILY_WORDS = new Map([
  ["gpd", "generalised Pareto (gpd)"],
  ["gb2", "generalised beta (gb2)"],
  ["spliced", "spliced: the data, then a Pareto tail"],
  ["mixture", "mixture of two lognormals"],
]);
const typed = (placeholder = "") => html("input", { placeholder, onchange: fit });
const tick = () => html("input", { type: "checkbox", onchange: fit });
const loss = select({ onchange: lossChosen }, []);
const column = select({ onchange: columnChosen }, []);
const scale = select({ onchange: fit }, []);
const severity = select({ onchange: fit }, [
  ["", "The one that fits best"],
  ...FAMILIES.map((name) => /** @type {[string, string]} */ ([name, FAMILY_WORDS.get(name) ?? name])),
]);
const [newName, rate, threshold, tailFrom] = [typed(), typed(), typed("no threshold"), typed("chosen by the fit")];
const period = typed("as the dates show");
const [recordedOnly, net] = [tick(), tick()];
const values = html("div", { class: "row-ticks", role: "group", "aria-label": "Values to use" });
const fields = {
  newName: field("Name of the new loss", newName),
  scale: field("Unit of the amounts", scale),
  rate: field("Exchange rate", rate, " "),
  threshold: field("Recorded from", threshold, " "),
};
const reading = readingChoices(["sheet", "amount", "date", "recovery", "date_order", "decimal", "loss_sign"], read);
const ratesButton = button("Exchange rates…", async () => {
  rates = (await chooseFiles(ENDINGS))[0] ?? rates;
  read();
});
const result = html("div", { class: "result fit" });
const chooser = tableChooser({
  kind: "register",
  what: "a loss register",
  choose: "Choose a register…",
  title: "Fit a loss to your own data",
  next: "Drop a loss register on this page: an Excel or CSV file with a row for each loss, its date and its amount. You see the fit before anything changes.",
  open(chosen) {
    [file, rates, unmatched] = [chosen, null, true];
    for (const control of [column, scale, rate, threshold, tailFrom, period]) control.value = "";
    recordedOnly.checked = net.checked = false;
    reading.reset();
    openView("data");
  },
});
const choices = html(
  "div",
  {},
  field("Loss to fit", loss),
  fields.newName,
  field("Rows to use", column),
  values,
  fields.scale,
  fields.rate,
  fields.threshold,
  field("Period", period, "The years observed, as in 2015 to 2024."),
  more("More choices", [
    field("Curve of sizes", severity),
    field("Tail starts at", tailFrom, "For a spliced curve, in the register's unit."),
    html("label", { class: "tick" }, recordedOnly, " Model only the recorded losses"),
    html("label", { class: "tick" }, net, " Take off recoveries"),
  ]),
);
const form = html("div", { class: "fit-form" }, chooser.line, choices, reading.element, ratesButton);

const source = () => ({ file, rates, reading: { ...reading.values(), by: column.value || null } });
const lossName = () => loss.value || newName.value.trim();
/** @type {(home: HTMLElement, words: string) => void} */
const hint = (home, words) => home.querySelector(".hint")?.replaceChildren(words);
/** @param {string[]} needs */
const askFor = (needs) => result.replaceChildren(...cautions(needs, "Before it can be fitted: "));

function lossChosen() {
  unmatched = true;
  read();
}

function columnChosen() {
  ticked = new Set();
  read();
}

function read() {
  [wanted, register] = [null, undefined];
  result.replaceChildren(busyState("Reading the register…"));
  askRegister(source());
}

const askRegister = modelAsker("data/register", (answer) => {
  if (answer.faults) return result.replaceChildren(faultList(answer.faults));
  register = answer.read;
  reading.show(answer, register);
  ratesButton.hidden = !(rates || answer.asks.includes("rates"));
  ratesButton.textContent = rates ? `Exchange rates: ${rates.name}` : "Exchange rates…";
  choices.hidden = !register && !column.value;
  if (!register) return askFor(answer.refusal);
  const headings = answer.headings ?? [];
  offer(column, [["", "All rows"], ...headings.map((h) => /** @type {[string, string]} */ ([h, `By ${h}`]))]);
  if (unmatched) {
    const [heading, value] = new Map(register.matches).get(loss.value) ?? [];
    if (heading) column.value = heading;
    ticked = new Set(value ? [value] : []);
    unmatched = false;
  }
  showChoices(register);
  fit();
});

/** @param {RegisterRead} register */
function showChoices({ labels, scales, exchange, smallest, unit }) {
  const found = new Map(labels).get(column.value);
  /** @param {[string, number]} label */
  function box([value, rows]) {
    function onchange() {
      if (!ticked.delete(value)) ticked.add(value);
      fit();
    }
    const input = html("input", { type: "checkbox", checked: ticked.has(value) ? "" : null, onchange });
    return html("label", { class: "tick" }, input, ` ${value} (${rows.toLocaleString("en")})`);
  }
  values.replaceChildren(...(found?.map(box) ?? (column.value ? ["That column has too many values to tick."] : [])));
  offer(scale, [["", "Choose…"], ...scales.map(([x, words]) => /** @type {[string, string]} */ ([String(x), words]))]);
  fields.scale.hidden = !scales.length;
  fields.rate.hidden = !exchange;
  hint(fields.rate, exchange ? `What 1 ${exchange[0]} is worth in ${exchange[1]}.` : "");
  hint(fields.threshold, `Smaller losses were not recorded. The smallest here is ${`${smallest} ${unit}`.trim()}.`);
}

function fit() {
  wanted = null;
  fields.newName.hidden = Boolean(loss.value);
  if (!register) return;
  const lacksScale = register.scales.length > 0 && !scale.value;
  fields.scale.classList.toggle("asked", lacksScale);
  const unsaid = `${register.unit ? "The model" : "The file"} states no currency. Choose the “Unit of the amounts”.`;
  const needs = [
    !lossName() && "Name the new loss.",
    !loss.value && Object.hasOwn(summary()?.sections ?? {}, lossName()) && "That name is taken. Give another.",
    column.value && !ticked.size && `Tick the values of “${column.value}” that belong to this loss.`,
    lacksScale && unsaid,
  ].filter((need) => typeof need === "string" && need !== "");
  if (needs.length) return askFor(needs.map(String));
  const fitting = {
    rows: [...ticked].sort(),
    scale: Number(scale.value) || null,
    rate: rate.value,
    threshold: threshold.value,
    period: period.value,
    severity: severity.value || null,
    tail_from: tailFrom.value,
    above_threshold: recordedOnly.checked,
    net: net.checked,
  };
  wanted = { ...source(), loss: lossName(), fitting };
  result.replaceChildren(busyState("Fitting the losses, and working out the range…"));
  askFit(wanted);
}

const askFit = modelAsker("data/fit", (answer) => {
  if (!wanted) return;
  if (answer.faults) return result.replaceChildren(faultList(answer.faults));
  if (!answer.fit) return askFor(answer.refusal);
  const [finding, ...rest] = answer.fit.sections;
  const firstTable = rest.findIndex((part) => typeof part !== "string");
  const alt = "Three checks of the fit: the mean excess, the shape of the tail, and the losses against the curve";
  result.replaceChildren(
    html("p", { class: "finding" }, html("b", {}, `${labelOf(lossName())}, by itself. `), String(finding)),
    decision(answer, answer.fit),
    ...cautions(answer.notes),
    ...parts(rest.slice(0, firstTable + 1)),
    html("img", { src: answer.fit.figure, alt }),
    more("The figures behind the fit", parts(rest.slice(firstTable + 1))),
  );
});

/** @type {(answer: Fitted, fit: NonNullable<Fitted["fit"]>) => HTMLElement} */
function decision({ obstacles, accepted, capital = ["", ""], doubt = "", consequences = [] }, { fitted, unit }) {
  if (obstacles) return faultList(obstacles);
  const [name, [before, after]] = [lossName(), capital];
  async function accept() {
    const answer = await edit(`Fit ${labelOf(name)} to ${file?.name}`, "data/accept", { loss: name, fitted, unit });
    if (answer.faults) return;
    offerLosses();
    loss.value = name;
    loss.focus();
  }
  const move = `The model's capital (VaR 99.9%) would ${before ? `go from ${before} to` : "be"} ${after}.`;
  const content = accepted
    ? [
        chip("green", "In the model"),
        html("p", {}, `${labelOf(name)} has this fit. Capital (VaR 99.9%) is ${after}. ${doubt}`),
      ]
    : [
        button("Accept the fit", accept, { kind: "primary" }),
        html("p", {}, html("b", {}, move), ` ${doubt} ${consequences.join(" ")}`),
      ];
  return html("div", { class: "card decision", role: "status" }, content);
}

function offerLosses() {
  const names = Object.entries(summary()?.sections ?? {}).filter(([, section]) => section === "losses");
  const [chosen, first] = [loss.value, !loss.options.length];
  offer(loss, [...names.map(([name]) => /** @type {[string, string]} */ ([name, labelOf(name)])), ["", "A new loss"]]);
  if (!first && loss.value !== chosen) loss.value = ""; // its rows must not pass to another loss unasked
}

addView({
  id: "data",
  title: "Data",
  needsModel: true,
  follows: ["summary"],
  content: [chooser.start, html("div", { class: "with-table fitting" }, form, result)],
  refresh() {
    if (!chooser.start.hidden) chooser.list();
    if (!file) return;
    offerLosses();
    read();
  },
});
