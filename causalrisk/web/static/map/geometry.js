// Where boxes stand, and how arrows run between them.

/** A concept's size in pixels, as in web/map_views.py. */
export const [WIDTH, HEIGHT] = [108, 44];
const [STEP_X, STEP_Y] = [WIDTH + 48, HEIGHT + 26];
/** How far an arrow may bow to pass a box, the straightest first. */
const BOWS = [0, 30, -30, 60, -60, 95, -95, 135, -135, 180, -180];
/** Boxes. Past this, finding a way round them would make a drag stutter. */
const MOST_AVOIDED = 80;
/** Points along an arrow at which it is tried against the boxes. */
const SAMPLES = Array.from({ length: 23 }, (_, i) => (i + 1) / 24);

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

/**
 * A quadratic curve from one box's edge to another's, bowed to pass the boxes between.
 * @param {Point} from
 * @param {Point} to
 * @param {Point[]} boxes
 * @param {boolean} twoWay the opposite link is there too, so each keeps to its own side
 * @returns {{line: string, head: string, middle: Point}}
 */
export function route(from, to, boxes, twoWay = false) {
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const length = Math.hypot(dx, dy);
  if (!length) {
    const [x, y] = [from[0], from[1] - HEIGHT / 2];
    const line = `M${x - 16},${y} C${x - 30},${y - 30} ${x + 16},${y - 30} ${x + 16},${y - 8}`;
    return { line, head: `M${x + 16},${y} l-5,-10 h10 z`, middle: [x - 4, y - 23] };
  }
  /** @type {(bow: number, t: number) => Point} */
  const at = (bow, t) => {
    const aside = (2 * t * (1 - t) * bow) / length;
    return [from[0] + t * dx - aside * dy, from[1] + t * dy + aside * dx];
  };
  const others = boxes.length > MOST_AVOIDED ? [] : boxes.filter((box) => box !== from && box !== to);
  /** @param {number} bow */
  const hits = (bow) => SAMPLES.filter((t) => others.some((box) => inBox(at(bow, t), box, 7))).length;
  const bows = twoWay ? BOWS.filter((bow) => bow > 0) : BOWS;
  const bow = bows.find((one) => !hits(one)) ?? bows.reduce((best, one) => (hits(one) < hits(best) ? one : best));
  const steps = Array.from({ length: 121 }, (_, i) => at(bow, i / 120));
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
