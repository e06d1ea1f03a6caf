// The case as this tab holds it. Every change to its texts is one labelled step, which can be undone.

import { debounced } from "./dom.js";
import { notify } from "./notices.js";
import { asker, post, working } from "./server.js";

/** Milliseconds. A longer pause in typing or dragging starts a new step. */
const PAUSE = 1500;
/** Each step holds whole texts, so their number is bounded. */
const MOST_STEPS = 500;
/** @type {Kind[]} */
export const KINDS = ["model", "map", "positions"];

/** @typedef {{label: string, texts: Texts, coalesce?: string, at?: number}} Step What it did, and the texts before it. */

/** @type {Texts} */
let held = { model: "", map: "", positions: "" };
/** @type {Step[]} */
const past = [];
/** @type {Step[]} */
const future = [];
/** @type {Set<(changed: Set<Topic>) => void>} */
const listeners = new Set();
/** What the server made of the model's text. Null while the text is being read. */
let read = /** @type {Answer<Summary> | null} */ (null);
let queue = /** @type {Promise<unknown>} */ (Promise.resolve());
/** The newest edit under each key that coalesces. Older ones that still wait are passed over. */
const newest = /** @type {Map<string, object>} */ (new Map());

/** @returns {Readonly<Texts>} */
export const texts = () => held;
/** The model's names and choices. Null while its text is being read, or has faults. */
export const summary = () => (read && !read.faults ? read : null);
export const modelFaults = () => read?.faults ?? [];
export const hasModel = () => summary()?.empty === false;
/** @type {(name: string) => string} The node of the file that `NAME@YEAR` or `NAME@last` stands for. */
export const statedName = (name) =>
  Object.hasOwn(summary()?.sections ?? {}, name) ? name : name.replace(/@(\d+|last)$/, "");

/** @param {string} name */
export function labelOf(name) {
  const stated = statedName(name);
  const year = name.slice(stated.length + 1);
  const when = year && (year === "last" ? " last year" : year === "0" ? " at the start" : ` in year ${year}`);
  return (new Map(Object.entries(summary()?.labels ?? {})).get(stated) ?? stated) + when;
}
export const steps = () => ({ undo: past.at(-1)?.label, redo: future.at(-1)?.label });

/** @param {(changed: Set<Topic>) => void} listener */
export function subscribe(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** @param {Topic[]} topics */
export function announce(...topics) {
  for (const listener of [...listeners]) listener(new Set(topics));
}

const askSummary = asker("summary", (answer, { model }) => {
  if (model?.text !== held.model || JSON.stringify(answer) === JSON.stringify(read)) return;
  read = answer;
  announce("summary");
});
/** Read the model again, since it or a file that it includes may have changed. */
export const reread = () => askSummary({ model: { text: held.model } });
const rereadSoon = debounced(reread, 300);

/** @type {(next: Partial<Texts>, how?: {known?: Summary, typing?: boolean}) => void} */
function hold(next, { known, typing } = {}) {
  const changed = KINDS.filter((kind) => (next[kind] ?? held[kind]) !== held[kind]);
  held = { ...held, ...next };
  if (!changed.includes("model")) return announce(...changed);
  read = known ?? null;
  if (!known) (typing ? rereadSoon : reread)();
  announce(...changed, "summary");
}

/** @type {(label: string, next: Partial<Texts>, coalesce?: string) => boolean} */
function record(label, next, coalesce) {
  if (KINDS.every((kind) => (next[kind] ?? held[kind]) === held[kind])) return false;
  const [last, at] = [past.at(-1), performance.now()];
  if (coalesce && last?.coalesce === coalesce && at - (last.at ?? 0) < PAUSE) Object.assign(last, { label, at });
  else past.push({ label, texts: held, coalesce, at });
  if (past.length > MOST_STEPS) past.shift();
  future.length = 0;
  return true;
}

/**
 * An edit that needs no server, such as typing.
 * @type {(label: string, next: Partial<Texts>, how?: {coalesce?: string}) => void}
 */
export function change(label, next, { coalesce } = {}) {
  if (record(label, next, coalesce)) hold(next, { typing: Boolean(coalesce) });
}

/**
 * Take texts that come from the files. No step leads back past them, which would silently revert another's work.
 * @param {Partial<Texts>} next
 */
export function adopt(next) {
  for (const step of [...past, ...future]) step.texts = { ...step.texts, ...next };
  for (const stack of [past, future]) {
    const after = [...stack.slice(1).map((step) => step.texts), { ...held, ...next }];
    const left = stack.filter((step, i) => KINDS.some((kind) => step.texts[kind] !== after[i][kind]));
    stack.splice(0, stack.length, ...left);
  }
  hold(next);
}

/** @type {<T>(task: () => T | Promise<T>, quietly?: boolean) => Promise<T>} Edits, undoing and saving wait their turn. */
export function inTurn(task, quietly = false) {
  const done = quietly ? queue.then(task) : working(queue.then(task));
  queue = done.catch(() => {});
  return done;
}

/**
 * Post an operation with the tab's texts, and take the texts that come back as one step.
 * @template {keyof Routes} R
 * @param {string} label what it does, as in "Rename Workload"
 * @param {R} route
 * @param {object} operation
 * @param {EditOptions<Routes[R]>} how
 * @returns {Promise<Answer<Routes[R]>>} with an empty list of faults if a newer edit under its key took its place
 */
export function edit(label, route, operation = {}, { coalesce, quiet, also } = {}) {
  const mine = {};
  if (coalesce) newest.set(coalesce, mine);
  return inTurn(async () => {
    if (coalesce && newest.get(coalesce) !== mine) return { faults: [] };
    for (;;) {
      const sent = held;
      const answer = await post(route, { ...operation, ...sent, model: { text: sent.model } });
      if (sent !== held) continue; // something was typed meanwhile
      notify("edit", quiet ? [] : answer.faults, { fault: true });
      if (answer.faults) return answer;
      const { texts: edited, summary: known, positions: moved, sinceSaved } = /** @type {Edited} */ (answer);
      if (sinceSaved) notify("since saved", sinceSaved);
      const next = { ...edited, ...(moved && { positions: positionsText(moved) }), ...also?.(answer) };
      if (record(label, next, coalesce)) hold(next, { known });
      return answer;
    }
  });
}

/** @type {(from: Step[], to: Step[]) => Promise<void>} */
const travel = (from, to) =>
  inTurn(() => {
    const step = from.pop();
    if (!step) return;
    to.push({ label: step.label, texts: held });
    delete past.at(-1)?.coalesce;
    notify("edit");
    notify("since saved");
    hold(step.texts);
  });
export const undo = () => travel(past, future);
export const redo = () => travel(future, past);

/**
 * A question to the tab's model. It is not asked without one, and an answer that outlives its model is dropped.
 * @template {keyof Routes} R
 * @param {R} route
 * @param {(answer: Answer<Routes[R]>) => unknown} show
 * @param {boolean} quietly
 * @returns {(question?: object) => unknown}
 */
export function modelAsker(route, show, quietly = false) {
  /** @type {typeof read} */
  let asked = null;
  const ask = asker(route, (answer) => asked === read && show(answer), quietly);
  return (question = {}) => {
    if (!hasModel()) return;
    asked = read;
    return ask({ ...question, model: { text: held.model } });
  };
}

/**
 * One question to the tab's texts, such as for a preview or a download.
 * @type {<R extends keyof Routes>(route: R, question?: object) => Promise<Answer<Routes[R]>>}
 */
export const ask = (route, question = {}) =>
  working(queue.then(() => post(route, { ...question, ...held, model: { text: held.model } })));

/** @returns {Record<string, Positions>} */
function allPositions() {
  try {
    return { ...JSON.parse(held.positions) };
  } catch {
    return {};
  }
}

/** @param {Record<string, Positions>} all JSON with a line for each box, so that a diff shows which were moved. */
function positionsText(all) {
  /** @type {(lines: string[], indent: string) => string} */
  const block = (lines, indent) => `{\n${lines.map((line) => `${indent}  ${line}`).join(",\n")}\n${indent}}`;
  /** @param {Positions} boxes */
  const lines = (boxes) => Object.entries(boxes ?? {}).map((box) => box.map((x) => JSON.stringify(x)).join(": "));
  const areas = Object.entries(all).map(([area, boxes]) => `${JSON.stringify(area)}: ${block(lines(boxes), "  ")}`);
  return `${block(areas, "")}\n`;
}

/** @type {(area: string) => Map<string, Point>} Where that area's boxes were put. */
export const positions = (area) =>
  new Map(
    Object.entries(allPositions()[area] ?? {}).filter(([, at]) => Array.isArray(at) && at.every(Number.isFinite)),
  );

/**
 * The texts with those boxes moved, or forgotten where the point is null. Give it to `change`, or to an edit's `also`.
 * @type {(area: string, moves: Iterable<[string, Point | null]>) => Partial<Texts>}
 */
export function placed(area, moves) {
  const boxes = positions(area);
  for (const [name, at] of moves) {
    if (at) boxes.set(name, [Math.round(at[0]), Math.round(at[1])]);
    else boxes.delete(name);
  }
  return { positions: positionsText({ ...allPositions(), [area]: Object.fromEntries(boxes) }) };
}
