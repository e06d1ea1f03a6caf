// The views and their tabs, and the panels that one area opens for another.

import { $, html, showResult, targetOf } from "./dom.js";
import { clearViewNotices, mute, notify } from "./notices.js";
import { hasModel, modelFaults, subscribe, summary } from "./store.js";
import { button, closePanel, emptyState } from "./ui.js";

/** The order of the work. */
const ORDER = [
  "map",
  "network",
  "questions",
  "data",
  "compare",
  "years",
  "reverse",
  "limits",
  "monitoring",
  "priorities",
  "changes",
  "model",
];
/** @type {Map<string, View>} */
const views = new Map();
/** @type {Map<string, (argument: any) => unknown>} */
const panels = new Map();
let current = "";

/** @param {string} id */
export const isOpen = (id) => current === id;

/** @param {View} view */
export function addView(view) {
  const { id, title, content } = view;
  views.set(id, view);
  const tab = { role: "tab", "data-view": id, "aria-controls": id, onclick: () => openView(id) };
  const tabs = [...$("#tabs").querySelectorAll("button"), html("button", tab, title)];
  tabs.sort((a, b) => ORDER.indexOf(a.dataset.view ?? "") - ORDER.indexOf(b.dataset.view ?? ""));
  $("#tabs").replaceChildren(...tabs);
  $("#views").append(
    html(
      "section",
      { id, role: "tabpanel", "aria-label": title, tabindex: 0, hidden: "" },
      html("h2", { class: "unseen" }, title),
      content,
    ),
  );
}

/** @param {string} id */
export function openView(id) {
  if (current !== id) {
    views.get(current)?.close?.();
    closePanel();
  }
  current = id;
  for (const tab of $("#tabs").querySelectorAll("button")) {
    tab.setAttribute("aria-selected", String(tab.dataset.view === id));
    tab.tabIndex = tab.dataset.view === id ? 0 : -1;
  }
  clearViewNotices();
  refresh(new Set(["opened"]));
}

/** @param {Set<Topic>} changed */
function refresh(changed) {
  const view = views.get(current);
  if (!view) return;
  const lacking = Boolean(view.needsModel && summary()?.empty);
  for (const id of views.keys()) $(`#${id}`).hidden = id !== current || lacking;
  $("#no-model").hidden = !lacking;
  $("#question").hidden = !view.bar || lacking;
  $("#question").classList.toggle("without-findings", view.bar === "measure");
  $("#horizon-choice").hidden = Boolean(view.oneYear);
  if (summary() || modelFaults().length) tellOfPlaceholders();
  const follows = changed.has("opened") || (view.follows ?? ["summary", "findings"]).some((t) => changed.has(t));
  if (follows && (!view.needsModel || hasModel())) view.refresh(changed);
}

const toQuestions = button("Answer the questions", () => openView("questions"));

/** The map shows no figures, and the questions count what is open themselves. */
function tellOfPlaceholders() {
  const words = "Placeholder numbers remain, so these figures show the model's shape, not your risk.";
  const said = summary()?.placeholders?.length && !isOpen("map") && !isOpen("questions");
  notify("placeholders", said ? [words] : [], { action: toQuestions });
}

/** Figures of an earlier text must not pass for this one's. Those in view stay, faded, until the next arrive. */
function voidFigures() {
  for (const { id, needsModel } of views.values()) {
    if (!needsModel) continue;
    $(`#${id}`).classList.toggle("stale", !hasModel());
    if (id === current && !modelFaults().length) continue;
    for (const result of $(`#${id}`).querySelectorAll(".result")) result.replaceChildren();
  }
  mute(summary()?.placeholders ?? []);
  if (!modelFaults().length) return summary() && notify("model", summary()?.warnings);
  clearViewNotices();
  const words = "The model has faults, so it gives no figures. Any faded ones are from an earlier text.";
  notify("model", [words], { fault: true, action: button("Show the faults", () => openView("model")) });
}

/** @type {(home: HTMLElement) => (answer: Answer<Result>, picture?: HTMLElement | null) => void} */
export const resultIn =
  (home) =>
  (answer, picture = null) => {
    showResult(home, answer, picture);
    if (home.checkVisibility()) notify(`view ${home.id}`, answer.warnings);
  };

/** @type {<P extends keyof Panels>(name: P, open: (argument: Panels[P]) => unknown) => void} */
export const addPanel = (name, open) => void panels.set(name, open);
/** @type {<P extends keyof Panels>(name: P, argument: Panels[P]) => unknown} */
export const openPanel = (name, argument) => panels.get(name)?.(argument);

subscribe((changed) => {
  if (changed.has("summary")) voidFigures();
  // After every other listener, so that the findings already fit a changed model.
  queueMicrotask(() => refresh(changed));
});

$("#no-model").append(
  emptyState(
    "This case has no model yet",
    "Draw the map of what causes what, then draft the network from it. Or drop a network's file on this page.",
    button("Go to the map", () => openView("map"), { kind: "primary" }),
  ),
);
$("#tabs").onkeydown = (event) => {
  const target = targetOf(event);
  const next = { ArrowLeft: target.previousElementSibling, ArrowRight: target.nextElementSibling }[event.key];
  if (!(next instanceof HTMLElement && next.dataset.view)) return;
  next.focus();
  openView(next.dataset.view);
};
