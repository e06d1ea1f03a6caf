// The two charts that must keep up with a hand: the exceedance curve, and the bars of a reverse stress test.

import { html, svg } from "./dom.js";
import { lossWords } from "./horizon.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [420, 300, 54, 18, 12, 46];
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const plain = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const percent = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 2 });

/** @type {(low: number, high: number) => number[]} */
function roundTicks(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * ([1, 2, 5].find((factor) => (high - low) / (power * factor) <= 6) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/**
 * @param {Loss} loss
 * @param {string} unit
 */
export function exceedanceCurve(loss, unit) {
  const amounts = [...loss.base[0], ...loss.now[0]];
  const low = Math.min(0, ...amounts);
  const high = Math.max(...amounts) > low ? Math.max(...amounts) : low + 1;
  const rarest = Math.log10(Math.min(...loss.now[1]));
  /** @param {number} amount */
  const x = (amount) => LEFT + ((amount - low) / (high - low)) * (WIDTH - LEFT - RIGHT);
  /** @param {number} chance */
  const y = (chance) => TOP + (Math.log10(chance) / rarest) * (HEIGHT - TOP - BOTTOM);
  /** @type {(curve: Curve, name: string) => SVGElement} */
  const line = ([xs, ys], name) =>
    svg("polyline", { class: name, points: xs.map((a, i) => [x(a), y(ys[i])]).join(" ") });
  /** @type {(words: string, at: number[], anchor: string) => SVGElement} */
  const text = (words, at, anchor) => svg("text", { x: at[0], y: at[1], "text-anchor": anchor }, words);
  const chances = Array.from({ length: Math.floor(-rarest) + 1 }, (_, i) => 10 ** -i);
  const across = chances.map((p) => [
    svg("line", { x1: LEFT, x2: WIDTH - RIGHT, y1: y(p), y2: y(p) }),
    text(percent.format(p), [LEFT - 6, y(p) + 5], "end"),
  ]);
  const down = roundTicks(low, high).map((amount) => [
    svg("line", { x1: x(amount), x2: x(amount), y1: TOP, y2: HEIGHT - BOTTOM }),
    text((Math.abs(amount) < 1e5 ? plain : compact).format(amount), [x(amount), HEIGHT - BOTTOM + 18], "middle"),
  ]);
  const legend = (loss.base === loss.now ? [] : ["base", "now"]).map((name, i) => [
    svg("polyline", { class: name, points: `${WIDTH - 110},${30 + 20 * i} ${WIDTH - 76},${30 + 20 * i}` }),
    text(name, [WIDTH - 68, 35 + 20 * i], "start"),
  ]);
  const chart = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "The chance of exceeding each loss" },
    [across, down, legend].flat(2),
    line(loss.base, "base"),
    line(loss.now, "now"),
    svg("circle", { cx: x(loss.var), cy: y(loss.tail), r: 5 }),
    text(lossWords(loss.horizon) + (unit && ` (${unit})`), [(WIDTH + LEFT) / 2, HEIGHT - 6], "middle"),
  );
  return [html("h2", {}, "Chance of a larger loss"), chart];
}

/** @param {Shift[]} bars */
export function shiftBars(bars) {
  /** @type {(name: string, chance: number, words: string) => HTMLElement} */
  const bar = (name, chance, words) =>
    html("div", { class: name }, html("span", { style: { width: `${80 * chance}%` } }), words);
  const rows = bars.map(([name, before, after, beforeWords, afterWords]) => [
    html("div", { class: "name" }, name),
    html("div", {}, bar("before", before, beforeWords), bar("after", after, afterWords)),
  ]);
  const key = html("p", { class: "hint" }, "The thin bar is any year. The thick bar is these years.");
  return html(
    "div",
    {},
    html("h2", {}, "The drivers that shift most"),
    key,
    html("div", { class: "shifts" }, rows.flat()),
  );
}
