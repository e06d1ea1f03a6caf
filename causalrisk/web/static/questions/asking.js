// One question at a time, beside the list of them all.

import { faultList, html } from "../shell/dom.js";
import { ask, modelAsker } from "../shell/store.js";
import { busyState, button, chip, emptyState } from "../shell/ui.js";
import { makeGrid } from "./grid.js";
import { makePeople, peopleFor } from "./people.js";
import { rangeCard, refreshRange } from "./range.js";

/** @type {Map<string, PlainQuestion>} */
let questions = new Map();
/** It is worked out once and then held, although each answer changes what matters most. */
let order = /** @type {string[]} */ ([]);
let [currentId, gridKey, wantsFocus] = ["", "", false];
/** @type {ReturnType<typeof makeGrid> | undefined} */
let grid;

const people = makePeople(draw);
const position = html("span", { class: "note" });
const standing = html("span", { class: "bar" });
const text = html("h3", { id: "asked", "aria-live": "polite" });
const hint = html("p", { class: "note" });
const gridHome = html("div");
const previous = button("Previous", () => move(-1));
const next = button("Next", () => move(1), { kind: "primary" });
const progress = html("progress", { "aria-label": "Questions answered" });
const counted = html("b");
const list = html("ol", { class: "q-list", "aria-label": "All questions" });
const again = button("Sort again", () => reorder(true), {
  title: "Put first the open questions that move capital most",
});
const waiting = html("div", {}, busyState("Putting the questions in the order of how much they move capital…"));
const keys = html("span", { class: "hint" }, "Tab goes along a row. Enter moves on. Leave a row blank to pass.");
const stage = html(
  "div",
  { class: "q-asking", hidden: "" },
  html(
    "div",
    { class: "column" },
    people.element,
    html("div", { class: "card q-card" }, html("div", { class: "bar" }, position, standing), text, hint, gridHome),
    html("div", { class: "bar" }, previous, next, keys),
  ),
  html("div", { class: "column" }, rangeCard, html("div", { class: "bar q-progress" }, counted, progress, again), list),
);

const listed = () => order.flatMap((id) => questions.get(id) ?? []);

/** @param {PlainQuestion} question */
function agreement({ answers }) {
  const bests = answers.map(({ figures }) => figures[0]);
  const [least, most] = [Math.min(...bests), Math.max(...bests)];
  if (answers.length < 2) return [];
  if (least === most) return [chip("green", "All agree")];
  const highestLow = Math.max(...answers.map(({ figures }) => figures[1] ?? -Infinity));
  const lowestHigh = Math.min(...answers.map(({ figures }) => figures[2] ?? Infinity));
  const ratio = Number((most / least).toPrecision(3));
  return [
    chip("amber", least > 0 ? `Highest is ${ratio} times the lowest` : "People differ"),
    ...(highestLow > lowestHigh ? [chip("red", "Their ranges do not meet")] : []),
  ];
}

/** @param {PlainQuestion} question */
function state({ isOpen, answers, current }) {
  if (isOpen) return chip("grey", "Not answered yet");
  return chip("green", `${answers.length > 1 ? "Pooled answer" : "The model has"}: ${current}`);
}

/** @param {PlainQuestion[]} all */
function drawList(all) {
  const hadFocus = [...list.querySelectorAll("button")].findIndex((one) => one.matches(":focus"));
  const items = all.map((one, i) =>
    html(
      "button",
      { type: "button", "aria-current": one.id === currentId, title: one.text, onclick: () => goTo(one.id) },
      html("span", { role: "img", "aria-label": one.isOpen ? "Open" : "Answered" }, one.isOpen ? "○" : "✓"),
      html("span", {}, `${i + 1}. ${one.text}`),
    ),
  );
  // A list that is rebuilt between the press of the mouse and its release would lose the click.
  items.forEach((item, i) => {
    const old = list.children[i];
    if (!old) list.append(html("li", {}, item));
    else if (!old.firstChild?.isEqualNode(item)) old.replaceChildren(item);
  });
  while (list.children.length > items.length) list.lastChild?.remove();
  list.querySelectorAll("button")[hadFocus]?.focus();
}

function draw() {
  const all = listed();
  const question = all.find(({ id }) => id === currentId) ?? all.find(({ isOpen }) => isOpen) ?? all[0];
  [stage.hidden, waiting.hidden] = [!question, Boolean(question)];
  if (!question) return;
  currentId = question.id;
  const [index, answered] = [all.indexOf(question), all.filter(({ isOpen }) => !isOpen).length];
  position.textContent = `Question ${index + 1} of ${all.length}`;
  standing.replaceChildren(state(question), ...agreement(question));
  if (text.textContent !== question.text) text.textContent = question.text;
  const bare = question.bare ? ` ${question.bare}` : "";
  hint.textContent = question.isUnit
    ? "Every amount is shown in this unit."
    : `Give ${question.form}.${bare} Low and High are optional: be 90% sure that the truth lies between them.`;
  counted.textContent = `${answered} of ${all.length} answered`;
  Object.assign(progress, { max: all.length, value: answered });
  previous.disabled = index === 0;
  next.textContent = index === all.length - 1 && !all.slice(0, -1).some(({ isOpen }) => isOpen) ? "Done" : "Next";
  drawList(all);
  const key = JSON.stringify([question.id, peopleFor(question)]);
  if (!grid || key !== gridKey) {
    wantsFocus ||= gridHome.contains(document.activeElement);
    gridKey = key;
    grid = makeGrid(question, peopleFor(question), { taken, done: () => move(1) });
    gridHome.replaceChildren(grid.element);
    list.children[index].scrollIntoView({ block: "nearest" });
  }
  grid.update(question);
  if (wantsFocus && stage.checkVisibility()) {
    wantsFocus = false;
    grid.focus();
  }
  refreshRange(answered);
}

/** @param {PlainQuestion} question */
function taken(question) {
  questions.set(question.id, question);
  draw();
}

/** @param {string} id */
export function goTo(id) {
  [currentId, wantsFocus] = [id, true];
  draw();
}

/** @param {number} step Past the last question, it goes back to the first that is still open. */
async function move(step) {
  const from = currentId;
  function go() {
    const all = listed();
    const to = all[all.findIndex(({ id }) => id === from) + step] ?? all.find(({ isOpen }) => isOpen);
    if (to) goTo(to.id);
    else hint.textContent = "Every question has an answer. Next, see who disagrees, and tune to the beliefs.";
  }
  /** @param {KeyboardEvent} event A key that comes before the server's word is meant for the next question. */
  function typedAhead(event) {
    if (from !== currentId || event.ctrlKey || event.metaKey || !/^(.|Enter|Tab)$/u.test(event.key)) return;
    go();
    if (event.key !== "Enter" || from === currentId) return;
    event.preventDefault();
    event.stopPropagation();
    document.activeElement?.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
  }
  gridHome.addEventListener("keydown", typedAhead, true);
  const wentIn = await grid?.commit();
  gridHome.removeEventListener("keydown", typedAhead, true);
  if (wentIn && from === currentId) go();
}

/** @param {boolean} fromTheTop whether to leave the question in view for the first that is open */
async function reorder(fromTheTop) {
  const answer = await ask("questions/order");
  if (answer.faults) return waiting.replaceChildren(faultList(answer.faults));
  /** @param {string} id */
  const isSettled = (id) => Number(questions.get(id)?.isOpen === false);
  order = answer.ids.sort((a, b) => isSettled(a) - isSettled(b));
  list.title = answer.note;
  if (!order.length) waiting.replaceChildren(emptyState("There is nothing to ask", "Add a driver or a loss first."));
  if (fromTheTop) currentId = "";
  draw();
}

let mayReorder = true;
const askList = modelAsker("questions/list", async (answer) => {
  if (answer.faults) {
    [stage.hidden, waiting.hidden] = [true, false];
    return waiting.replaceChildren(faultList(answer.faults));
  }
  questions = new Map(answer.questions.map((one) => [one.id, one]));
  people.update(answer.questions);
  const added = answer.questions.filter((one) => !order.includes(one.id) && (one.isOpen || !one.isUnit));
  const sorts = !order.length || (mayReorder && added.length > 0);
  mayReorder = false;
  if (sorts) return reorder(order.length > 0 && added.some(({ isOpen }) => isOpen));
  order.push(...added.map(({ id }) => id));
  draw();
});

/** @type {QuestionsPart} */
export const asking = {
  title: "Ask the room",
  content: html("div", { class: "q-part" }, waiting, stage),
  refresh(opened) {
    mayReorder ||= opened;
    return askList();
  },
};
