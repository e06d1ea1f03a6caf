// A form in the side panel, beside what its node implies. It follows the model, so undo shows in it too.

import { exceedanceCurve } from "../shell/charts.js";
import { $, faultList, html, table } from "../shell/dom.js";
import { edit, labelOf, modelAsker, modelFaults, subscribe, summary } from "../shell/store.js";
import { busyState, button, closePanel, sidePanel } from "../shell/ui.js";
import { drawFields } from "./fields.js";
import { morph } from "./morph.js";

const LISTS = { appetite: "Appetite", scenarios: "Scenarios", actions: "Actions", beliefs: "Beliefs" };

/** @param {Answer<Routes["forms/preview"]>} answer */
function previewOf(answer) {
  if (answer.faults) return [faultList(answer.faults)];
  const [words, tables] = [
    answer.sections.filter((s) => typeof s === "string"),
    answer.sections.filter((s) => typeof s !== "string"),
  ];
  const [first, ...notes] = words.map((text, i) => html("p", { class: i ? "hint" : "" }, text));
  const curve = answer.loss ? exceedanceCurve({ ...answer.loss, base: answer.loss.now }, summary()?.unit ?? "") : [];
  const bars = answer.bars.flatMap(([state, chance, figure]) => [
    html("div", { class: "name" }, state),
    html("div", { class: "after" }, html("span", { style: { width: `${75 * chance}%` } }), figure),
  ]);
  const overall = bars.length ? [html("h2", {}, "In the coming year"), html("div", { class: "shifts" }, bars)] : [];
  return [...overall, first ?? "", html("div", { class: "form-curve" }, curve), ...tables.map(table), ...notes];
}

/** @param {{name?: string, section?: string}} subject A node or an item by its name, or else a section's list. */
export function openForm({ name = "", section = "" }) {
  const sectionOf = () => new Map(Object.entries(summary()?.sections ?? {})).get(name) ?? "";
  const listOf = (key = section) => new Map(Object.entries(LISTS)).get(key);
  const home = sectionOf();
  const form = html("div", { class: "form-fields" }, busyState("Opening…"));
  const preview = html("div", { class: "form-preview", role: "group", "aria-label": "What it implies" });
  const beside = Boolean(name) && !listOf(home) && home !== "policies";
  const back = listOf(home) && button(`← ${listOf(home)}`, () => openForm({ section: home }), { kind: "quiet" });
  /** Its earlier names, to which undo may return. */
  const names = [name];
  let [open, renaming] = [true, Promise.resolve()];

  /** @type {Enter} */
  async function enter(part, value, { id = part.id, slide } = {}) {
    await renaming;
    const step = `${name ? labelOf(name) : listOf()}: ${part.label.replace("…", "")}`;
    const coalesce = slide ? `${name} ${id}` : undefined;
    const sent =
      id === "name"
        ? rename(String(value).trim())
        : edit(step, "forms/enter", { name, section, field: id, value }, { quiet: true, coalesce });
    const { faults } = await sent;
    if (faults) return faults.map((fault) => fault.replaceAll("`", "'"));
    if (part.opens) openForm({ name: /** @type {{name: string}} */ (value).name.trim().normalize() });
    else setTimeout(refresh); // the model may be the same, and the field must still show how it was read
    return [];
  }

  /** @param {string} next */
  function rename(next) {
    if (!next) return { faults: ["It needs a name. Type one."] };
    names.push(next.normalize());
    const done = edit(`Rename ${labelOf(name)}`, "edit/rename", { old: name, new: next }, { quiet: true });
    renaming = done.then(({ faults }) => void (faults && names.pop()));
    return done;
  }

  const askPreview = modelAsker(
    "forms/preview",
    (answer) => {
      preview.classList.remove("stale");
      preview.replaceChildren(...previewOf(answer));
    },
    true,
  );
  const askForm = modelAsker("forms/form", (answer) => {
    if (!open) return;
    if (answer.faults) return form.replaceChildren(faultList(answer.faults));
    $("#panel-title").textContent = answer.title;
    morph(form, drawFields(answer.fields, enter));
    if (answer.preview) askPreview({ name });
  });

  function refresh() {
    const known = summary();
    if (!open) return;
    if (modelFaults().length || known?.empty) return closePanel();
    preview.classList.add("stale");
    if (!known) return;
    const exists = (/** @type {string} */ one) => Object.hasOwn(known.sections, one) || known.targets.includes(one);
    if (name && !exists(name)) {
      const other = names.findLast(exists);
      if (!other) return listOf(home) ? openForm({ section: home }) : closePanel();
      name = other;
    }
    askForm({ name, section });
  }

  const stop = subscribe((changed) => changed.has("summary") && refresh());
  function onClose() {
    open = false;
    stop();
  }
  if (beside) preview.append(busyState("Working out what it implies…"));
  const content = html("div", { class: beside ? "form with-preview" : "form" }, form, beside ? preview : null);
  const others = Object.entries(LISTS).map(([key, words]) =>
    button(words, () => openForm({ section: key }), {
      kind: key === section ? "primary" : "quiet",
      "aria-current": key === section,
    }),
  );
  const above = name ? back || null : html("div", { class: "bar form-lists" }, others);
  sidePanel(name ? labelOf(name) : (listOf() ?? ""), [above, content], { onClose, wide: true });
  refresh();
}
