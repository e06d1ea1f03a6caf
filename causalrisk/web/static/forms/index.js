// The forms: of a node, of a new one, and of each list.

import { html } from "../shell/dom.js";
import { edit, summary } from "../shell/store.js";
import { dialog, field } from "../shell/ui.js";
import { addPanel } from "../shell/views.js";
import { openForm } from "./panel.js";

const SPREAD = { typically: 1, one_in: 20, above: 5 };
/** @type {Record<string, [words: string, standIns: object]>} */
const NEW = {
  drivers: ["driver", { states: ["low", "medium", "high"], adverse: ["high"], p: [0.25, 0.5, 0.25] }],
  losses: ["loss", { frequency: { dist: "poisson", rate: 1 }, severity: SPREAD }],
  quantities: ["quantity", { value: SPREAD }],
};

/** @param {string} section */
async function newNode(section) {
  const [[words, standIns], input] = [NEW[section] ?? NEW.drivers, html("input", { autocomplete: "off" })];
  const named = () => input.value.trim().normalize();
  async function onConfirm() {
    const name = named();
    if (!name || Object.hasOwn(summary()?.sections ?? {}, name)) return ["Type a name that nothing else has."];
    const node = { ...standIns, placeholder: true };
    return (await edit(`Add ${name}`, "edit/node", { section, name, node }, { quiet: true })).faults;
  }
  if (await dialog(`New ${words}`, field("Name", input), { confirm: "Add", onConfirm })) openForm({ name: named() });
}

addPanel("node", ({ name, section = "drivers" }) => (name ? openForm({ name }) : newNode(section)));
addPanel("list", ({ section, name }) => openForm(name ? { name } : { section }));
