// The cognitive map: drawn, or typed, and kept in step with the model that is drafted from it.

import { debounced, html } from "../shell/dom.js";
import { makeEditor } from "../shell/editor.js";
import { notify } from "../shell/notices.js";
import { asker } from "../shell/server.js";
import { hasModel, positions, summary, texts } from "../shell/store.js";
import { button, emptyState, select } from "../shell/ui.js";
import { addView, isOpen } from "../shell/views.js";
import { details, SIGNS, showDetails, signOf } from "./details.js";
import { counted, draft } from "./drafting.js";
import { draw, light, viewport } from "./drawing.js";
import { add, linkOf, setLink, shown, spelled, tidy } from "./edits.js";
import { arrange } from "./geometry.js";
import { compareSoon, standing, tell, updateButton } from "./standing.js";

/** Milliseconds after the last key or edit, before slower work starts. */
const PAUSE = 250;

const editor = makeEditor(
  "map",
  "Type one link a line:\n\nWorkload -> Errors: +\nTraining -> Errors: -\noutcome: Errors",
);
const empty = emptyState(
  "What causes what?",
  "Type a cause and its effect above, and press Enter. Or double-click here to add a concept.",
);
const size = html("span", { role: "status" });
const draftButton = button("Draft the network", draft);
const typedButton = button("Typed form", () => showTyped(Boolean(editor.element.hidden)));

/** @param {boolean} typed */
function showTyped(typed) {
  editor.element.hidden = !typed;
  typedButton.setAttribute("aria-pressed", String(typed));
}

/** @type {[string, string][]} A sign, then a strength. */
const GRADED = [
  ["1 1", "strongly raises"],
  ["-1 1", "strongly lowers"],
  ["1 0.25", "weakly raises"],
  ["-1 0.25", "weakly lowers"],
];
const names = html("datalist", { id: "map-names" });
/** @type {(label: string, placeholder: string) => HTMLInputElement} */
const nameInput = (label, placeholder) =>
  html("input", { "aria-label": label, placeholder, list: names.id, autocomplete: "off" });
const [cause, effect] = [nameInput("Cause", "Cause: Workload"), nameInput("Effect", "Effect: Errors")];
const sign = select({ "aria-label": "How it acts" }, [...SIGNS, ...GRADED]);
sign.onkeydown = ({ key }) => {
  if (key === "+" || key === "-") sign.value = `${key}1`.replace("+", "");
};

/** @param {Event} event The fields are free at once for the next link. One name alone adds a concept. */
async function enter(event) {
  event.preventDefault();
  const [from, to, way] = [spelled(cause.value), spelled(effect.value), sign.value];
  if (!from && !to) return cause.focus();
  [cause.value, effect.value, sign.value] = ["", "", "1"];
  cause.focus();
  const [direction, graded] = way.split(" ");
  const strength = graded ? Number(graded) : (linkOf(from, to)?.strength ?? null);
  const link = { cause: from, effect: to, sign: signOf(direction), strength };
  const { faults } = await (from && to ? setLink(link) : add(from || to));
  if (faults && !cause.value && !effect.value) [cause.value, effect.value, sign.value] = [from, to, way];
}

/** @param {boolean} refit */
function redraw(refit = false) {
  const before = shown.places;
  shown.places = arrange(shown.picture, positions("map"));
  draw();
  showDetails();
  const put = positions("map");
  const laidOut = [...shown.places.keys()].some((name) => !before.has(name) && !put.has(name));
  if (refit || laidOut || viewport.view().fitted) viewport.fit();
}

const askPicture = asker("map/picture", (answer) => {
  editor.showFaults(answer.faults);
  viewport.frame.classList.toggle("map-faulty", Boolean(answer.faults));
  viewport.canvas.inert = details.inert = Boolean(answer.faults);
  draftButton.disabled = answer.faults ? true : !answer.links.length;
  if (answer.faults) return showTyped(true);
  if (isOpen("map")) notify("view map", answer.warnings);
  shown.picture = answer;
  empty.hidden = answer.concepts.length > 0;
  size.textContent = `${counted(answer.concepts.length, "concept")} and ${counted(answer.links.length, "link")}`;
  names.replaceChildren(...answer.concepts.map(({ name }) => html("option", { value: name })));
  redraw();
});
const redrawNow = () => askPicture({ text: texts().map });
const redrawSoon = debounced(redrawNow, PAUSE);

/** @param {Set<Topic>} changed */
function refresh(changed) {
  if (changed.has("map") && document.activeElement === editor.area) redrawSoon();
  else if (changed.has("map") || changed.has("opened")) redrawNow();
  else if (changed.has("positions")) redraw();
  if (changed.size === 1 && changed.has("positions")) return;
  tell();
  compareSoon();
  if (!summary()) return;
  updateButton.hidden = !hasModel() || !texts().map.trim();
  if (updateButton.hidden) standing.replaceChildren();
  draftButton.textContent = hasModel() ? "Draft afresh" : "Draft the network";
  draftButton.classList.toggle("primary", !hasModel());
}

shown.onChoice = () => {
  showDetails();
  light();
};
showTyped(false);
viewport.frame.append(empty);
const entry = html("form", { class: "map-entry", onsubmit: enter, "aria-label": "Add to the map" });
entry.append(cause, sign, effect, names, html("button", {}, "Add"));
const tidyButton = button("Tidy", () => {
  if (shown.places.size) tidy();
  redraw(true);
});
addView({
  id: "map",
  title: "Map",
  follows: ["map", "positions", "summary"],
  content: [
    html("div", { class: "bar map-top" }, entry, standing, updateButton, draftButton),
    html(
      "div",
      { class: "map-stage" },
      viewport.frame,
      html("div", { class: "column map-side" }, details, editor.element),
    ),
    html("div", { class: "bar map-foot" }, tidyButton, viewport.buttons, size, typedButton),
  ],
  refresh,
  close: () => queueMicrotask(tell),
});
