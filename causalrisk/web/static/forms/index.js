// The forms: of a node, of a new one, of each list, and of the case itself.

import { $, html } from "../shell/dom.js";
import { edit, hasModel, subscribe, summary } from "../shell/store.js";
import { button, dialog, field, showFault, sidePanel } from "../shell/ui.js";
import { addPanel } from "../shell/views.js";
import { LISTS, openForm } from "./panel.js";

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

function openCase() {
  const [title, unit] = [html("input"), html("input")];
  function fill() {
    if (!summary()) return;
    if (!title.dataset.unsent) title.value = summary()?.title ?? "";
    if (!unit.dataset.unsent) unit.value = summary()?.unit ?? "";
  }
  for (const input of [title, unit]) {
    input.oninput = () => input.setAttribute("data-unsent", "yes");
    input.onchange = async () => {
      const words = { title: title.value, unit: unit.value };
      const { faults } = await edit("Change the title or unit", "forms/heading", words, { quiet: true });
      if (!faults) delete input.dataset.unsent;
      showFault(input, faults);
    };
  }
  fill();
  const lists = Object.entries(LISTS).map(([section, words]) => button(words, () => openForm({ section })));
  const adding = Object.entries(NEW).map(([section, [words]]) => button(`New ${words}…`, () => newNode(section)));
  const content = [
    field("Title", title),
    field("Unit of money", unit, "Such as GBP m or EUR k. Changing it converts no amount."),
    ...(hasModel() ? [html("h3", {}, "Lists"), html("div", { class: "bar" }, lists)] : []),
    html("h3", {}, "Add to the network"),
    html("div", { class: "bar" }, adding),
  ];
  sidePanel("The case", content, { onClose: subscribe(fill) });
}

addPanel("node", ({ name, section = "drivers" }) => (name ? openForm({ name }) : newNode(section)));
addPanel("list", ({ section, name }) => openForm(name ? { name } : { section }));
addPanel("case", openCase);
$("#import").before(
  button("Case…", openCase, { id: "edit-case", title: "Title, unit, appetite, scenarios, actions and beliefs" }),
);
$("#title").ondblclick = openCase;
