// Talking to the server.

import { $ } from "./dom.js";

/** The tab's case, which goes with every request. Null on the first screen. */
let opened = /** @type {string | null} */ (null);

export const caseName = () => opened;
/** @param {string} name */
export const addressOf = (name) => `?${new URLSearchParams({ case: name })}`;
/** @param {string} name */
export function useCase(name) {
  opened = name;
}

/**
 * @template {keyof Routes} R
 * @param {R} route
 * @param {object} body
 * @returns {Promise<Answer<Routes[R]>>}
 */
export async function post(route, body) {
  try {
    const options = {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ ...body, case: opened }),
    };
    const response = await fetch(`api/${route}`, options);
    return response.ok ? await response.json() : { faults: [await response.text()] };
  } catch {
    return { faults: ["The server does not answer. Is `causalrisk serve` still running?"] };
  }
}

let waiting = 0;

/** @param {number} change */
function work(change) {
  waiting += change;
  document.body.setAttribute("aria-busy", String(waiting > 0));
  $("#busy").textContent = waiting ? "Working…" : "";
}

/** @type {<T>(task: Promise<T>) => Promise<T>} The page says that it is working until the task is done. */
export function working(task) {
  work(1);
  return task.finally(() => work(-1));
}

/**
 * One question at a time goes to a route, and only the answer to the newest is shown.
 * @template {keyof Routes} R
 * @param {R} route
 * @param {(answer: Answer<Routes[R]>, body: RequestBody) => unknown} show
 * @param {boolean} quietly whether the page stays as it is, and not faded, while it waits
 * @returns {(body: RequestBody) => Promise<void>} settles once the newest is answered
 */
export function asker(route, show, quietly = false) {
  /** @type {RequestBody | null} */
  let newest = null;
  let answered = Promise.resolve();

  /** @param {RequestBody} asked */
  async function ask(asked) {
    work(quietly ? 0 : 1);
    let answer = await post(route, asked);
    while (newest && asked !== newest) {
      asked = newest;
      answer = await post(route, asked);
    }
    newest = null;
    try {
      await show(answer, asked);
    } finally {
      work(quietly ? 0 : -1);
    }
  }

  return (body) => {
    const idle = newest === null;
    newest = body;
    if (idle) answered = ask(body);
    return answered;
  };
}
