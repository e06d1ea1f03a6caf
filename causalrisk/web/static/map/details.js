// Beside the drawing: the form of the chosen concept or link, or else what stands out in the map.

import { html, sentence, showResult } from "../shell/dom.js";
import { ask } from "../shell/store.js";
import { busyState, button, dialog, field, select } from "../shell/ui.js";
import { light, refill, viewport } from "./drawing.js";
import { choose, linkOf, linkWords, merge, remove, rename, reverse, setLink, setRole, shown } from "./edits.js";

/** @type {[string, string][]} */
export const SIGNS = [
  ["1", "raises (+)"],
  ["-1", "lowers (−)"],
  ["", "affects (?)"],
];
/** @type {[string, string][]} */
const STRENGTHS = [
  ["", "not stated"],
  ["0.25", "weak"],
  ["0.5", "medium"],
  ["0.75", "fairly strong"],
  ["1", "strong"],
];
/** @type {[string, string][]} */
const ROLES = [
  ["", "none"],
  ["outcome", "outcome: it costs money"],
  ["control", "control: we can act on it"],
  ["indicator", "indicator: we can measure it"],
  ["driver", "driver: always in the model"],
  ["goal", "goal: what we strive for"],
];

export const details = html("div", { class: "map-details" });
/** What the form was built from. It is rebuilt only if that changes, so that no typing is lost. */
let built = "";

/** @param {string} value */
export const signOf = (value) => /** @type {MapLink["sign"]} */ (Number(value) || null);

export function showDetails() {
  const { concepts, key, loops } = shown.picture;
  const [name, effect] = shown.chosen;
  const [link, concept] = effect ? [linkOf(name, effect)] : [undefined, concepts.find((one) => one.name === name)];
  const facts = JSON.stringify(link ?? [concept?.name, concept?.role, concepts.map((one) => one.name), key, loops]);
  if (facts === built) return;
  built = facts;
  light(null);
  refill(details, link ? linkForm(link) : concept ? conceptForm(concept) : findings());
}

/** @type {(label: string, options: [string, string][], value: string, set: (value: string) => unknown) => HTMLElement} */
function choice(label, options, value, set) {
  const control = select({ "data-key": label, onchange: () => set(control.value) }, options, value);
  return field(label, control);
}

/** @type {(words: string, action: () => unknown, kind?: "danger") => HTMLElement} The form goes, so the map takes the focus. */
const closing = (words, action, kind) =>
  button(
    words,
    () => {
      viewport.frame.focus();
      action();
    },
    { kind },
  );

/** @param {MapConcept} concept */
function conceptForm({ name, role }) {
  const input = html("input", { value: name, "data-key": "name", onchange: () => rename(name, input.value) });
  const others = shown.picture.concepts.map((one) => one.name).filter((other) => other !== name);
  const into = select(
    {},
    others.sort((a, b) => a.localeCompare(b)).map((other) => [other, other]),
  );
  const merging = html(
    "div",
    { class: "map-merge" },
    field("Merge into", into),
    button("Merge", () => merge(name, into.value)),
  );
  return [
    html("h3", {}, name),
    field("Name", input),
    choice("Role", ROLES, role, (value) => setRole(name, value)),
    ...(others.length ? [merging] : []),
    html(
      "div",
      { class: "bar" },
      closing("Delete", () => remove(name), "danger"),
      closing("Done", choose),
    ),
    html("p", { class: "hint" }, "Drag its arrow to what it raises; with Shift, to what it lowers."),
    html("p", { class: "hint" }, "On its box, arrow keys move it, F2 renames it and Delete removes it."),
  ];
}

/** @param {MapLink} link */
function linkForm(link) {
  const strength = String(link.strength ?? "");
  const own = STRENGTHS.some(([value]) => value === strength) ? [] : [strength];
  /** @param {Partial<MapLink>} change */
  const set = (change) => setLink(Object.assign(link, change));
  return [
    html("h3", {}, linkWords(link)),
    ...(link.disputed ? [html("p", {}, "People gave it opposite signs. A change here settles it for all.")] : []),
    choice("Sign", SIGNS, String(link.sign ?? ""), (value) => set({ sign: signOf(value) })),
    choice("Strength", [...STRENGTHS, ...own.map((x) => /** @type {[string, string]} */ ([x, x]))], strength, (value) =>
      set({ strength: value ? Number(value) : null }),
    ),
    html(
      "div",
      { class: "bar" },
      button("Reverse", () => reverse(link), { "data-key": "reverse" }),
      closing("Delete", () => remove(link.cause, link.effect), "danger"),
      closing("Done", choose),
    ),
    html("p", { class: "hint" }, "On its sign in the map, the keys + and − set it, and Delete removes it."),
  ];
}

/** @param {MapLoop} loop */
function loopItem(loop) {
  const [on, off] = [() => light(loop), () => light(null)];
  const kind = loop.kind === "unknown" ? "Of unknown sign" : sentence(loop.kind);
  return html(
    "li",
    { tabindex: 0, onpointerenter: on, onfocus: on, onpointerleave: off, onblur: off },
    html("b", {}, `↻ ${kind}: `),
    loop.concepts.join(" → "),
  );
}

function findings() {
  const { key, loops, moreLoops, links } = shown.picture;
  /** @param {string} words */
  const hint = (words) => html("p", { class: "hint" }, words);
  /** @param {string} name */
  const keyItem = (name) => html("li", {}, `★ ${name}`);
  return [
    html("h3", {}, "Key concepts"),
    key.length ? html("ul", {}, key.map(keyItem)) : hint("The best connected concepts will get a star."),
    html("h3", {}, moreLoops ? "The shortest loops" : "Loops"),
    loops.length ? html("ul", { class: "map-loops" }, loops.map(loopItem)) : hint("None yet. Any will light up."),
    ...(links.length ? [button("Full analysis", analyse)] : []),
    hint("Double-click the paper to add a concept. Drag a box's arrow to link it. Click a box or a sign to change it."),
  ];
}

async function analyse() {
  const home = html("div", { class: "result" }, busyState("Analysing the map…"));
  dialog("What the map shows", home, { wide: true });
  showResult(home, await ask("map/analysis"));
}
