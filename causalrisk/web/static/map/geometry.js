// Where boxes stand, and how arrows run between them.

/** A concept's size in pixels, as in web/map_views.py. */
export const [WIDTH, HEIGHT] = [108, 44];
const [STEP_X, STEP_Y] = [WIDTH + 44, HEIGHT + 26];
/** How far an arrow may bow to pass a box, the straightest first. */
const BOWS = [0, 30, -30, 60, -60, 95, -95, 135, -135, 180, -180];
/** Boxes. Past this, finding a way round them would make a drag stutter. */
const MOST_AVOIDED = 80;
/** Points along an arrow, and the pixels that it keeps clear of a box. */
const [STEPS, MARGIN] = [120, 5];

/** @type {(point: Point, centre: Point, margin?: number) => boolean} */
export const inBox = ([x, y], [cx, cy], margin = 0) =>
  Math.abs(x - cx) < WIDTH / 2 + margin && Math.abs(y - cy) < HEIGHT / 2 + margin;

/** @type {(near: Point, taken: Point[]) => Point} The nearest place that is clear of the others. */
export function freePlace([x, y], taken) {
  for (let ring = 0; ; ring++) {
    const offsets = Array.from({ length: 2 * ring + 1 }, (_, i) => (i % 2 ? (i + 1) / 2 : -i / 2));
    for (const column of offsets.slice(0, Math.max(1, ring))) {
      for (const row of offsets) {
        const [px, py] = [x + column * STEP_X, y + row * STEP_Y];
        if (taken.every(([a, b]) => Math.abs(a - px) > WIDTH + 24 || Math.abs(b - py) > HEIGHT + 14)) return [px, py];
      }
    }
  }
}

/**
 * Boxes stay where they were put, and the others go beside a neighbour. Until one is put, all are laid out.
 * @type {(picture: MapPicture, put: Map<string, Point>) => Map<string, Point>}
 */
export function arrange({ concepts, links }, put) {
  const places = new Map([...put].filter(([name]) => concepts.some((concept) => concept.name === name)));
  if (!places.size) return new Map(concepts.map(({ name, tidy }) => [name, tidy]));
  for (const { name } of concepts.filter((concept) => !places.has(concept.name))) {
    const effect = places.get(links.find((link) => link.cause === name && places.has(link.effect))?.effect ?? "");
    const cause = places.get(links.find((link) => link.effect === name && places.has(link.cause))?.cause ?? "");
    const [x, y] = effect ?? cause ?? [...places.values()][0];
    places.set(name, freePlace([x + (effect ? -STEP_X : cause ? STEP_X : 0), y], [...places.values()]));
  }
  return places;
}

/** @param {Point[]} centres */
export function extentOf(centres) {
  const [xs, ys] = [0, 1].map((axis) => (centres.length ? centres.map((at) => at[axis]) : [0]));
  const [x, y] = [Math.min(...xs) - WIDTH / 2, Math.min(...ys) - HEIGHT / 2];
  const [width, height] = [Math.max(...xs) + WIDTH / 2 - x, Math.max(...ys) + HEIGHT / 2 - y];
  // A small map leaves room around it to draw in.
  const [spareX, spareY] = [Math.max(900 - width, 0), Math.max(440 - height, 0)];
  return { x: x - spareX / 2, y: y - spareY / 2, width: width + spareX, height: height + spareY };
}

/** @type {(a: Point, b: Point, t: number) => Point} */
const between = (a, b, t) => [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];

/** @type {(corners: Point[]) => Point[]} Evenly spaced points along those corners, rounded by a moving average. */
function rounded(corners) {
  const points = corners.slice(1).flatMap((end, i) => {
    const count = Math.min(Math.ceil(Math.hypot(end[0] - corners[i][0], end[1] - corners[i][1]) / 3), STEPS);
    return Array.from({ length: count }, (_, step) => between(corners[i], end, step / count));
  });
  return points.map((_, i) => {
    const near = points.slice(Math.max(i - 5, 0), i + 6);
    return near.reduce((mean, point, seen) => between(mean, point, 1 / (seen + 1)));
  });
}

/**
 * The ways between two boxes, the simplest first: quadratic curves, then the lanes between columns and rows.
 * @type {(from: Point, to: Point, twoWay: boolean) => Generator<Point[]>}
 */
function* ways(from, to, twoWay) {
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const [[x, y], length] = [between(from, to, 0.5), Math.hypot(dx, dy)];
  for (const bow of BOWS.filter((one) => one > 0 || !twoWay)) {
    /** @type {Point} */
    const pull = [x - (bow * dy) / length, y + (bow * dx) / length];
    const at = (/** @type {number} */ t) => between(between(from, pull, t), between(pull, to, t), t);
    yield Array.from({ length: STEPS + 1 }, (_, i) => at(i / STEPS));
  }
  const side = (Math.sign(dx) * STEP_X) / 2;
  // An arrow leaves and arrives off centre, to stay apart from those that run straight.
  const off = Math.sign(dy) * 13;
  const [start, end] = [from[1] + off, to[1] - off];
  if (Math.abs(dx) < WIDTH + 24) return;
  for (const lane of [start, end, ...[from, to].flatMap((box) => [box[1] - STEP_Y / 2, box[1] + STEP_Y / 2])]) {
    const [out, back] = [from[0] + side, to[0] - side];
    yield rounded([
      [from[0], start],
      [out, start],
      [out, lane],
      [back, lane],
      [back, end],
      [to[0], end],
    ]);
  }
}

/**
 * An arrow from one box's edge to another's, which passes the boxes between.
 * @param {Point} from
 * @param {Point} to
 * @param {Point[]} boxes
 * @param {boolean} twoWay the opposite link is there too, so each keeps to its own side
 * @returns {{line: string, head: string, middle: Point}}
 */
export function route(from, to, boxes, twoWay = false) {
  if (from[0] === to[0] && from[1] === to[1]) {
    const [x, y] = [from[0], from[1] - HEIGHT / 2];
    const line = `M${x - 16},${y} C${x - 30},${y - 30} ${x + 16},${y - 30} ${x + 16},${y - 8}`;
    return { line, head: `M${x + 16},${y} l-5,-10 h10 z`, middle: [x - 4, y - 23] };
  }
  const others = boxes.length > MOST_AVOIDED ? [] : boxes.filter((box) => box !== from && box !== to);
  let [steps, fewest] = [[from, to], Infinity];
  for (const way of ways(from, to, twoWay)) {
    const hits = way.filter((point, i) => i % 3 === 0 && others.some((box) => inBox(point, box, MARGIN))).length;
    if (hits < fewest) [steps, fewest] = [way, hits];
    if (!hits) break;
  }
  const seen = steps.filter((point) => !inBox(point, from) && !inBox(point, to, 1));
  const points = seen.length > 2 ? seen : steps;
  const [tip, before] = [points[points.length - 1], points[points.length - 3]];
  const angle = Math.atan2(tip[1] - before[1], tip[0] - before[0]);
  const barbs = [-0.45, 0.45].map((turn) => [
    tip[0] - 11 * Math.cos(angle + turn),
    tip[1] - 11 * Math.sin(angle + turn),
  ]);
  const shaft = points.filter((point, i) => !i || Math.hypot(point[0] - tip[0], point[1] - tip[1]) > 5);
  return {
    line: `M${shaft.map((point) => point.map((x) => x.toFixed(1))).join(" ")}`,
    head: `M${[tip, ...barbs].join(" ")}z`,
    middle: points[Math.floor(points.length * 0.42)],
  };
}
