// The forms: of a node, of a new one, and of each list.

import { html } from "../shell/dom.js";
import { edit, summary } from "../shell/store.js";
import { dialog, field, select } from "../shell/ui.js";
import { addPanel } from "../shell/views.js";
import { openForm } from "./panel.js";

const SPREAD = { typically: 1, one_in: 20, above: 5 };
/** @type {Record<string, [words: string, standIns: object]>} */
const NEW = {
  drivers: [
    "Driver: a cause, control or indicator with states",
    { states: ["low", "medium", "high"], adverse: ["high"], p: [0.25, 0.5, 0.25] },
  ],
  losses: ["Loss: events that cost money", { frequency: { dist: "poisson", rate: 1 }, severity: SPREAD }],
  quantities: ["Quantity: a cause that is a number", { value: SPREAD }],
};

/** @param {string} wanted the section to offer first */
async function newNode(wanted) {
  const input = html("input", { autocomplete: "off" });
  const kind = select(
    {},
    Object.entries(NEW).map(([section, [words]]) => [section, words]),
    wanted,
  );
  const named = () => input.value.trim().normalize();
  async function onConfirm() {
    const [name, section] = [named(), kind.value];
    if (!name || Object.hasOwn(summary()?.sections ?? {}, name)) return ["Type a name that nothing else has."];
    const node = { ...NEW[section][1], placeholder: true };
    return (await edit(`Add ${name}`, "edit/node", { section, name, node }, { quiet: true })).faults;
  }
  const content = [field("Name", input), field("Kind", kind)];
  if (await dialog("Add to the network", content, { confirm: "Add", onConfirm })) openForm({ name: named() });
}

addPanel("node", ({ name, section = "drivers" }) => (name ? openForm({ name }) : newNode(section)));
addPanel("list", ({ section, name }) => openForm(name ? { name } : { section }));
