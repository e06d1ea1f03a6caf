// A reverse stress test on the network: the paths that light up, and the triggers of a statement.

import { $, html } from "../shell/dom.js";
import { labelOf, statedName } from "../shell/store.js";
import { button } from "../shell/ui.js";
import { makeDiagram } from "./diagram.js";
import { groupBy, reach } from "./graph.js";

/** More do not fit above the drawing. The tables beside it list the rest. */
const MOST_TRIGGERS = 6;
const KEY = "Outlined boxes differ most in these years: any year → these years. A thicker path differs more.";

/** @type {LitNode[]} */
let lit = [];

export const paths = makeDiagram("The paths to these years", {
  fill: (_, element) => element.append(html("div", { class: "differs" })),
  drawn: () => light(lit),
  footer: 26,
});
paths.viewport.canvas.id = "paths";
const triggerBar = html("div", { id: "triggers", class: "bar", role: "group", "aria-label": "Triggers", hidden: "" });
const key = html("p", { class: "hint" }, KEY);
export const picture = html("div", { class: "column" }, triggerBar, paths.element, key);

/** @param {LitNode[]} nodes A folded group is as bright as its brightest member. */
function light(nodes) {
  lit = nodes;
  const { boxOf } = paths.now();
  const inBox = groupBy(nodes, ([name]) => boxOf.get(name)?.name);
  /** @param {string} name */
  const strength = (name) => Math.max(0, ...(inBox.get(name) ?? []).map((node) => node[1]));
  /** @type {(element: HTMLElement | SVGElement, value: number) => void} */
  function shine(element, value) {
    element.classList.toggle("lit", value > 0);
    element.style.setProperty("--strength", String(value));
  }
  for (const [name, element] of paths.elements) {
    shine(element, strength(name));
    const found = inBox.get(name) ?? [];
    $(".differs", element).textContent = !found.length
      ? ""
      : boxOf.has(name)
        ? found[0][2]
        : `${found.length} stand out`;
  }
  for (const [link, line] of paths.lines) {
    shine(line, Math.min(...link.map(strength)));
    if (line.matches(".lit")) paths.sheet.append(line);
  }
}

/** @type {(trigger: ReverseTrigger) => LitNode[]} Its drivers, and all that they lead to. */
function litBy(trigger) {
  const states = new Map(trigger.do.map(([name, state]) => [statedName(name), state]));
  const { links, lagged } = paths.now().graph;
  const reached = [...reach([...links, ...lagged], [...states.keys()]).keys()];
  return reached.map((name) => (states.has(name) ? [name, 1, `■ ${states.get(name)}`] : [name, 0.3, ""]));
}

/** @param {{lit: LitNode[], triggers: ReverseTrigger[]}} answer */
export function showPaths({ lit: usual, triggers }) {
  const buttons = triggers.slice(0, MOST_TRIGGERS).map((trigger) => {
    const words = trigger.do.map(([name, state]) => `${labelOf(name)} = ${state}`).join(" and ");
    function onclick() {
      const on = own.ariaPressed !== "true";
      for (const other of buttons) other.ariaPressed = String(on && other === own);
      key.textContent = on ? "Imposing the states marked ■ breaks the statement, by these paths." : KEY;
      light(on ? litBy(trigger) : usual);
    }
    /** @type {HTMLButtonElement} */
    const own = button(words, onclick, { "aria-pressed": false, title: `Its chance is ${trigger.chance}` });
    return own;
  });
  triggerBar.replaceChildren(html("b", {}, "Triggers"), ...buttons);
  triggerBar.hidden = !buttons.length;
  key.textContent = KEY;
  light(usual);
}
