// What the room has observed or imposed, with a history to undo.

import { $, $select, html } from "./dom.js";
import { announce, labelOf, subscribe, summary } from "./store.js";

/** @typedef {{how: "given" | "do", name: string, state: string}} Click */
/** @typedef {{clicks: Click[], scenario: string | null}} Findings */

/** @type {Findings} */
const NONE = { clicks: [], scenario: null };
const WORDS = { given: "● observed", do: "■ imposed" };
let history = [NONE];
const changed = () => announce("findings");

const now = () => history.at(-1) ?? NONE;

/** @param {Findings} next */
function set(next) {
  history.push(next);
  draw();
  changed();
}

function draw() {
  /** @param {Click} click */
  const chip = (click) => {
    const words = `${WORDS[click.how]}: ${labelOf(click.name)} = ${click.state}`;
    const attributes = { class: click.how === "do" ? "imposed" : "observed", "aria-label": `Remove ${words}` };
    return html("button", { ...attributes, onclick: () => toggle(click.how, click.name, click.state) }, `${words} ✕`);
  };
  $("#findings").replaceChildren(...now().clicks.map(chip));
  $select("#scenario").value = now().scenario ?? "";
  $("#step-back").toggleAttribute("disabled", history.length === 1);
  $("#clear").toggleAttribute("disabled", !now().clicks.length && !now().scenario);
}

/**
 * @param {Click["how"]} how
 * @param {string} name
 * @param {string} state
 */
export function toggle(how, name, state) {
  const again = now().clicks.some((click) => click.how === how && click.name === name && click.state === state);
  const others = now().clicks.filter((click) => click.name !== name);
  set({ ...now(), clicks: again ? others : [...others, { how, name, state }] });
}

export function undo() {
  if (history.length > 1) history.pop();
  draw();
  changed();
}

/** @param {string | null} scenario */
export const useScenario = (scenario) => set({ clicks: [], scenario });

export function question(options = {}) {
  /** @param {Click["how"]} how */
  const pairs = (how) =>
    now()
      .clicks.filter((click) => click.how === how)
      .map((click) => [click.name, click.state]);
  const [target, level] = [$select("#target").value || null, Number($select("#level").value)];
  return { given: pairs("given"), do: pairs("do"), scenario: now().scenario, target, level, options };
}

/**
 * A changed model may have lost some of what the findings name.
 * @param {Summary} model
 */
function fitTo(model) {
  /** @type {(name: string, title?: string) => HTMLElement} */
  const option = (name, title) => html("option", { value: name, title }, labelOf(name));
  const target = $select("#target").value;
  $("#target").replaceChildren(...model.targets.map((name) => option(name)));
  if (model.targets.includes(target)) $select("#target").value = target;
  $("#scenario").replaceChildren(html("option", { value: "" }, "none"), ...model.scenarios.map((s) => option(...s)));
  /** @param {Click} click */
  const exists = (click) => Object.hasOwn(model.states, click.name) && model.states[click.name].includes(click.state);
  history = history.map(({ clicks, scenario }) => ({
    clicks: clicks.filter(exists),
    scenario: model.scenarios.some(([name]) => name === scenario) ? scenario : null,
  }));
  draw();
}

subscribe((topics) => {
  const model = summary();
  if (model && topics.has("summary")) fitTo(model);
});
$("#step-back").onclick = undo;
$("#clear").onclick = () => set(NONE);
$("#scenario").onchange = () => useScenario($select("#scenario").value || null);
$("#target").onchange = $("#level").onchange = changed;
