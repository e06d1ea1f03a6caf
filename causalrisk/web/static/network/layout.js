// Boxes in columns, causes to the left (Sugiyama's method). Columns are capped, so that the whole fills the frame.

import { groupBy } from "./graph.js";

/** @typedef {{centre: number, height: number, left: Slot[], right: Slot[]}} Slot A box, or a long link's way past. */
/** @typedef {{corners: Map<string, Point>, lanes: Map<string, Point[]>}} Layout */

export const WIDTH = 200;
const [ACROSS, GAP, LANE] = [WIDTH + 56, 22, 10];
/** More links than this are drawn straight: their lanes would take more room than the boxes. */
export const MOST_ROUTED = 120;
/** The order within columns rarely changes after this many passes each way. */
const SWEEPS = 4;
/** With more columns than this, a projector shows names too small. */
const MOST_GENERATIONS = 8;
/** So few boxes can all show their states on a projector, if they take no more columns than this. */
const [FEW_BOXES, MOST_WITH_STATES] = [14, 6];

/** @type {(names: string[], effects: Map<string, NetworkLink[]>) => string[]} Folded groups may form loops. */
function effectsFirst(names, effects) {
  const [seen, order] = [new Set(), /** @type {string[]} */ ([])];
  /** @param {string} name */
  function visit(name) {
    if (seen.has(name)) return;
    seen.add(name);
    for (const [, effect] of effects.get(name) ?? []) visit(effect);
    order.push(name);
  }
  names.forEach(visit);
  return order;
}

/**
 * Each box's column, counted from the right.
 * @param {string[]} order
 * @param {Map<string, NetworkLink[]>} effects
 * @param {number} most boxes in a column
 * @param {boolean} stacking whether a cause may share its effect's column, which halves a long chain
 */
function columnsOf(order, effects, most, stacking) {
  /** @type {Map<string, number>} */
  const column = new Map();
  const [counts, stacked] = [/** @type {number[]} */ ([]), new Set()];
  for (const name of order) {
    const own = (effects.get(name) ?? []).map(([, effect]) => effect).filter((effect) => column.has(effect));
    let at = Math.max(0, ...own.map((effect) => (column.get(effect) ?? 0) + Number(!stacking || stacked.has(effect))));
    while (counts[at] >= most) at++;
    if (own.some((effect) => column.get(effect) === at)) stacked.add(name);
    counts[at] = (counts[at] ?? 0) + 1;
    column.set(name, at);
  }
  return column;
}

/** @type {(heights: Map<string, number>, links: NetworkLink[], aspect: number) => Map<string, number>} */
function bestColumns(heights, links, aspect) {
  const effects = groupBy(links, ([cause]) => cause);
  const order = effectsFirst([...heights.keys()], effects);
  // A node with a long chain of causes goes first, or it would push the whole chain to the left.
  const depth = new Map(order.map((name) => [name, 0]));
  const place = new Map(order.map((name, i) => [name, i]));
  /** @type {(values: Map<string, number>, name: string) => number} */
  const of = (values, name) => values.get(name) ?? 0;
  for (const name of order.toReversed()) {
    for (const [, effect] of effects.get(name) ?? []) {
      if (of(place, effect) < of(place, name)) depth.set(effect, Math.max(of(depth, effect), of(depth, name) + 1));
    }
  }
  order.sort((a, b) => of(depth, b) - of(depth, a));
  let [best, least] = [new Map(), Infinity];
  const deep = Math.max(...depth.values()) >= (order.length > FEW_BOXES ? MOST_GENERATIONS : MOST_WITH_STATES);
  for (let most = Math.ceil(3 * Math.sqrt(order.length)); most > 0; most--) {
    const column = columnsOf(order, effects, most, deep);
    const tall = /** @type {number[]} */ ([]);
    for (const [name, at] of column) tall[at] = (tall[at] ?? 0) + of(heights, name) + GAP;
    const size = Math.max((tall.length * ACROSS) / aspect, ...tall);
    if (size < least) [best, least] = [column, size];
  }
  return best;
}

/** @type {(column: Slot[], room: number) => void} Each as near to its centre as the others and the room allow. */
function spread(column, room) {
  let edge = 0;
  for (const slot of column) {
    slot.centre = Math.max(slot.centre, edge + slot.height / 2);
    edge = slot.centre + slot.height / 2;
  }
  edge = room;
  for (const slot of column.toReversed()) {
    slot.centre = Math.min(slot.centre, edge - slot.height / 2);
    edge = slot.centre - slot.height / 2;
  }
}

/** @type {(heights: Map<string, number>, links: NetworkLink[], aspect: number) => Layout} */
export function layOut(heights, links, aspect) {
  const fromRight = bestColumns(heights, links, aspect);
  const last = Math.max(0, ...fromRight.values());
  const columns = Array.from({ length: last + 1 }, () => /** @type {Slot[]} */ ([]));
  /** @type {(at: number, height: number) => Slot & {at: number}} */
  function add(at, height) {
    const slot = { at, centre: 0, height, left: [], right: [] };
    columns[at].push(slot);
    return slot;
  }
  const slots = new Map([...heights].map(([name, h]) => [name, add(last - (fromRight.get(name) ?? 0), h + GAP)]));
  /** @type {Map<string, ReturnType<typeof add>>} The links of one cause share their lanes. */
  const shared = new Map();
  const ways = links.map((link) => {
    const [from, to] = link.map((name) => /** @type {ReturnType<typeof add>} */ (slots.get(name)));
    const passed = links.length > MOST_ROUTED ? 0 : Math.max(to.at - from.at - 1, 0);
    const lanes = Array.from({ length: passed }, (_, i) => {
      const lane = shared.get(`${i} ${link[0]}`) ?? add(from.at + 1 + i, LANE);
      shared.set(`${i} ${link[0]}`, lane);
      return lane;
    });
    [from, ...lanes, to].reduce((left, right) => {
      left.right.push(right);
      right.left.push(left);
      return right;
    });
    return lanes;
  });
  /** @type {(values: number[]) => number} */
  const sum = (values) => values.reduce((a, b) => a + b, 0);
  const room = Math.max(...columns.map((column) => sum(column.map((slot) => slot.height))));
  for (const column of columns) spread(column, room);
  for (let sweep = 0; sweep <= 2 * SWEEPS; sweep++) {
    for (const column of sweep % 2 ? columns.toReversed() : columns) {
      for (const slot of column) {
        const near = sweep % 2 ? slot.right : slot.left;
        if (near.length) slot.centre = sum(near.map((other) => other.centre)) / near.length;
      }
      column.sort((a, b) => a.centre - b.centre);
      spread(column, room);
    }
  }
  return {
    corners: new Map([...slots].map(([name, s]) => [name, [s.at * ACROSS, Math.round(s.centre - s.height / 2)]])),
    lanes: new Map(
      links.map((link, i) => [JSON.stringify(link), ways[i].map((s) => [s.at * ACROSS, s.centre - GAP / 2])]),
    ),
  };
}

/**
 * Boxes stay where they were put, or else where they were. A new one takes a renamed one's place, or a free one.
 * @type {(heights: Map<string, number>, put: Map<string, Point>, were: Map<string, Point>, fresh: () => Layout) => Map<string, Point>}
 */
export function settle(heights, put, were, fresh) {
  const corners = new Map([...put].filter(([name]) => heights.has(name)));
  const gone = [...were.keys()].filter((name) => !heights.has(name));
  const added = [...heights.keys()].filter((name) => !were.has(name));
  const planned = added.length ? fresh().corners : were;
  for (const name of [...were.keys(), ...added].filter((name) => heights.has(name) && !corners.has(name))) {
    const renamed = gone.length === 1 && added.length === 1 ? were.get(gone[0]) : null;
    let [x, y] = were.get(name) ?? renamed ?? planned.get(name) ?? [0, 0];
    /** @param {[string, Point]} other */
    const inTheWay = ([other, [left, top]]) =>
      Math.abs(left - x) < WIDTH && y < top + (heights.get(other) ?? 0) && top < y + (heights.get(name) ?? 0);
    for (let hit = [...corners].find(inTheWay); hit; hit = [...corners].find(inTheWay)) {
      y = hit[1][1] + (heights.get(hit[0]) ?? 0) + GAP;
    }
    corners.set(name, [x, y]);
  }
  return corners;
}

/**
 * Lanes for a link that the layout did not plan. Behind a box, it would read as a link to that box.
 * @type {(from: Point, to: Point, corners: Map<string, Point>, heights: Map<string, number>) => Point[]}
 */
export function detour(from, to, corners, heights) {
  const between = [...corners]
    .map(([name, [left, top]]) => ({ left, top, bottom: top + (heights.get(name) ?? 0) }))
    .filter(({ left }) => left > from[0] && left + WIDTH < to[0])
    .sort((a, b) => a.left - b.left);
  const lanes = /** @type {Point[]} */ ([]);
  let [x, y] = from;
  for (const { left } of between) {
    if (left < x) continue;
    const column = between.filter((box) => Math.abs(box.left - left) < WIDTH);
    const straight = y + ((to[1] - y) * (left + WIDTH / 2 - x)) / (to[0] - x);
    const free = [straight, ...column.flatMap(({ top, bottom }) => [top - GAP / 2, bottom + GAP / 2])]
      .filter((at) => column.every(({ top, bottom }) => at <= top - LANE || at >= bottom + LANE))
      .sort((a, b) => Math.abs(a - straight) - Math.abs(b - straight));
    [x, y] = [left + WIDTH, free[0]];
    lanes.push([left, y]);
  }
  return lanes;
}

/** @type {(from: Point, lanes: Point[], to: Point) => string} A curve that leaves and arrives level, as an SVG path. */
export function curve(from, lanes, to) {
  let [x, y] = from;
  // Within a column it leaves by the left, and bends back.
  if (Math.abs(x - WIDTH - to[0]) < GAP) return `M${x - WIDTH} ${y}C${to[0] - GAP} ${y} ${to[0] - GAP} ${to[1]} ${to}`;
  let path = `M${x} ${y}`;
  for (const point of [...lanes, to]) {
    const pull = point[0] > x ? (point[0] - x) / 2 : WIDTH / 2;
    path += `C${x + pull} ${y} ${point[0] - pull} ${point[1]} ${point}`;
    [x, y] = [point[0] + WIDTH, point[1]];
    if (point !== to) path += `H${x}`;
  }
  return path;
}
