// From the map to the model: a first draft, or an update. Each shows what it will do before it does it.

import { faultList, html, sentence, table } from "../shell/dom.js";
import { asker } from "../shell/server.js";
import { edit, hasModel, inTurn, placed, positions, texts } from "../shell/store.js";
import { busyState, button, dialog, field, select } from "../shell/ui.js";
import { openView } from "../shell/views.js";
import { refill } from "./drawing.js";

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const mapAndModel = () => ({ map: texts().map, model: { text: texts().model } });

/** @type {(title: string, lines?: string[], open?: boolean) => HTMLElement[]} */
function listed(title, lines = [], open = true) {
  const items = lines.map((line) => html("li", {}, sentence(line)));
  const heading = html("summary", {}, `${title} (${lines.length})`);
  return lines.length ? [html("details", { open: open ? "" : null }, heading, html("ul", {}, items))] : [];
}

/** @param {(name: string, ticked: boolean) => void} onTick */
function makeTicks(onTick) {
  const element = html("div", { class: "map-ticks", role: "group", "aria-label": "Concepts to keep" });
  /** @param {DraftPlan["concepts"][number]} concept */
  function row({ name, kept, why }) {
    const about = { type: "checkbox", checked: kept ? "" : null, "data-key": name, "aria-label": name };
    const box = html("input", { ...about, onchange: () => onTick(name, box.checked) });
    return html("label", {}, box, html("span", {}, name, " ", html("small", {}, why)));
  }
  /** @param {boolean} ticked */
  const names = (ticked) =>
    [...element.querySelectorAll("input")].filter((box) => box.checked === ticked).map((box) => box.dataset.key ?? "");
  return { element, names, show: (/** @type {DraftPlan} */ plan) => refill(element, plan.concepts.map(row)) };
}

/** @type {(choices: HTMLElement[], outcome: HTMLElement) => HTMLElement} */
const twoSides = (choices, outcome) => html("div", { class: "map-plan" }, html("div", {}, choices), outcome);

/** @param {Answer<Result>} answer */
function whatLoopsAdd(answer) {
  if (answer.faults) return [faultList(answer.faults)];
  const parts = answer.sections.map((part) => (typeof part === "string" ? html("p", {}, part) : table(part)));
  return [
    ...parts,
    html("p", { class: "hint" }, "These rest on placeholders. The Years tab follows your own numbers."),
  ];
}

export async function draft() {
  await inTurn(() => {});
  /** @type {{size?: number, keep?: string[], drop?: string[]}} */
  let choice = {};
  const outcome = html("div", { "aria-live": "polite" }, busyState("Choosing the central concepts…"));
  const loops = html("input", { type: "checkbox", onchange: () => choose(choice) });
  const chosen = () => ({ ...choice, loops: loops.checked });
  const added = html("div", { id: "loops-add" });
  const askAdded = asker("map/draft/loops", (answer) => added.replaceChildren(...whatLoopsAdd(answer)), true);
  const preview = asker("map/draft/plan", (plan) => {
    if (plan.faults) return outcome.replaceChildren(faultList(plan.faults));
    ticks.show(plan);
    const size = `${counted(ticks.names(true).length, "concept")} and ${counted(plan.links, "link")}`;
    outcome.replaceChildren(
      html("p", { class: "finding" }, `The network will have ${size}.`),
      html("p", {}, `Losses come from: ${plan.outcomes.join(", ")}. Every number is a placeholder until it is asked.`),
      ...listed("Take care", [...(hasModel() ? [REPLACES] : []), ...(plan.warnings ?? [])]),
      ...listed("Links that act a year later", plan.lagged),
      plan.lagged.length ? added : "",
      ...listed("Links left out", plan.cuts),
    );
    added.replaceChildren(busyState("Working out what each loop adds to capital…"));
    if (plan.lagged.length) askAdded({ ...chosen(), ...mapAndModel() });
  });
  /** @param {typeof choice} next */
  function choose(next) {
    choice = next;
    preview({ ...chosen(), ...mapAndModel() });
  }
  const ticks = makeTicks((name, ticked) => {
    const keep = ticks.names(true);
    const drop = [...(choice.drop ?? []).filter((other) => other !== name), ...(ticked ? [] : [name])];
    choose({ keep, drop, size: Math.max(keep.length, 1) });
  });
  const bar = html(
    "div",
    { class: "bar" },
    html("h3", {}, "Tick the concepts to keep"),
    button("Tick all", () => choose({ keep: [...ticks.names(true), ...ticks.names(false)] })),
    button("Suggest", () => choose({})),
  );
  const hint = html("p", { class: "hint" }, "A dozen suit one workshop. Links through the others are kept.");
  const keepLoops = html(
    "p",
    {},
    html("label", {}, loops, " Keep the loops: a link that closes one acts a year later"),
  );
  const onConfirm = async () => (await edit("Draft the network", "map/draft", chosen(), { quiet: true })).faults;
  const how = { confirm: hasModel() ? "Replace the model" : "Draft", onConfirm, wide: true };
  choose({});
  if (await dialog("Draft the network", twoSides([bar, hint, keepLoops, ticks.element], outcome), how))
    openView("network");
}

const REPLACES = "The draft takes the place of this case's model, with all its numbers. Undo brings it back.";

export async function update() {
  await inTurn(() => {});
  /** Whether each name that was ticked or unticked is kept. */
  const kept = /** @type {Map<string, boolean>} */ (new Map());
  const renamed = /** @type {Map<string, string>} */ (new Map());
  const choice = () => ({
    keep: [...kept.keys()].filter((name) => kept.get(name)),
    drop: [...kept.keys()].filter((name) => !kept.get(name)),
    rename: Object.fromEntries(renamed),
  });
  const outcome = html("div", { "aria-live": "polite" }, busyState("Comparing the map with the model…"));
  const gone = html("div");
  const preview = asker("map/update/plan", (plan) => {
    if (plan.faults) return outcome.replaceChildren(faultList(plan.faults));
    /** @param {DraftPlan["concepts"][number]} one */
    const why = (one) => (!one.kept ? one.why : plan.new.includes(one.name) ? "new" : "");
    ticks.show({ ...plan, concepts: plan.concepts.map((one) => ({ ...one, why: why(one) })) });
    if (plan.gone.length && !gone.hasChildNodes()) {
      gone.append(html("h3", {}, "No longer on the map"), ...plan.gone.map((name) => fate(name, plan.new)));
    }
    const finding = `${counted(plan.changes.length, "change")}. All else in the model stays.`;
    outcome.replaceChildren(
      html("p", { class: "finding" }, plan.changes.length ? finding : "The network stays as it is."),
      ...listed("Take care", plan.warnings),
      ...listed("What will change", plan.changes),
      ...listed("Numbers that will be lost", plan.discarded),
      ...listed("Topics for the next questions", plan.questions, false),
      ...listed("Links left out", plan.cuts, false),
    );
  });
  const ask = () => preview({ ...choice(), ...mapAndModel() });
  const ticks = makeTicks((name, ticked) => {
    kept.set(name, ticked);
    ask();
  });

  /** @type {(name: string, candidates: string[]) => HTMLElement} */
  function fate(name, candidates) {
    const names = candidates.map((other) => /** @type {[string, string]} */ ([`=${other}`, `is renamed ${other}`]));
    const control = select({}, [["remove", "leaves the model"], ["keep", "stays in the model"], ...names]);
    control.onchange = () => {
      kept.delete(name);
      renamed.delete(name);
      if (control.value === "keep") kept.set(name, true);
      if (control.value.startsWith("=")) renamed.set(name, control.value.slice(1));
      ask();
    };
    return field(name, control);
  }

  /** @param {Routes["map/update"]} answer A renamed node's box stays where it was put. */
  function also(answer) {
    const put = positions("network");
    /** @type {(names: [string, string]) => [string, Point | null][]} */
    const moves = ([old, name]) => [
      [old, null],
      [name, put.get(old) ?? null],
    ];
    return put.size ? placed("network", Object.entries(answer.renamed).flatMap(moves)) : {};
  }
  const onConfirm = async () => (await edit("Update the model", "map/update", choice(), { quiet: true, also })).faults;
  const choices = [gone, html("h3", {}, "Tick the concepts to keep"), ticks.element];
  ask();
  await dialog("Update the model from the map", twoSides(choices, outcome), {
    confirm: "Update",
    onConfirm,
    wide: true,
  });
}
