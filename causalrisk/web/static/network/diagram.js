// A drawing of the network that can be read at any size: it zooms to names alone, focuses, and folds groups.

import { html, svg } from "../shell/dom.js";
import { change, placed, positions } from "../shell/store.js";
import { button, select } from "../shell/ui.js";
import { makeViewport } from "../shell/viewport.js";
import { groupBy, inView, lineage } from "./graph.js";
import { flowOf, laggedArrow } from "./lagged.js";
import { curve, detour, layOut, MOST_ROUTED, settle, WIDTH } from "./layout.js";

/** Below this scale the states cannot be read, and a box shows its name alone. */
const FAR = 0.6;
/** More boxes than this cannot be read on a projector, so the network opens folded. */
const MOST_UNFOLDED = 45;
/** The style sheet's sizes. The least height leaves room for a name when zoomed out. */
const [HEAD, LINE, ROW, EDGE, LEAST_HEIGHT, TIP] = [30, 17, 24, 8, 86, 12];
const LETTERS_A_LINE = 21;
const ruler = html("canvas").getContext("2d");

/** @param {NetworkBox} box */
const headOf = (box) => HEAD + LINE * Math.min(Math.floor(box.label.length / LETTERS_A_LINE), 2);
/** @param {NetworkBox} box */
const heightOf = (box) => Math.max(headOf(box) + ROW * Math.max(box.states.length, 1) + EDGE, LEAST_HEIGHT);

/** @type {(label: string, height: number) => number} The largest font in which the words fit a box, unbroken. */
function largestFont(label, height) {
  if (!ruler) return 15;
  for (let size = 44; size > 15; size--) {
    ruler.font = `600 ${size}px system-ui, sans-serif`;
    const fits = (/** @type {string} */ words) => ruler.measureText(words).width <= WIDTH - 10;
    const lines = /** @type {string[]} */ ([]);
    for (const word of label.split(/\s+/))
      lines.push(lines.length && fits(`${lines.at(-1)} ${word}`) ? `${lines.pop()} ${word}` : word);
    if (lines.every(fits) && 1.1 * size * lines.length <= height) return size;
  }
  return 15;
}

/** Every drawing shares these, so that the network looks the same in each view. */
const folding = { way: /** @type {string | null} */ (null), open: /** @type {Set<string>} */ (new Set()) };
/** @type {Map<string, import("./layout.js").Layout & {were: Map<string, Point>}>} The first layout of each arrangement. */
const layouts = new Map();

/**
 * @param {string} label
 * @param {{fill: (box: NetworkBox, element: HTMLElement) => void, drawn: () => void, footer?: number}} parts
 *   What a box holds under its name; what follows each drawing; and the height that a name must leave free.
 */
export function makeDiagram(label, { fill, drawn, footer = 0 }) {
  const viewport = makeViewport(label, {
    onChange(scale) {
      viewport.canvas.style.setProperty("--scale", String(scale));
      viewport.canvas.classList.toggle("far", scale < FAR);
    },
  });
  /** @type {NetworkGraph} */
  let graph = { nodes: [], links: [], lagged: [], groupings: {}, statements: [] };
  let shown = inView(graph, [], null);
  let [focus, area, signature] = ["", "", ""];
  let [corners, heights] = [
    /** @type {Map<string, Point>} */ (new Map()),
    /** @type {Map<string, number>} */ (new Map()),
  ];
  /** @type {Map<string, HTMLElement>} */
  const elements = new Map();
  /** @type {Map<NetworkLink, SVGElement>} */
  const lines = new Map();
  const sheet = svg("svg", { width: 1, height: 1, "aria-hidden": true });

  const groups = () => graph.groupings[folding.way ?? ""] ?? [];
  /** @param {string} name */
  const groupOf = (name) => groups().find(([, members]) => members.includes(name))?.[0];

  /** @param {NetworkBox} box */
  function boxElement(box) {
    const title = [box.label, box.note].filter(Boolean).join("\n");
    const about = { role: "group", tabindex: 0, "aria-label": box.label, "data-no-pan": "" };
    const style = { height: `${heightOf(box)}px` };
    const element = html("div", { class: `node ${box.kind}`, ...about, style }, html("h3", { title }, box.label));
    element.style.setProperty("--head", `${headOf(box)}px`);
    element.style.setProperty("--largest", `${largestFont(box.label, heightOf(box) - footer)}px`);
    if (box.members) {
      element.ondblclick = () => fold(box.label, false);
      element.addEventListener("keydown", (event) => event.key === "Enter" && fold(box.label, false));
    }
    for (const type of ["pointerenter", "pointerleave"]) {
      element.addEventListener(type, () => {
        for (const [link, line] of lines)
          line.classList.toggle("near", type === "pointerenter" && link.includes(box.name));
      });
    }
    fill(box, element);
    return element;
  }

  function place() {
    const first = layouts.get(area);
    for (const [name, [x, y]] of corners)
      Object.assign(elements.get(name)?.style ?? {}, { left: `${x}px`, top: `${y}px` });
    /** @param {string} name */
    const middle = (name) => (corners.get(name)?.[1] ?? 0) + (heights.get(name) ?? 0) / 2;
    const arriving = groupBy(shown.links, ([, effect]) => effect);
    /** @param {NetworkLink} link A lane serves only while both ends are where the layout put them. */
    const lanesOf = (link) =>
      (link.every((name) => `${corners.get(name)}` === `${first?.corners.get(name)}`) &&
        first?.lanes.get(JSON.stringify(link))) ||
      [];
    /** @param {NetworkLink} link */
    const comesFrom = (link) => lanesOf(link).at(-1)?.[1] ?? middle(link[0]);
    for (const [effect, links] of arriving) {
      links.sort((a, b) => comesFrom(a) - comesFrom(b));
      links.forEach((link, i) => {
        const [[left], [x, top]] = link.map((name) => corners.get(name) ?? [0, 0]);
        const y = top + ((heights.get(effect) ?? 0) * (i + 1)) / (links.length + 1);
        // Within a column it leaves by the nearer corner, clear of the arrows that arrive on that side.
        const toCorner = Math.sign(y - middle(link[0])) * ((heights.get(link[0]) ?? 0) / 2 - EDGE);
        /** @type {Point[]} */
        const [from, to] = [
          [left + WIDTH, middle(link[0]) + (left === x ? toCorner : 0)],
          [x - TIP, y],
        ];
        const planned = lanesOf(link).length || shown.links.length > MOST_ROUTED;
        const d = curve(from, planned ? lanesOf(link) : detour(from, to, corners, heights), to);
        trace(link, { d, tip: `M${x - 1} ${y}l${-TIP} -7v14z` });
      });
    }
    for (const link of shown.lagged) trace(link, laggedArrow(link, corners, heights));
  }

  /** @type {(link: NetworkLink, paths: {d: string, tip: string}) => void} */
  function trace(link, { d, tip }) {
    const parts = Object.entries({ line: d, grip: d, tip }).map(([part, d]) => svg("path", { class: part, d }));
    lines.get(link)?.replaceChildren(...parts);
  }

  function extent() {
    const all = [...corners].map(([name, [x, y]]) => [x, y, x + WIDTH, y + (heights.get(name) ?? 0)]);
    const [x, y] = [0, 1].map((side) => Math.min(...all.map((box) => box[side])));
    const [right, bottom] = [2, 3].map((side) => Math.max(...all.map((box) => box[side])));
    return { x, y, width: right - x, height: bottom - y };
  }

  /** Nothing is built again unless the structure has changed, and the view moves only for another arrangement. */
  function draw(next = graph) {
    graph = next;
    if (!graph.nodes.length) return;
    const ways = Object.keys(graph.groupings);
    if (folding.way === null && graph.nodes.length > MOST_UNFOLDED) folding.way = ways[0] ?? null;
    if (!graph.nodes.some(({ name }) => name === focus)) focus = "";
    const only = focus ? lineage([...graph.links, ...graph.lagged], focus) : null;
    const keptOpen = (/** @type {string} */ group) => folding.open.has(group) || group === groupOf(focus);
    const folded = only && only.size <= MOST_UNFOLDED / 2 ? [] : groups().filter(([group]) => !keptOpen(group));
    const arrangement = ["network", focus, ...folded.map(([group]) => group)].filter(Boolean).join(" / ");
    const view = inView(graph, folded, only);
    // A model that shares few names with the last is another one, and is laid out afresh.
    const known = view.boxes.filter(({ name }) => layouts.get(arrangement)?.were.has(name)).length;
    if (2 * known < view.boxes.length) layouts.delete(arrangement);
    const refit = area !== arrangement || !layouts.has(arrangement);
    area = arrangement;
    const structure = JSON.stringify([view.boxes, view.links, view.lagged, ways, folding.way, focus]);
    const rebuilt = structure !== signature;
    if (rebuilt) build(view, structure);
    const { clientWidth, clientHeight } = viewport.frame;
    const fresh = () => layOut(heights, flowOf(shown.links, shown.lagged), clientWidth / clientHeight || 2);
    const first = layouts.get(area) ?? { ...fresh(), were: new Map() };
    layouts.set(area, first);
    const grown = view.boxes.length > known;
    first.were = settle(heights, new Map(), first.were, fresh);
    corners = settle(heights, positions(area), first.were, fresh);
    place();
    viewport.setExtent(extent());
    if (refit || (grown && viewport.view().fitted)) viewport.fit();
    if (rebuilt) drawn();
  }

  /** @type {(view: typeof shown, structure: string) => void} */
  function build(view, structure) {
    const held = [...elements].find(([, element]) => element.contains(document.activeElement))?.[0];
    [shown, signature] = [view, structure];
    heights = new Map(shown.boxes.map((box) => [box.name, heightOf(box)]));
    elements.clear();
    lines.clear();
    for (const box of shown.boxes) elements.set(box.name, boxElement(box));
    for (const link of shown.links) lines.set(link, svg("g", { class: "link" }));
    for (const link of shown.lagged) lines.set(link, svg("g", { class: "link lagged" }));
    laggedKey.hidden = !shown.lagged.length;
    sheet.replaceChildren(...lines.values());
    viewport.canvas.replaceChildren(sheet, ...elements.values());
    if (held) (elements.get(held) ?? viewport.frame).focus({ preventScroll: true });
    const ways = Object.keys(graph.groupings).map((way) => html("option", { value: way }, `by ${way}`));
    grouping.replaceChildren(html("option", { value: "" }, "none"), ...ways);
    grouping.value = groups().length ? (folding.way ?? "") : "";
    grouping.disabled = !ways.length;
    foldAll.hidden = !groups().some(([group]) => folding.open.has(group));
    showAll.hidden = !focus;
  }

  /** @type {(group: string, folded: boolean) => void} */
  function fold(group, folded) {
    folding.open[folded ? "delete" : "add"](group);
    draw();
  }

  /** @param {string} name Empty for the whole network. */
  function focusOn(name) {
    focus = name;
    draw();
  }

  /** @type {(name: string, corner: Point) => void} While it is dragged. `keep` stores it. */
  function move(name, corner) {
    corners.set(name, corner);
    place();
  }

  /** @param {NetworkBox} box The others are stored too, or a later layout could put one on top of it. */
  const keep = (box) => change(`Move ${box.label}`, placed(area, corners), { coalesce: `move ${box.name}` });

  function tidy() {
    layouts.delete(area);
    const stored = [...positions(area).keys()];
    if (stored.length)
      change(
        "Tidy the network",
        placed(
          area,
          stored.map((name) => [name, null]),
        ),
      );
    draw();
  }

  /** @param {string} name Bring a node into view, out of its group or from beyond the focus. */
  function reveal(name) {
    if (!shown.boxOf.has(name)) focusOn("");
    if (!elements.has(name)) fold(groupOf(name) ?? "", false);
    const element = elements.get(name);
    if (element) viewport.centreOn(element);
  }

  const searchBox = html("input", {
    type: "search",
    placeholder: "Find a node",
    "aria-label": "Find a node",
    size: 14,
  });
  let turn = 0;
  function search() {
    const wanted = searchBox.value.trim().toLowerCase();
    const found = graph.nodes.filter(
      (n) => wanted && `${n.label}\n${n.name}\n${n.note}`.toLowerCase().includes(wanted),
    );
    // While typing, a group opens only once the name is clear. Enter goes through all that match.
    const next = found[turn % found.length];
    if (next && (turn || found.length === 1 || elements.has(next.name))) reveal(next.name);
    const marked = new Set(found.map(({ name }) => shown.boxOf.get(name)?.name));
    for (const [name, element] of elements) element.classList.toggle("found", marked.has(name));
  }
  searchBox.oninput = () => {
    turn = 0;
    search();
  };
  searchBox.onkeydown = (event) => {
    if (event.key === "Enter" && ++turn) search();
  };

  function regroup() {
    Object.assign(folding, { way: grouping.value, open: new Set() });
    draw();
  }
  const grouping = select({ onchange: regroup }, []);
  const foldAll = button("Fold all", regroup, { hidden: "" });
  const showAll = button("Show the whole network", () => focusOn(""), { hidden: "", kind: "primary" });
  const laggedKey = html("span", { class: "lagged-key", hidden: "" }, "acts a year later");
  const tools = [
    html("label", {}, "Groups ", grouping),
    laggedKey,
    showAll,
    foldAll,
    button("Tidy", tidy),
    ...viewport.buttons,
  ];
  const element = html("div", { class: "diagram" }, viewport.frame, html("div", { class: "bar" }, tools));
  const now = () => ({ graph, focus, corners, ...shown });
  return { element, viewport, sheet, searchBox, elements, lines, now, draw, fold, groupOf, focusOn, move, keep };
}
