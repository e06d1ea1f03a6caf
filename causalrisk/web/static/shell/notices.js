// Warnings and faults, across the top of the page.

import { $, html, sentence } from "./dom.js";

/** @typedef {{text: string, fault: boolean, action: HTMLElement | HTMLElement[] | null}} Notice */

/** @type {Map<string, Notice[]>} */
const notices = new Map();
/** @type {Set<string>} */
const muted = new Set();

/** @param {string[]} messages The page has its own words for these, whichever source brings them. */
export function mute(messages) {
  for (const text of messages) muted.add(text);
}

/**
 * Replace what this source says. Sources that start with "view" fall silent when another view opens.
 * @param {string} source
 * @param {string[]} messages
 * @param {Partial<Notice>} how
 */
export function notify(source, messages = [], { fault = false, action = null } = {}) {
  if (!messages.length && !notices.get(source)?.length) return;
  notices.set(
    source,
    messages.filter((text) => !muted.has(text)).map((text) => ({ text, fault, action })),
  );
  const distinct = new Map([...notices.values()].flat().map((notice) => [notice.text, notice]));
  const faultsFirst = [...distinct.values()].sort((a, b) => Number(b.fault) - Number(a.fault));
  /** @param {Notice} notice */
  const line = (notice) =>
    html("p", { class: notice.fault ? "fault" : "warning" }, sentence(notice.text), notice.action);
  $("#notices").replaceChildren(...faultsFirst.map(line));
}

export function clearViewNotices() {
  for (const source of notices.keys()) if (source.startsWith("view")) notify(source);
}
