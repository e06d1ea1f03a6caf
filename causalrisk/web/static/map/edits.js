// The map as it is shown, and the edits to it. Each is one step, and pins the boxes where they stand.

import { html } from "../shell/dom.js";
import { change, edit, placed, positions } from "../shell/store.js";
import { dialog } from "../shell/ui.js";

export const shown = {
  /** @type {MapPicture} */
  picture: { concepts: [], links: [], key: [], loops: [], moreLoops: false },
  /** @type {Map<string, Point>} */
  places: new Map(),
  /** @type {MapChoice} */
  chosen: [],
  /** Called when another concept or link is chosen. */
  onChoice: () => {},
};

/** @param {MapChoice} choice */
export function choose(...choice) {
  shown.chosen = choice;
  shown.onChoice();
}

/** @type {(cause: string, effect: string) => MapLink | undefined} */
export const linkOf = (cause, effect) => shown.picture.links.find((x) => x.cause === cause && x.effect === effect);
/** @param {MapLink} link */
export const linkWords = ({ cause, effect, sign }) =>
  `${cause} ${sign === 1 ? "raises" : sign === -1 ? "lowers" : "affects"} ${effect}`;

/** @param {string} typed The name as the map will spell it. */
export function spelled(typed) {
  const name = typed.trim().replace(/\s+/g, " ");
  return [...shown.places.keys()].find((known) => known.toLowerCase() === name.toLowerCase()) ?? name;
}

/** @type {(...moves: [string, Point | null][]) => Partial<Texts>} */
const pinned = (...moves) => placed("map", new Map([...shown.places, ...positions("map"), ...moves]));
/** @type {(name: string, at?: Point) => Partial<Texts>} What is only typed is laid out, until a box is put somewhere. */
const putting = (name, at) => (at ? pinned([name, at]) : positions("map").size ? pinned() : {});

/** @type {(name: string, at: Point, coalesce?: string) => void} */
export const move = (name, at, coalesce) => change(`Move ${name}`, pinned([name, at]), { coalesce });

export const tidy = () =>
  change(
    "Tidy the map",
    pinned(...shown.picture.concepts.map(({ name, tidy }) => /** @type {[string, Point]} */ ([name, tidy]))),
  );

/** @type {(name: string, at?: Point) => Promise<Answer<Edited>>} */
export const add = (name, at) => edit(`Add ${name}`, "map/add", { name }, { also: () => putting(name, at) });

/** @type {(link: MapLink, effectAt?: Point) => Promise<Answer<Edited>>} */
export const setLink = (link, effectAt) =>
  edit(`Link ${link.cause} to ${link.effect}`, "map/link", link, { also: () => putting(link.effect, effectAt) });

/** @type {(name: string, role: string) => unknown} */
export const setRole = (name, role) => edit(`Mark ${name}`, "map/role", { name, role });

/** @param {MapChoice} choice */
export function remove(...[name, effect]) {
  choose();
  if (!effect) return edit(`Delete ${name}`, "map/remove", { name }, { also: () => pinned([name, null]) });
  return edit(`Unlink ${name} from ${effect}`, "map/unlink", { cause: name, effect }, { also: () => pinned() });
}

/** @param {MapLink} link */
export async function reverse(link) {
  const answer = await edit(`Reverse ${link.cause} to ${link.effect}`, "map/reverse", link, { also: () => pinned() });
  if (!answer.faults) shown.chosen = [link.effect, link.cause];
}

/** @type {(old: string, typed: string) => Promise<unknown>} The name of another concept offers to merge the two. */
export async function rename(old, typed) {
  const name = typed.trim().replace(/\s+/g, " ");
  if (!name || name === old) return;
  if (spelled(name) !== old && shown.places.has(spelled(name))) return merge(old, spelled(name));
  const also = () => pinned([old, null], [name, shown.places.get(old) ?? null]);
  const answer = await edit(`Rename ${old}`, "map/rename", { old, new: name }, { also });
  if (!answer.faults && shown.chosen.join() === old) shown.chosen = [name];
}

/** @type {(old: string, into: string) => Promise<void>} */
export async function merge(old, into) {
  const words = html("p", {}, `${into} takes over the links of ${old}, which leaves the map.`);
  if (!(await dialog(`Merge ${old} into ${into}?`, words, { confirm: "Merge" }))) return;
  const also = () => pinned([old, null]);
  if (!(await edit(`Merge ${old} into ${into}`, "map/merge", { old, new: into }, { also })).faults) choose(into);
}
