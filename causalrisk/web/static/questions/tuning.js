// Each belief against the model, and a preview of the tuning that would meet them.

import { faultList, html, sentence, table } from "../shell/dom.js";
import { ask, change, modelAsker, texts } from "../shell/store.js";
import { busyState, button, chip, emptyState } from "../shell/ui.js";
import { openPanel } from "../shell/views.js";
import { counted, textColumns } from "./workbooks.js";

const standings = html("div");
const preview = html("div", { role: "status" });
/** The model's text that the preview, or the word on its acceptance, is about. */
let previewOf = "";

/** @param {string} words */
const editBeliefs = (words) => button(words, () => openPanel("list", { section: "beliefs" }));

/** @type {(title: string, heading: string, beliefs: BeliefStanding[]) => HTMLElement} */
function beliefsTable(title, heading, beliefs) {
  const rows = beliefs.map(({ label, about, wanted, found }) => [label, sentence(about), wanted, found, ""]);
  const shown = table({ title, columns: textColumns("Belief", "About", "Wanted", heading, "Standing"), rows });
  shown.querySelectorAll("td:last-child").forEach((cell, i) => {
    const { met, isPlaceholder } = beliefs[i];
    cell.append(isPlaceholder ? chip("grey", "Placeholder") : met ? chip("green", "Met") : chip("red", "Not met"));
  });
  return shown;
}

/** @param {boolean} links whether a direct link may be added, where a belief needs one */
async function tryTuning(links) {
  const asked = texts().model;
  previewOf = asked;
  preview.replaceChildren(busyState("Looking for the smallest moves that meet the beliefs…"));
  const answer = await ask("questions/tune", { links });
  if (asked !== texts().model) return;
  if (answer.faults) return preview.replaceChildren(faultList(answer.faults));
  const { headline, beliefs, reasons, notes, moves } = answer;

  function accept() {
    if (asked !== texts().model || answer.faults) return;
    previewOf = answer.texts?.model ?? asked;
    change("Tune to the beliefs", { model: previewOf });
    preview.replaceChildren(html("p", { class: "finding" }, `Tuned. ${headline} Undo takes it back.`));
  }

  const offer = `Preview with ${answer.links === 1 ? "that link" : "those links"} added`;
  const columns = [...textColumns("Number"), ["Now", "number"], ["Tuned", "number"]];
  const actions = html(
    "p",
    { class: "bar" },
    moves.length ? button("Accept the tuning", accept, { kind: "primary" }) : null,
    answer.links && !links ? button(offer, () => tryTuning(true)) : null,
    button("Discard", () => preview.replaceChildren()),
  );
  preview.replaceChildren(
    html(
      "div",
      { class: "card" },
      html("h3", {}, "Preview: nothing has changed yet"),
      html("p", { class: "finding" }, headline),
      [...reasons, ...notes].map((words) => html("p", { class: "q-note" }, sentence(words))),
      actions,
      moves.length ? beliefsTable("After tuning", "The model would give", beliefs) : null,
      moves.length ? table({ title: `${counted(moves.length, "number")} would move`, columns, rows: moves }) : null,
    ),
  );
  actions.querySelector("button")?.focus();
}

const askBeliefs = modelAsker("questions/beliefs", (answer) => {
  if (answer.faults) return standings.replaceChildren(faultList(answer.faults));
  if (!answer.beliefs.length) {
    const next =
      "A belief is something that the room is sure of, such as how much a failed control adds to the losses. " +
      "Answer the questions that begin with “Suppose”, or add one here.";
    return standings.replaceChildren(emptyState("There are no beliefs to tune to", next, editBeliefs("Add a belief")));
  }
  const canTune = answer.beliefs.some(({ isPlaceholder }) => !isPlaceholder);
  standings.replaceChildren(
    beliefsTable("What the room believes", "The model gives", answer.beliefs),
    html(
      "p",
      { class: "bar" },
      canTune ? button("Preview the tuning", () => tryTuning(false), { kind: "primary" }) : null,
      editBeliefs("Edit the beliefs"),
      html("span", { class: "hint" }, "Only placeholders and numbers in doubt move, and as little as they can."),
    ),
  );
});

/** @type {QuestionsPart} */
export const tuning = {
  title: "Tune to beliefs",
  content: html("div", { class: "q-part" }, standings, preview),
  refresh() {
    if (previewOf !== texts().model) preview.replaceChildren();
    standings.replaceChildren(busyState("Testing each belief…"));
    return askBeliefs();
  },
};
