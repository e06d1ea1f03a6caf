// The network: each driver with its probability bars.

import { $, $input, html, svg } from "../shell/dom.js";
import { toggle } from "../shell/findings.js";
import { makeViewport } from "../shell/viewport.js";
import { openPanel } from "../shell/views.js";

export const viewport = makeViewport("The network");
export const searchBox = html("input", { type: "search", placeholder: "Find a node", "aria-label": "Find a node" });
const { centreOn, fit } = viewport;
viewport.frame.id = "viewport";
viewport.canvas.id = "canvas";

const SMALLEST_READABLE = 0.5;
/** @type {Map<string, HTMLElement>} */
const nodes = new Map();
/** @type {{to: string, line: SVGElement}[]} */
let links = [];

/**
 * @param {string} name
 * @param {string} state
 */
function stateRow(name, state) {
  /** @param {MouseEvent} event */
  const onclick = (event) => {
    const imposing = ($input("[name=mode]:checked").value === "do") !== event.shiftKey;
    toggle(imposing ? "do" : "given", name, state);
  };
  const bar = html("span", { class: "track" }, html("span", { class: "now" }), html("span", { class: "base" }));
  const parts = [html("span", { class: "state" }, state), bar, html("span", { class: "value" })];
  return html("button", { onclick, title: `${name} = ${state}`, "data-state": state }, parts);
}

/** @param {Box} node */
function nodeBox(node) {
  const title = [node.name, node.label, node.note].filter(Boolean).join("\n");
  const head = html("h3", { title, style: { height: `${node.head}px` } }, node.name.replaceAll("_", "_\u200b"));
  const kind = node.losses ? `${node.losses} losses` : node.kind;
  const summary = html("p", {}, html("span", {}, kind), html("span", { class: "value" }));
  const rows = node.kind === "driver" ? node.states.map((state) => stateRow(node.name, state)) : summary;
  const attributes = { class: `node ${node.kind}`, role: "group", "aria-label": node.name, "data-name": node.name };
  const ondblclick = () => openPanel("node", { name: node.name });
  return html("div", { ...attributes, ondblclick, style: { left: `${node.x}px`, top: `${node.y}px` } }, head, rows);
}

/** @param {Outline} outline */
export function drawNetwork(outline) {
  const tip = { id: "tip", viewBox: "0 0 10 10", refX: 10, refY: 5, markerWidth: 7, markerHeight: 7, orient: "auto" };
  links = outline.links.map((link) => ({ ...link, line: svg("polyline", { points: link.points.join(" ") }) }));
  const size = { width: outline.width, height: outline.height };
  const marker = svg("marker", tip, svg("path", { d: "M0 0L10 5L0 10z" }));
  nodes.clear();
  for (const node of outline.nodes) nodes.set(node.name, nodeBox(node));
  $("#canvas").replaceChildren(
    svg(
      "svg",
      size,
      marker,
      links.map((link) => link.line),
    ),
    ...nodes.values(),
  );
  // A large network opens at a size that can be read. Fit shows all of it.
  const [first] = nodes.values();
  if (fit(size) < SMALLEST_READABLE) centreOn(first, SMALLEST_READABLE + 0.15);
}

/** @param {Network} network */
export function showBars({ bars, means }) {
  for (const [name, mark, states, chosen] of bars) {
    const node = nodes.get(name);
    if (node?.querySelectorAll("button").length !== states.length) continue; // the model has just changed
    node.dataset.mark = mark ?? "";
    node.querySelectorAll("button").forEach((row, i) => {
      const [now, base, words] = states[i];
      $(".now", row).style.width = `${100 * now}%`;
      $(".base", row).style.left = `${100 * base}%`;
      $(".value", row).textContent = words;
      row.setAttribute("aria-pressed", String(Boolean(chosen[i])));
    });
  }
  for (const link of links) link.line.classList.toggle("cut", nodes.get(link.to)?.dataset.mark === "imposed");
  const words = new Map(means);
  for (const [name, node] of nodes) node.querySelector("p .value")?.replaceChildren(words.get(name) ?? "");
}

function search() {
  /** @param {string} text */
  const plain = (text) => text.toLowerCase().replaceAll("_", " ").replaceAll("\u200b", "");
  const wanted = plain(searchBox.value.trim());
  const found = [...nodes.values()].filter((node) => wanted && plain($("h3", node).title).includes(wanted));
  for (const node of nodes.values()) node.classList.toggle("found", found.includes(node));
  return found;
}

let turn = 0;
searchBox.oninput = () => {
  const [first] = search();
  turn = 0;
  if (first) centreOn(first);
};
searchBox.onkeydown = (event) => {
  const found = search();
  if (event.key === "Enter" && found.length) centreOn(found[++turn % found.length]);
};
