// Building the page. Text only ever enters as text nodes, so a name can never be markup.

/** @typedef {Node | string | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | object | null | undefined>} Attributes */

/**
 * The element that must be there, and of that kind.
 * @template {Element} T
 * @param {new () => T} kind
 * @param {string} selector
 * @param {ParentNode} within
 */
function find(kind, selector, within) {
  const found = within.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`The page has no ${kind.name} at ${selector}`);
  return found;
}

/** @type {(selector: string, within?: ParentNode) => HTMLElement} */
export const $ = (selector, within = document) => find(HTMLElement, selector, within);
/** @param {string} selector */
export const $input = (selector) => find(HTMLInputElement, selector, document);
/** @param {string} selector */
export const $select = (selector) => find(HTMLSelectElement, selector, document);
/** @param {Event} event */
export const targetOf = (event) => /** @type {HTMLElement} */ (event.target);

/**
 * @template {HTMLElement | SVGElement} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") Object.assign(element.style, value);
    else if (name.startsWith("on")) element.addEventListener(name.slice(2), /** @type {EventListener} */ (value));
    else if (value != null) element.setAttribute(name, String(value));
  }
  element.append(...children.flat().filter((child) => child != null));
  return element;
}

/** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, attributes?: Attributes, ...children: (Child | Child[])[]) => HTMLElementTagNameMap[K]} */
export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: (Child | Child[])[]) => SVGElement} */
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} text */
export const sentence = (text) => (/^\S+\.\w/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1));

/** @param {Table} table */
export function table({ title, columns, rows }) {
  /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
  const row = (tag, cells) =>
    html(
      "tr",
      {},
      cells.map((text, i) =>
        html(tag, { class: columns[i][1] }, tag === "th" && !text ? html("span", { class: "unseen" }, "Name") : text),
      ),
    );
  const head = html(
    "thead",
    {},
    row(
      "th",
      columns.map(([heading]) => heading),
    ),
  );
  const body = html(
    "tbody",
    {},
    rows.map((cells) => row("td", cells)),
  );
  return html("div", { class: "scroll", tabindex: 0 }, html("table", {}, html("caption", {}, title), head, body));
}

/** @param {string[]} faults */
export const faultList = (faults) =>
  html(
    "div",
    { class: "fault" },
    faults.map((text) => html("p", {}, sentence(text))),
  );

/**
 * A result: its finding across the top, then its picture beside its tables.
 * @param {HTMLElement} home
 * @param {Answer<Result>} answer
 * @param {HTMLElement | null} picture
 */
export function showResult(home, answer, picture = null) {
  if (answer.faults) return home.replaceChildren(faultList(answer.faults));
  const [finding, ...rest] = answer.sections;
  const notes = rest.filter((part) => typeof part === "string").map((text) => html("p", { class: "note" }, text));
  const tables = html("div", {}, rest.filter((part) => typeof part !== "string").map(table));
  if (answer.figure) picture ??= html("img", { src: answer.figure, alt: "A figure of the tables beside it" });
  const left = picture ? html("div", { class: "picture" }, picture, notes) : null;
  const beside = html("div", { class: "beside" }, left, tables, left ? [] : notes);
  home.replaceChildren(html("p", { class: "finding" }, String(finding)), beside);
}

/**
 * @param {() => unknown} action
 * @param {number} milliseconds
 */
export function debounced(action, milliseconds) {
  /** @type {number | undefined} */
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}
