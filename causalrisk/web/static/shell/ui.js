// The components that every area builds with, so that the page has one look.

import { $, html, sentence } from "./dom.js";

/** @typedef {import("./dom.js").Child | import("./dom.js").Child[]} Content */

let ids = 0;
const newId = () => `ui-${++ids}`;

/** @type {(words: string, onclick: (event: MouseEvent) => unknown, attributes?: import("./dom.js").Attributes & {kind?: "primary" | "danger" | "quiet"}) => HTMLButtonElement} */
export const button = (words, onclick, { kind, ...attributes } = {}) =>
  html("button", { type: "button", class: kind, onclick, ...attributes }, words);

/** @type {(attributes: import("./dom.js").Attributes, options: [value: string, words: string][], chosen?: string) => HTMLSelectElement} */
export const select = (attributes, options, chosen) =>
  html(
    "select",
    attributes,
    options.map(([value, words]) => html("option", { value, selected: value === chosen ? "" : null }, words)),
  );

/**
 * A control under its label, with room for a hint and a fault.
 * @type {(label: string, control: HTMLElement, hint?: string) => HTMLElement}
 */
export function field(label, control, hint) {
  const about = newId();
  control.id ||= newId();
  control.setAttribute("aria-describedby", about);
  const words = [hint ? html("p", { class: "hint" }, hint) : null, html("p", { class: "field-fault", role: "alert" })];
  return html(
    "div",
    { class: "field" },
    html("label", { for: control.id }, label),
    control,
    html("div", { id: about }, words),
  );
}

/**
 * Say what is wrong beside a field's control. With no faults, clear it.
 * @type {(control: HTMLElement, faults?: string[]) => void}
 */
export function showFault(control, faults = []) {
  control.setAttribute("aria-invalid", String(faults.length > 0));
  control.closest(".field")?.querySelector(".field-fault")?.replaceChildren(faults.map(sentence).join(" "));
}

/** @type {(title: string, next: string, ...actions: Content[]) => HTMLElement} */
export const emptyState = (title, next, ...actions) =>
  html(
    "div",
    { class: "empty" },
    html("h2", {}, title),
    html("p", {}, next),
    html("div", { class: "bar" }, ...actions),
  );

/** @param {string} words */
export const busyState = (words) => html("p", { class: "busy", role: "status" }, words);

const MARKS = { green: "●", amber: "▲", red: "■", grey: "○" };

/** @type {(colour: keyof typeof MARKS, words: string) => HTMLElement} Shape and words tell it too. */
export const chip = (colour, words) =>
  html("span", { class: `chip ${colour}` }, html("span", { "aria-hidden": true }, MARKS[colour]), words);

/**
 * A modal dialog. Enter confirms and Escape cancels. It stays open while `onConfirm` gives faults, and shows them.
 * @param {string} title
 * @param {Content} content
 * @param {{confirm?: string, cancel?: string, onConfirm?: () => string[] | undefined | Promise<string[] | undefined>, wide?: boolean}} how
 * @returns {Promise<boolean>} whether it was confirmed
 */
export function dialog(title, content, { confirm, cancel = confirm ? "Cancel" : "Close", onConfirm, wide } = {}) {
  const [id, faultLine] = [newId(), html("p", { class: "field-fault", role: "alert" })];
  const submit = confirm ? html("button", { class: "primary" }, confirm) : null;
  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (!submit || submit.disabled) return;
    submit.disabled = true;
    const faults = await onConfirm?.();
    submit.disabled = false;
    if (faults?.length) faultLine.textContent = faults.map(sentence).join(" ");
    else box.close("confirmed");
  }
  const actions = html(
    "div",
    { class: "bar actions" },
    submit,
    button(cancel, () => box.close()),
  );
  const body = html("div", { class: "dialog-body" }, content);
  const form = html("form", { onsubmit }, html("h2", { id }, title), body, faultLine, actions);
  /** @type {HTMLDialogElement} */
  const box = html("dialog", { "aria-labelledby": id, class: wide ? "wide" : null }, form);
  document.body.append(box);
  box.showModal();
  return new Promise((resolve) => {
    box.onclose = () => {
      box.remove();
      resolve(box.returnValue === "confirmed");
    };
  });
}

/** @type {{opener: Element | null, onClose?: () => void} | null} */
let panel = null;

/**
 * The panel beside the open view, in place of any other. Escape, its button or another view closes it.
 * @type {(title: string, content: Content, how?: {onClose?: () => void, wide?: boolean}) => HTMLElement}
 */
export function sidePanel(title, content, { onClose, wide = false } = {}) {
  closePanel();
  panel = { opener: document.activeElement, onClose };
  const heading = html("h2", { id: "panel-title", tabindex: -1 }, title);
  const close = button("✕", closePanel, { kind: "quiet", "aria-label": "Close the panel" });
  const body = html("div", { class: "panel-body" }, content);
  $("#panel").replaceChildren(html("div", { class: "panel-head" }, heading, close), body);
  $("#panel").classList.toggle("wide", wide);
  $("#panel").hidden = false;
  heading.focus();
  return body;
}

export function closePanel() {
  if (!panel) return;
  const { opener, onClose } = panel;
  const hadFocus = $("#panel").contains(document.activeElement);
  panel = null;
  if (hadFocus && (opener instanceof HTMLElement || opener instanceof SVGElement)) opener.focus();
  $("#panel").hidden = true;
  $("#panel").replaceChildren();
  onClose?.();
}

$("#panel").onkeydown = (event) => {
  if (event.key === "Escape" && !event.defaultPrevented) closePanel();
};
