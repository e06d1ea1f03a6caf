// The network view's drawing: each driver with its probability bars.

import { $, $input, html } from "../shell/dom.js";
import { toggle } from "../shell/findings.js";
import { makeDiagram } from "./diagram.js";
import { clickedYear } from "./years.js";

/** @type {Network | null} The figures may come before the boxes that show them. */
let figures = null;

/** @type {(box: NetworkBox, state: string) => HTMLElement} */
function stateRow(box, state) {
  /** @param {MouseEvent} event */
  const onclick = (event) => {
    const imposing = ($input("[name=mode]:checked").value === "do") !== event.shiftKey;
    toggle(imposing ? "do" : "given", box.name, state, clickedYear());
  };
  const bar = html("span", { class: "track" }, html("span", { class: "now" }), html("span", { class: "base" }));
  const parts = [html("span", { class: "state" }, state), bar, html("span", { class: "value" })];
  return html("button", { onclick, title: `${box.label} = ${state}`, "data-state": state }, parts);
}

export const diagram = makeDiagram("The network", {
  fill(box, element) {
    element.dataset.name = box.name;
    const kind = box.members ? `${box.members.length} nodes` : box.kind;
    if (box.kind === "driver") element.append(...box.states.map((state) => stateRow(box, state)));
    else element.append(html("p", {}, html("span", {}, kind), html("span", { class: "value" })));
    if (!box.members) element.append(html("span", { class: "handle", title: "Drag to what this affects" }));
  },
  drawn() {
    if (figures) showBars(figures);
    diagram.element.dispatchEvent(new Event("drawn"));
  },
});
/** What is chosen, and what can be done with it. Its height is fixed, so that the drawing never shifts. */
export const selectionBar = html("div", { id: "network-selection", class: "bar" });
diagram.viewport.frame.id = "viewport";
diagram.viewport.canvas.id = "canvas";

/** @param {Network} network */
export function showBars(network) {
  figures = network;
  const { elements, lines } = diagram;
  for (const element of elements.values()) element.dataset.mark = "";
  for (const [name, mark, states, chosen] of network.bars) {
    const box = elements.get(diagram.now().boxOf.get(name)?.name ?? "");
    if (box && mark) box.dataset.mark = mark;
    const rows = elements.get(name)?.querySelectorAll("button");
    if (rows?.length !== states.length) continue; // it is out of view, or the model has just changed
    rows.forEach((row, i) => {
      const [now, base, words] = states[i];
      $(".now", row).style.width = `${100 * now}%`;
      $(".base", row).style.left = `${100 * base}%`;
      $(".value", row).textContent = words;
      row.setAttribute("aria-pressed", String(Boolean(chosen[i])));
    });
  }
  const imposed = new Set(network.bars.filter(([, mark]) => mark === "imposed").map(([name]) => name));
  for (const [[, effect], line] of lines) line.classList.toggle("cut", imposed.has(effect));
  const words = new Map(network.means);
  for (const [name, element] of elements) element.querySelector("p .value")?.replaceChildren(words.get(name) ?? "");
}
