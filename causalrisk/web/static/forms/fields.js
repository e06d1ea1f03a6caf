// Drawing the fields that the server describes. An element outlives a redraw, so its handlers look its field up.

import { html, sentence } from "../shell/dom.js";
import { button, dialog, field, select, showFault } from "../shell/ui.js";
import { openPanel } from "../shell/views.js";
import { askDoubt } from "./doubt.js";
import { grid } from "./grid.js";

/** @type {Map<string, Field>} The newest description of each field. */
const newest = new Map();
/** @param {Field} part */
const latest = (part) => newest.get(part.id) ?? part;
/** @param {unknown} on */
const flag = (on) => (on ? "" : null);
const faultLine = () => html("p", { class: "field-fault", role: "alert" });

/** @type {(parts: Field[] | undefined, enter: Enter) => HTMLElement[]} */
export const drawFields = (parts, enter) =>
  (parts ?? []).map((part) => {
    if (part.id) newest.set(part.id, part);
    const element = KINDS[part.kind](part, enter);
    element.dataset.key = keyOf(part);
    return element;
  });

/** @type {(part: Field) => string} */
const keyOf = (part) =>
  part.id ?? `${part.kind} ${part.kind === "row" ? part.items?.map(keyOf)[0] : (part.value ?? part.label)}`;

/** @type {(control: HTMLElement & {value: string}, part: Field, enter: Enter) => void} It sends what is typed. */
function sending(control, part, enter) {
  control.oninput = () => control.setAttribute("data-unsent", "");
  control.onchange = async () => {
    const { value } = control;
    const faults = value === latest(part).value ? [] : await enter(latest(part), value);
    if (control.value === value && (!faults.length || control.matches("select"))) delete control.dataset.unsent;
    if (faults.length && control.matches("select")) control.value = String(latest(part).value);
    showFault(control, faults);
  };
}

/** @type {(part: Field, enter: Enter) => HTMLElement} */
function text(part, enter) {
  const attributes = { placeholder: part.blank, autocomplete: "off", type: part.date ? "date" : null };
  const control = part.long ? html("textarea", { rows: 2 }) : html("input", attributes);
  control.value = String(part.value);
  sending(control, part, enter);
  const whole = field(part.label, control, part.hint);
  whole.classList.toggle("narrow", Boolean(part.narrow));
  return whole;
}

/** @type {(part: Field, input: HTMLInputElement, enter: Enter) => HTMLElement} */
function slider(part, input, enter) {
  const [[min, most, step], value] = [part.slider ?? [0, 1, 1], Number.parseFloat(String(part.value)) || 0];
  const limits = { min, max: Math.max(most, value), step, value, disabled: flag(part.locked) };
  const range = html("input", { type: "range", "aria-label": `Slider: ${part.label}`, ...limits });
  range.oninput = async () => {
    const at = range.value;
    input.value = most === 100 ? `${at}%` : at;
    for (const control of [range, input]) control.dataset.unsent = "";
    const faults = await enter(latest(part), input.value, { slide: true });
    if (range.value !== at) return;
    for (const control of [range, input]) delete control.dataset.unsent;
    showFault(input, faults);
  };
  return range;
}

/** @type {(part: Field, enter: Enter) => HTMLElement} */
function number(part, enter) {
  const input = html("input", { placeholder: part.blank, autocomplete: "off", readonly: flag(part.locked) });
  input.value = String(part.value);
  sending(input, part, enter);
  const whole = field(part.label, input, part.doubt?.words);
  const words = part.locked ? "Experts…" : "Range…";
  const about = { kind: /** @type {const} */ ("quiet"), "aria-label": `${words} ${part.label}` };
  const line = html("div", { class: "number-line" });
  input.replaceWith(line);
  const unit = part.unit && part.unit !== "times" ? html("span", {}, part.unit) : "";
  const doubt = part.doubt ? button(words, () => askDoubt(latest(part), enter), about) : "";
  line.append(part.slider ? slider(part, input, enter) : "", input, unit, doubt);
  return whole;
}

/** @type {(part: Field, enter: Enter) => HTMLElement} */
function choice(part, enter) {
  const control = select({}, part.options ?? [], String(part.value));
  sending(control, part, enter);
  const whole = field(part.label, control, part.hint);
  whole.classList.toggle("inline", Boolean(part.quiet));
  return whole;
}

/** @type {(part: Field, enter: Enter) => HTMLElement} One box, or one for each option. */
function checks(part, enter) {
  /** @type {(value: string, words: string, ticked: boolean) => HTMLElement} */
  function box(value, words, ticked) {
    const input = html("input", { type: "checkbox", value, "aria-label": part.short ? part.label : null });
    input.checked = ticked;
    input.onchange = async () => {
      const all = [...(input.closest(".field")?.querySelectorAll("input") ?? [])];
      const chosen = all.filter((one) => one.checked).map((one) => one.value);
      input.dataset.unsent = "";
      const faults = await enter(latest(part), part.options ? chosen : input.checked);
      delete input.dataset.unsent;
      if (faults.length) input.checked = !input.checked;
      showFault(input, faults);
    };
    return html("label", { class: "tick", "data-key": value }, input, words);
  }
  const { label, options, value } = part;
  if (!options)
    return html("div", { class: "field check" }, box("on", part.short ?? label, value === true), faultLine());
  const boxes = options.map(([one, words]) => box(one, words, Array.isArray(value) && value.includes(one)));
  const title = html("b", {}, label);
  return html(
    "div",
    { class: "field", role: "group", "aria-label": label },
    html("div", { class: "bar" }, title, boxes),
    faultLine(),
  );
}

/** @type {(part: Field, enter: Enter) => Promise<boolean>} */
function askFirst(part, enter) {
  const asks = part.asks ?? [];
  const controls = asks.map(({ options, value }) =>
    options ? select({}, options) : html("input", { value: String(value), autocomplete: "off" }),
  );
  const content = [
    part.hint ? html("p", {}, part.hint) : null,
    ...asks.map((a, i) => field(a.label, controls[i], a.hint)),
  ];
  const onConfirm = () => enter(part, Object.fromEntries(asks.map(({ id }, i) => [id, controls[i].value])));
  const confirm = part.deletes ? "Delete" : part.opens ? "Add" : "Apply";
  return dialog(part.label.replace("…", ""), content, { confirm, onConfirm });
}

/** @type {(part: Field, enter: Enter) => HTMLElement} */
function action(part, enter) {
  let waiting = false;
  async function onclick() {
    if (part.asks || part.hint) return askFirst(latest(part), enter);
    if (waiting) return; // a second click would remove whatever takes its place
    waiting = true;
    const faults = await enter(latest(part), null);
    waiting = false;
    control.closest(".form-row")?.lastElementChild?.replaceChildren(faults.map(sentence).join(" "));
  }
  const kind = part.deletes ? "danger" : part.short ? "quiet" : undefined;
  const name = part.short ? part.label : null;
  const control = button(part.short ?? part.label, onclick, { kind, "aria-label": name, title: name });
  return control;
}

/** @type {Record<Field["kind"], (part: Field, enter: Enter) => HTMLElement>} */
const KINDS = {
  group: ({ label, hint, items, folded }, enter) =>
    html(
      "details",
      { open: flag(!folded) },
      html("summary", {}, label),
      hint ? html("p", { class: "hint" }, hint) : null,
      drawFields(items, enter),
    ),
  row: ({ items, warns }, enter) =>
    html("div", { class: warns ? "form-row warns" : "form-row" }, drawFields(items, enter), faultLine()),
  card: ({ label, items }, enter) =>
    html("div", { class: "card", role: "group", "aria-label": label }, drawFields(items, enter)),
  note: ({ label }) => html("p", { class: "note" }, label),
  link: ({ label, value, hint }) =>
    html(
      "div",
      { class: "form-link" },
      button(label, () => openPanel("node", { name: String(value) }), { kind: "quiet" }),
      html("p", { class: "hint" }, sentence(hint ?? "")),
    ),
  text,
  number,
  choice,
  check: checks,
  checks,
  button: action,
  grid,
};
