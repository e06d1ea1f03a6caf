// Which boxes and links are in view: all of them, one node's causes and effects, or with groups folded.

/** @type {<T, K>(items: T[], keyOf: (item: T) => K) => Map<K, T[]>} */
export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

/**
 * All that the links lead to from those nodes, each with the node that it was reached from.
 * @type {(links: NetworkLink[], starts: string[]) => Map<string, string | null>}
 */
export function reach(links, starts) {
  /** @type {Map<string, string | null>} */
  const found = new Map(starts.map((name) => [name, null]));
  const leaving = groupBy(links, ([cause]) => cause);
  for (const name of found.keys()) {
    for (const [, effect] of leaving.get(name) ?? []) if (!found.has(effect)) found.set(effect, name);
  }
  return found;
}

/** @type {(links: NetworkLink[], from: string, to: string) => string[]} The shortest, or empty if there is none. */
export function pathBetween(links, from, to) {
  const [before, path] = [reach(links, [from]), /** @type {string[]} */ ([])];
  for (let name = before.has(to) ? to : null; name !== null; name = before.get(name) ?? null) path.unshift(name);
  return path;
}

/** @type {(links: NetworkLink[], name: string) => Set<string>} The node, and its causes and effects however remote. */
export function lineage(links, name) {
  const backwards = links.map(([cause, effect]) => /** @type {NetworkLink} */ ([effect, cause]));
  return new Set([...reach(links, [name]).keys(), ...reach(backwards, [name]).keys()]);
}

/**
 * @param {NetworkGraph} graph
 * @param {[label: string, members: string[]][]} folded
 * @param {Set<string> | null} only
 */
export function inView(graph, folded, only) {
  const nodes = graph.nodes.filter(({ name }) => !only || only.has(name));
  const boxOf = new Map(nodes.map((node) => [node.name, node]));
  for (const [label, all] of folded) {
    const members = all.filter((name) => boxOf.has(name));
    const group = { name: `group: ${label}`, kind: "group", label, note: "", states: [], members };
    if (members.length > 1) for (const name of members) boxOf.set(name, group);
  }
  /** @param {NetworkLink[]} all Those within a folded group are hidden. */
  function betweenBoxes(all) {
    /** @type {Map<string, NetworkLink>} */
    const links = new Map();
    for (const link of all) {
      const [from, to] = link.map((name) => boxOf.get(name));
      if (from && to && (from !== to || !from.members))
        links.set(JSON.stringify([from.name, to.name]), [from.name, to.name]);
    }
    return [...links.values()];
  }
  return {
    boxes: [...new Set(boxOf.values())],
    links: betweenBoxes(graph.links),
    lagged: betweenBoxes(graph.lagged),
    boxOf,
  };
}
