// A row for each person's answer to one question, beside a picture of how far apart they are.

import { html, sentence } from "../shell/dom.js";
import { notify } from "../shell/notices.js";
import { edit } from "../shell/store.js";

const HEADINGS = { best: "Best", low: "Low", high: "High", why: "Why" };
const ROLES = /** @type {(keyof AnswerCells)[]} */ (Object.keys(HEADINGS));

/** @typedef {{cells: AnswerCells, faults?: Partial<AnswerCells>, sent?: Promise<boolean>}} Draft */
/** What was typed and is not in the model, by question and person. It outlasts a visit to another question. */
const drafts = /** @type {Map<string, Draft>} */ (new Map());

/**
 * From a figure to its place across the picture, in percent. Positive figures go by their logarithm.
 * @param {number[]} figures
 * @returns {(figure: number) => number}
 */
export function scaleOver(figures) {
  const measure = figures.every((figure) => figure > 0) ? Math.log : Number;
  const [least, most] = [measure(Math.min(...figures)), measure(Math.max(...figures))];
  return (figure) => (most > least ? (100 * (measure(figure) - least)) / (most - least) : 50);
}

/** @type {(at: (figure: number) => number, low: number, high: number) => HTMLElement} */
export const span = (at, low, high) =>
  html("span", { class: "q-span", style: { left: `${at(low)}%`, width: `${at(high) - at(low)}%` } });

/**
 * @param {PlainQuestion} question
 * @param {string} person
 * @param {(question: PlainQuestion) => void} taken
 */
function makeRow(question, person, taken) {
  const key = JSON.stringify([question.id, person]);
  const roles = question.isUnit ? ROLES.slice(0, 1) : ROLES;
  const fault = html("p", { class: "field-fault", role: "alert", id: `fault-${crypto.randomUUID()}` });
  const track = html("div", { class: "q-track", "aria-hidden": true });
  const inputs = roles.map((role) =>
    html("input", {
      "aria-label": question.isUnit ? "Unit" : `${HEADINGS[role]}, ${person}`,
      "aria-describedby": fault.id,
      class: `q-${role}`,
      autocomplete: "off",
      oninput() {
        const cells = Object.fromEntries(ROLES.map((one, i) => [one, inputs[i]?.value ?? ""]));
        drafts.set(key, { cells: /** @type {AnswerCells} */ (cells) });
      },
    }),
  );

  function showFaults() {
    const faults = drafts.get(key)?.faults ?? {};
    for (const [i, role] of roles.entries()) inputs[i].setAttribute("aria-invalid", String(role in faults));
    const words = Object.values(faults).map(sentence).join(" ");
    if (fault.textContent !== words) fault.textContent = words;
  }

  /** @param {Draft} draft */
  async function send(draft) {
    const label = question.isUnit ? "Set the unit" : `Answer from ${person}`;
    const answer = await edit(label, "questions/answer", { id: question.id, person, ...draft.cells }, { quiet: true });
    const now = answer.faults ? undefined : answer.question;
    if (now && drafts.get(key) === draft) drafts.delete(key);
    draft.faults = answer.faults ? { best: answer.faults.join(" ") } : answer.cells;
    if (answer.faults) delete draft.sent; // the server may be back at the next try
    showFaults();
    const unseen = !now && !element.checkVisibility();
    notify(
      `answer ${key}`,
      unseen ? [`The answer from ${person} did not go in. Correct it at: ${question.text}`] : [],
      {
        fault: true,
      },
    );
    if (now) taken(now);
    return Boolean(now);
  }

  /** Whether the model holds what the row shows. */
  function commit() {
    const draft = drafts.get(key);
    if (draft && (!draft.sent || draft.faults)) Object.assign(draft, { faults: undefined, sent: send(draft) });
    return draft?.sent ?? Promise.resolve(true);
  }

  const element = html(
    "div",
    {
      class: "q-row",
      onfocusout: (/** @type {FocusEvent} */ event) =>
        inputs.some((input) => input === event.relatedTarget) || drafts.get(key)?.faults || commit(),
    },
    html("b", {}, question.isUnit ? "Unit" : person),
    inputs,
    question.isUnit ? null : track,
    fault,
  );

  /** @type {(now: PlainQuestion, at: (figure: number) => number) => void} */
  function update(now, at) {
    const answer = now.answers.find((one) => one.person === person);
    const cells = drafts.get(key)?.cells ?? answer?.cells;
    for (const [i, role] of roles.entries()) {
      const text = cells?.[role] ?? (now.isUnit ? now.current : "");
      if (inputs[i].value !== text) inputs[i].value = text;
    }
    showFaults();
    if (!answer) return track.replaceChildren();
    const [best, low, high] = answer.figures;
    const dot = html("span", { class: "q-dot", style: { left: `${at(best)}%` } });
    track.replaceChildren(span(at, low ?? best, high ?? best), dot);
  }

  return { element, inputs, commit, update };
}

/**
 * Enter goes to the next person, and after the last to the next question.
 * @param {PlainQuestion} question
 * @param {string[]} people
 * @param {{taken: (question: PlainQuestion) => void, done: () => void}} listeners
 */
export function makeGrid(question, people, { taken, done }) {
  const rows = people.map((person) => makeRow(question, person, taken));
  const headings = ["", ...Object.values(HEADINGS), "Side by side"].map((words) => html("span", {}, words));
  const head = question.isUnit ? null : html("div", { class: "q-row q-head", "aria-hidden": true }, headings);

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const input = /** @type {HTMLInputElement} */ (event.target);
    const row = rows.findIndex(({ inputs }) => inputs.includes(input));
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (row < 0 || !step || event.isComposing) return;
    event.preventDefault();
    const next = rows[row + step]?.inputs[event.key === "Enter" ? 0 : rows[row].inputs.indexOf(input)];
    next?.focus();
    next?.select();
    if (!next && event.key === "Enter" && step > 0) done();
  }

  const element = html(
    "div",
    { class: "q-grid", role: "group", "aria-labelledby": "asked", onkeydown },
    head,
    rows.map((row) => row.element),
  );
  return {
    element,
    focus: () => rows[0].inputs[0].focus(),
    /** Whether every row went in. If not, the first bad cell has the focus. */
    async commit() {
      if ((await Promise.all(rows.map((row) => row.commit()))).every(Boolean)) return true;
      /** @type {HTMLElement | null} */ (element.querySelector("[aria-invalid=true]"))?.focus();
      return false;
    },
    /** @param {PlainQuestion} now */
    update(now) {
      const at = scaleOver(now.answers.flatMap(({ figures }) => figures).filter((figure) => figure !== null));
      for (const row of rows) row.update(now, at);
    },
  };
}
