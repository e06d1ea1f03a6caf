// Adding and removing links, with the questions that some of them need.

import { html } from "../shell/dom.js";
import { notify } from "../shell/notices.js";
import { edit, labelOf, statedName, summary } from "../shell/store.js";
import { button, dialog, field, select } from "../shell/ui.js";
import { openPanel } from "../shell/views.js";
import { diagram, selectionBar } from "./bars.js";
import { pathBetween } from "./graph.js";

/** @type {(link: NetworkLink) => NetworkLink} The link from its cause as it was last year. */
export const lastYear = ([cause, effect]) => [`${cause}@last`, effect];
/** @param {NetworkLink} link */
export const linkWords = (link) => link.map(labelOf).join(" → ");
const allLinks = () => [...diagram.now().graph.links, ...diagram.now().graph.lagged.map(lastYear)];
/** @param {string} name */
const isDriver = (name) => summary()?.sections[name] === "drivers";

/** @type {(cause: string, effect: string) => string[]} Why the link cannot be within a year, if it closes a loop. That is lit. */
function loopFaults(cause, effect) {
  const path = pathBetween(diagram.now().graph.links, effect, cause);
  for (const [[from, to], line] of diagram.lines) {
    const onPath = path.includes(from) && path[path.indexOf(from) + 1] === to;
    line.classList.toggle("loop", onPath && !line.matches(".lagged"));
  }
  if (!path.length) return [];
  return [
    `That link would close a loop: ${[...path, effect].map(labelOf).join(" → ")}. Within one year, nothing can be ` +
      "its own cause.",
  ];
}

/** @type {(cause: string, effect: string, why: string) => Promise<void>} Only a driver is remembered from last year. */
async function offerLastYear(cause, effect, why) {
  if (!isDriver(cause)) {
    const fix = "Only a driver can act a year later. Remove a link of the loop first, or leave this one out.";
    return notify("edit", [`${why} ${fix}`], { fault: true });
  }
  const offer = `The link can act a year later: ${linkWords(lastYear([cause, effect]))}.`;
  const content = [html("p", {}, why), html("p", {}, offer)];
  if (await dialog("Keep the loop?", content, { confirm: "Keep it as last year's cause" }))
    await addLink(...lastYear([cause, effect]));
  else for (const line of diagram.lines.values()) line.classList.remove("loop");
}

/** @type {(cause: string, effect: string) => Promise<void>} */
export async function addLink(cause, effect) {
  const words = linkWords([cause, effect]);
  if (allLinks().some(([from, to]) => from === cause && to === effect))
    return notify("edit", [`The link ${words} is there already.`], { fault: true });
  const [loop] = loopFaults(cause, effect);
  if (loop) return offerLastYear(cause, effect, loop);
  /** @param {object} [when] */
  async function add(when) {
    const answer = await edit(`Link ${words}`, "edit/link", { cause, effect, when }, { quiet: Boolean(when) });
    if (answer.faults || summary()?.sections[effect] === "totals") return answer.faults;
    const action = button("Set its numbers…", () => openPanel("node", { name: effect }));
    const said = html("p", { role: "status" }, `Linked ${words}. Say next how much it matters.`);
    diagram.element.addEventListener("drawn", () => selectionBar.replaceChildren(said, action), { once: true });
  }
  if (summary()?.sections[cause] !== "quantities") return void (await add());
  const side = select({}, [
    ["above", "above"],
    ["below", "below"],
  ]);
  const amount = html("input", { inputmode: "decimal", required: "" });
  await dialog(`Link ${words}`, [field(`It matters when ${labelOf(cause)} is`, side), field("This value", amount)], {
    confirm: "Add the link",
    onConfirm: () => add({ [side.value]: amount.value.trim() }),
  });
}

/** @type {(cause: string, effect: string) => Promise<void>} */
export async function removeLink(cause, effect) {
  const label = `Remove the link ${linkWords([cause, effect])}`;
  const states = diagram.now().graph.nodes.find(({ name }) => name === statedName(cause))?.states ?? [];
  /** @param {string} [state] */
  const remove = async (state) =>
    (await edit(label, "edit/unlink", { cause, effect, as_if: state }, { quiet: states.length > 0 })).faults;
  if (!(await remove()) || !states.length) return;
  const kept = select(
    {},
    states.map((state) => [state, state]),
  );
  const question = field(`${labelOf(effect)} keeps the numbers that it has when ${labelOf(cause)} is`, kept);
  await dialog(label, question, { confirm: "Remove the link", onConfirm: () => remove(kept.value) });
}

/** @param {string} name A node's links as a list, which serves the keyboard and nodes that are out of view. */
export function linksDialog(name) {
  const { nodes } = diagram.now().graph;
  /** @param {() => unknown} action */
  const closing = (action) => () => {
    content.closest("dialog")?.close();
    action();
  };
  const own = allLinks().filter((link) => link.map(statedName).includes(name));
  const rows = own.map((link) => {
    const about = { kind: /** @type {const} */ ("danger"), "aria-label": `Remove the link ${linkWords(link)}` };
    return html(
      "li",
      {},
      linkWords(link),
      button(
        "Remove",
        closing(() => removeLink(...link)),
        about,
      ),
    );
  });
  const others = [
    ...nodes.filter((node) => node.name !== name),
    ...nodes.filter((node) => node.name === name && isDriver(name)),
  ];
  const direction = select({ autofocus: "" }, [
    ["effect", "affects"],
    ["cause", "is affected by"],
    ["later effect", "affects, a year later,"],
    ["later cause", "is affected by last year's"],
  ]);
  const other = select(
    { required: "" },
    others.map((node) => [node.name, node.label]),
  );
  const list = html("ul", { class: "link-list" }, rows);
  const content = html("div", {}, list, field(`A new link: ${labelOf(name)}`, direction), field("This node", other));
  dialog(`Links of ${labelOf(name)}`, content, {
    confirm: "Add the link",
    cancel: "Close",
    onConfirm() {
      /** @type {NetworkLink} */
      const link = direction.value.endsWith("effect") ? [name, other.value] : [other.value, name];
      const later = direction.value.startsWith("later");
      if (later && !isDriver(link[0]))
        return [`Only a driver can act a year later, and ${labelOf(link[0])} is not one.`];
      addLink(...(later ? lastYear(link) : link));
    },
  });
}
