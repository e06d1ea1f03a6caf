// What the room has observed or imposed, with a history to undo.

import { $, $select, html } from "./dom.js";
import { horizon } from "./horizon.js";
import { announce, labelOf, subscribe, summary } from "./store.js";

/** @typedef {{how: "given" | "do", name: string, state: string, year: number | null}} Click With no year, in all. */
/** @typedef {{clicks: Click[], scenario: string | null}} Findings */

/** @type {Findings} */
const NONE = { clicks: [], scenario: null };
const WORDS = { given: "● observed", do: "■ imposed" };
let history = [NONE];
const changed = () => announce("findings");

const now = () => history.at(-1) ?? NONE;
/** A click on a year past the horizon waits until the horizon reaches it again. */
const inForce = () => now().clicks.filter((click) => (click.year ?? 1) <= (horizon() ?? 1));

/** @param {Findings} next */
function set(next) {
  history.push(next);
  draw();
  changed();
}

function draw() {
  /** @param {Click} click */
  const chip = (click) => {
    const years = !horizon() ? "" : click.year ? ` in year ${click.year}` : " in every year";
    const words = `${WORDS[click.how]}: ${labelOf(click.name)} = ${click.state}${years}`;
    const onclick = () => set({ ...now(), clicks: now().clicks.filter((other) => other !== click) });
    const attributes = { class: click.how === "do" ? "imposed" : "observed", "aria-label": `Remove ${words}` };
    return html("button", { ...attributes, onclick }, `${words} ✕`);
  };
  $("#findings").replaceChildren(...inForce().map(chip));
  $select("#scenario").value = now().scenario ?? "";
  $("#step-back").toggleAttribute("disabled", history.length === 1);
  $("#clear").toggleAttribute("disabled", !now().clicks.length && !now().scenario);
}

/**
 * @param {Click["how"]} how
 * @param {string} name
 * @param {string} state
 * @param {number | null} year
 */
export function toggle(how, name, state, year = null) {
  const met = now().clicks.filter((click) => click.name === name && (!year || !click.year || click.year === year));
  const same = met.filter((click) => click.how === how && click.state === state);
  const again = same.some((click) => (horizon() ? click.year === year : inForce().includes(click)));
  const others = now().clicks.filter((click) => !met.includes(click));
  set({ ...now(), clicks: again ? others : [...others, { how, name, state, year }] });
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
    inForce()
      .filter((click) => click.how === how)
      .map((click) => [click.year && horizon() ? `${click.name}@${click.year}` : click.name, click.state]);
  const [target, level] = [$select("#target").value || null, Number($select("#level").value)];
  return {
    given: pairs("given"),
    do: pairs("do"),
    scenario: now().scenario,
    target,
    level,
    horizon: horizon(),
    options,
  };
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
$("#horizon").onchange = () => {
  draw();
  changed();
};
$("#target").onchange = $("#level").onchange = changed;
