// Talking to the server.

import { $ } from "./dom.js";

/**
 * @template {keyof Routes} R
 * @param {R} route
 * @param {object} body
 * @returns {Promise<Answer<Routes[R]>>}
 */
export async function post(route, body) {
  try {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    const response = await fetch(`api/${route}`, options);
    return response.ok ? await response.json() : { faults: [await response.text()] };
  } catch {
    return { faults: ["The server does not answer. Is `causalrisk serve` still running?"] };
  }
}

let working = 0;

/** @param {number} change */
function work(change) {
  working += change;
  document.body.setAttribute("aria-busy", String(working > 0));
  $("#busy").textContent = working ? "Working…" : "";
}

/**
 * One question at a time goes to a route, and only the answer to the newest is shown.
 * @template {keyof Routes} R
 * @param {R} route
 * @param {(answer: Answer<Routes[R]>) => unknown} show
 * @returns {(body: object) => Promise<void>}
 */
export function asker(route, show) {
  /** @type {{body: object} | null} */
  let newest = null;
  return async (body) => {
    const idle = newest === null;
    newest = { body };
    if (!idle) return;
    work(1);
    let asked = newest;
    let answer = await post(route, asked.body);
    while (asked !== newest) {
      asked = newest;
      answer = await post(route, asked.body);
    }
    newest = null;
    try {
      await show(answer);
    } finally {
      work(-1);
    }
  };
}
