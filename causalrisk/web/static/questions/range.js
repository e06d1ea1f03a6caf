// The range of capital, and how it has narrowed. It takes a while, so nothing waits for it.

import { debounced, faultList, html } from "../shell/dom.js";
import { modelAsker, texts } from "../shell/store.js";
import { busyState } from "../shell/ui.js";
import { scaleOver, span } from "./grid.js";

/** Milliseconds. Answers that follow each other faster share one range. */
const PAUSE = 1000;
/** The first range and the latest few, so that they fit above the list. */
const SHOWN = 4;

/** @type {(CapitalRange & {label: string})[]} */
let history = [];
let [shownFor, label] = ["", ""];
const figures = html("div", { role: "status" });
const updating = busyState("Working out the range…");

export const rangeCard = html(
  "div",
  { class: "card q-range" },
  html("h3", {}, "Range of capital (99.9% VaR)"),
  figures,
  updating,
);

const ask = modelAsker(
  "questions/range",
  (answer) => {
    shownFor = answer.faults ? "" : texts().model;
    wait(false);
    if (answer.faults) return figures.replaceChildren(faultList(answer.faults));
    history = history.filter((one) => one.label !== label && one.unit === answer.unit);
    history.push({ ...answer, label });
    history.splice(1, history.length - SHOWN);
    const at = scaleOver(history.flatMap(({ low, high }) => [low, high]));
    const bars = history.flatMap((one) => [
      html("span", {}, one.label),
      html(
        "div",
        { class: "q-track", role: "img", "aria-label": one.words, title: one.words },
        span(at, one.low, one.high),
      ),
    ]);
    figures.replaceChildren(
      html("p", { class: "q-figure" }, answer.words),
      html("div", { class: "q-history" }, bars),
      html("p", { class: "hint" }, answer.note),
    );
  },
  true,
);
const askSoon = debounced(() => rangeCard.checkVisibility() && ask(), PAUSE);

/** @param {boolean} waiting */
function wait(waiting) {
  figures.classList.toggle("q-outdated", waiting);
  updating.hidden = !waiting;
}

/** @param {number} answered */
export function refreshRange(answered) {
  label = `${answered} answered`;
  wait(shownFor !== texts().model);
  if (shownFor !== texts().model) askSoon();
}
