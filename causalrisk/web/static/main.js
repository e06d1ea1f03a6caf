// The page: which view is open, what it asks, and keeping up with the files.

import { exceedanceCurve, shiftBars } from "./charts.js";
import { $, $input, $select, debounced, html, sentence, showResult, table, targetOf } from "./dom.js";
import { makeEditor } from "./editor.js";
import * as findings from "./findings.js";
import { followModel } from "./model.js";
import { drawNetwork, showBars } from "./network.js";
import { asker, post } from "./server.js";

/** @typedef {{text: string, fault: boolean, action: HTMLElement | null}} Notice */

const TAILS = [0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001];
/** @type {Map<string, Notice[]>} */
const notices = new Map();
/** @type {Outline | null} */
let outline = null;
let stamp = "";
let fileName = "";
let view = "network";

/**
 * @param {string} source
 * @param {string[]} messages
 * @param {Partial<Notice>} how
 */
function notify(source, messages = [], { fault = false, action = null } = {}) {
  notices.set(
    source,
    messages.map((text) => ({ text, fault, action })),
  );
  const distinct = new Map([...notices.values()].flat().map((notice) => [notice.text, notice]));
  /** @param {Notice} notice */
  const line = (notice) =>
    html("p", { class: notice.fault ? "fault" : "warning" }, sentence(notice.text), notice.action);
  $("#notices").replaceChildren(...[...distinct.values()].map(line));
}

/** @param {Answer<Network>} answer */
function showNetwork(answer) {
  notify("range");
  $("#range").textContent = "";
  $("#network").classList.toggle("stale", Boolean(answer.faults));
  if (answer.faults) {
    const action = html("button", { onclick: findings.undo }, "Undo the last finding");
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
  const unit = outline?.unit ?? "";
  const title = `Annual loss: ${$select("#target").value}${unit && ` (${unit})`}`;
  const { loss } = answer;
  $("#figures").replaceChildren(
    ...(loss ? [table({ title, columns, rows: loss.rows }), html("p", { class: "hint" }, loss.note)] : []),
  );
  $("#curve").replaceChildren(...(loss ? exceedanceCurve(loss, unit) : []));
  if (!loss) return;
  $("#range").className = "hint";
  $("#range").textContent = loss.doubted ? "Working out the VaR's range…" : loss.certainty.replaceAll("`", "");
  if (loss.doubted) ask.range(findings.question());
}

/** @param {Answer<Routes["range"]>} answer */
function showRange(answer) {
  if (view !== "network" || $("#network").classList.contains("stale")) return;
  $("#range").className = "";
  $("#range").textContent = answer.faults ? `There is no range: ${answer.faults[0]}` : answer.words;
  notify("range", answer.warnings);
}

/** @type {(selector: string) => (answer: Answer<Result>, picture?: HTMLElement | null) => void} */
const resultIn =
  (selector) =>
  (answer, picture = null) => {
    showResult($(selector), answer, picture);
    if ($(selector).checkVisibility()) notify(selector === "#actions" ? "actions" : "view", answer.warnings);
  };

function voidFigures() {
  $("#network").classList.add("stale");
  for (const result of document.querySelectorAll("section:not(#map) .result")) result.replaceChildren();
}

/**
 * @param {Answer<Outline>} answer
 * @param {boolean} changed
 */
function showOutline(answer, changed) {
  modelEditor.showFaults(answer.faults);
  if (answer.faults) {
    for (const source of ["view", "range", "actions"]) notify(source);
    const action = html("button", { onclick: () => open("model") }, "Show the faults");
    const words = "The model has faults, so it gives no figures. Any faded ones are from an earlier text.";
    return notify("model", [words], { fault: true, action });
  }
  notify("model", answer.warnings);
  const redraw = answer.id !== outline?.id;
  outline = answer;
  if (redraw) {
    document.title = $("#title").textContent = answer.title || fileName;
    $("#above-unit").textContent = answer.unit;
    findings.fitTo(answer);
    drawNetwork(answer);
  }
  if (changed) refresh();
}

const model = followModel(() => modelEditor.source(), { onOutdated: voidFigures, onOutline: showOutline });

const ask = {
  network: model.asker("network", (answer) => view === "network" && showNetwork(answer)),
  range: model.asker("range", showRange, true),
  compare: model.asker("compare", resultIn("#compare .result")),
  reverse: model.asker("reverse", (answer) =>
    resultIn("#reverse .result")(answer, !answer.faults && answer.bars.length ? shiftBars(answer.bars) : null),
  ),
  limits: model.asker("limits", resultIn("#limits .result")),
  tornado: model.asker("tornado", resultIn("#tornado")),
  actions: model.asker("actions", resultIn("#actions")),
  map: asker("map", (answer) => {
    mapEditor.showFaults(mapEditor.text().trim() ? answer.faults : []);
    if (!answer.faults) resultIn("#map .result")(answer);
  }),
};

/** @type {Record<string, () => void>} */
const VIEWS = {
  network: () => ask.network(findings.question()),
  compare: () => ask.compare(findings.question()),
  reverse() {
    const [share, above] = [TAILS[$input("#tail").valueAsNumber], $input("#above").value.trim()];
    const words = `${+(100 * share).toFixed(2)}% of years (1 in ${(1 / share).toLocaleString("en")})`;
    $("#tail-words").textContent = above ? "…" : words;
    $("#tail").setAttribute("aria-valuetext", words);
    ask.reverse(findings.question(above ? { above } : { [$select("#side").value]: share }));
  },
  limits: () => ask.limits(findings.question()),
  priorities() {
    ask.tornado(findings.question({ measure: $select("#measure").value, imposed: $input("#imposed").checked }));
    ask.actions(findings.question({ budget: $input("#budget").value }));
  },
  map: () => ask.map({ text: mapEditor.text() }),
  model() {},
};
const refresh = () => VIEWS[view]();

/** @param {string} name */
function open(name) {
  view = name;
  for (const tab of $("nav").querySelectorAll("button")) {
    const chosen = tab.dataset.view === name;
    tab.setAttribute("aria-selected", String(chosen));
    tab.tabIndex = chosen ? 0 : -1;
    $(`#${tab.dataset.view}`).hidden = !chosen;
  }
  $("#question").hidden = name === "map" || name === "model";
  $("#question").classList.toggle("without-findings", name === "compare");
  for (const source of ["view", "range", "actions", "done"]) notify(source);
  refresh();
}

let polling = Promise.resolve();

function poll() {
  polling = polling.then(catchUp);
  return polling;
}

async function catchUp() {
  const state = await post("state", { text: stamp });
  if (state.faults || notices.get("server")?.length) notify("server", state.faults, { fault: true });
  if (state.faults || state.stamp === undefined) return;
  const first = !stamp;
  stamp = state.stamp;
  fileName = state.model.name;
  modelEditor.update(state.model);
  mapEditor.update(state.map);
  notify(
    "file",
    state.fileFaults.slice(0, 1).map((fault) => `On disk, ${fault}`),
  );
  if (first && state.startWithMap) open("map");
  await model.read();
}

/**
 * Both change the model file, which must not happen under unsaved edits.
 * @param {"save/scenario" | "draft"} route
 * @param {RequestBody} body
 */
async function changeModel(route, body) {
  const unsaved = { faults: ["The model has unsaved edits. Save or discard them under Model first."] };
  const answer = modelEditor.edited() ? unsaved : await post(route, body);
  notify("done", answer.faults, { fault: true });
  if (!answer.faults) await poll();
  return !answer.faults;
}

const modelEditor = makeEditor($("#model .editor-home"), "model", {
  onEdit: model.edited,
  onLoad: model.read,
  onSaved: poll,
});
const analyseMap = debounced(() => view === "map" && refresh(), 300);
const mapEditor = makeEditor($("#map .editor-home"), "map", {
  onEdit: analyseMap,
  onLoad: analyseMap,
  onSaved: poll,
  placeholder: "Type one link a line:\n\nWorkload -> Errors: +\nTraining -> Errors: -\noutcome: Errors",
});

$("#save-scenario").onsubmit = async (event) => {
  event.preventDefault();
  const name = $input("#scenario-name").value.trim();
  const question = findings.question({ name, version: modelEditor.version() });
  if (!(await changeModel("save/scenario", { ...question, model: modelEditor.source() }))) return;
  $input("#scenario-name").value = "";
  findings.useScenario(name);
};
$("#draft").onclick = async () => {
  if (await changeModel("draft", { text: mapEditor.text(), size: Number($input("#size").value) || 12 }))
    open("network");
};
$("#tail").oninput = $("#side").onchange = () => {
  $input("#above").value = "";
  refresh();
};
$("#above").oninput = $("#budget").oninput = debounced(refresh, 300);
$("#measure").onchange = $("#imposed").onchange = refresh;
$("#map .result").onclick = (event) => targetOf(event).closest(".picture")?.classList.toggle("enlarged");
$("nav").onclick = (event) => {
  const name = targetOf(event).dataset.view;
  if (name) open(name);
};
$("nav").onkeydown = (event) => {
  const target = targetOf(event);
  const next = { ArrowLeft: target.previousElementSibling, ArrowRight: target.nextElementSibling }[event.key];
  if (!(next instanceof HTMLElement && next.dataset.view)) return;
  next.focus();
  open(next.dataset.view);
};
addEventListener("beforeunload", (event) => (modelEditor.edited() || mapEditor.edited()) && event.preventDefault());

findings.start(refresh);
open(view);
(async function watch() {
  await poll();
  setTimeout(watch, 700);
})();
