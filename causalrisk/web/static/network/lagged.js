// The way of an arrow from last year. It may turn back against the flow, or return to its own box.

import { pathBetween } from "./graph.js";
import { curve, detour, WIDTH } from "./layout.js";

/** Pixels: an arrow's tip, how far a bend stands out, and how far from a corner such an arrow meets its box. */
const [TIP, BEND, INSET] = [12, 34, 15];

/** @type {(links: NetworkLink[], lagged: NetworkLink[]) => NetworkLink[]} With those of last year that close no loop. */
export function flowOf(links, lagged) {
  const flow = [...links];
  for (const link of lagged) if (!pathBetween(flow, link[1], link[0]).length) flow.push(link);
  return flow;
}

/**
 * The SVG paths of its line and its tip. It keeps to the boxes' corners, clear of this year's arrows.
 * @type {(link: NetworkLink, corners: Map<string, Point>, heights: Map<string, number>) => {d: string, tip: string}}
 */
export function laggedArrow(link, corners, heights) {
  const [[left, top], [x, y]] = link.map((name) => corners.get(name) ?? [0, 0]);
  const leaves = top + (heights.get(link[0]) ?? 0) - INSET;
  const [right, arrives] = [x + WIDTH, y + INSET];
  const fromRight = `M${right + 1} ${arrives}l${TIP} -7v14z`;
  if (link[0] === link[1]) {
    const d = `M${right - BEND} ${y}C${right - BEND} ${y - BEND} ${right + 1.6 * BEND} ${y - BEND} ${right + TIP} ${arrives}`;
    return { d, tip: `M${right + 1} ${arrives + 9}l5 -14l10 10z` };
  }
  if (x > left + WIDTH) {
    /** @type {Point[]} */
    const [from, to] = [
      [left + WIDTH, leaves],
      [x - TIP, y + (heights.get(link[1]) ?? 0) - INSET / 2],
    ];
    return { d: curve(from, detour(from, to, corners, heights), to), tip: `M${x - 1} ${to[1]}l${-TIP} -7v14z` };
  }
  if (left > right) {
    /** @type {Point[]} */
    const [from, to] = [
      [right + TIP, arrives],
      [left, top + INSET],
    ];
    return { d: curve(from, detour(from, to, corners, heights), to), tip: fromRight };
  }
  const out = Math.max(left + WIDTH, right) + TIP + BEND;
  return {
    d: `M${left + WIDTH} ${leaves}C${out} ${leaves} ${out} ${arrives} ${right + TIP} ${arrives}`,
    tip: fromRight,
  };
}
