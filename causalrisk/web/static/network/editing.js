// Working on the drawing by mouse and by keyboard: choosing, moving and linking boxes.

import { html, svg, targetOf } from "../shell/dom.js";
import { button } from "../shell/ui.js";
import { openPanel } from "../shell/views.js";
import { diagram, selectionBar } from "./bars.js";
import { addLink, lastYear, linksDialog, linkWords, removeLink } from "./links.js";

const { canvas, frame, pointAt } = diagram.viewport;
/** Pixels. A hand that clicks may slip this far. */
const SLIP = 4;
/** @type {Record<string, Point>} */
const STEPS = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] };
/** The style shows the opening that fits the zoom. */
const hint = () =>
  html(
    "p",
    { class: "hint" },
    html("span", { class: "if-near" }, "Click a state to observe it."),
    html("span", { class: "if-far" }, "Zoom in with + to see the states and observe one."),
    " Double-click a box to edit it, drag it to move it, or drag its dot to link it.",
  );

/** @type {string[]} A box's name, or the two ends of a link. */
let chosen = [];

export const addButtons = () => [
  button("Add a driver…", () => openPanel("node", { section: "drivers" })),
  button("Add a loss…", () => openPanel("node", { section: "losses" })),
];

/** @param {Element | null} target */
function boxAt(target) {
  const name = target?.closest(".node")?.getAttribute("data-name");
  return diagram.now().boxes.find((box) => box.name === name);
}

/** @param {NetworkBox} box */
const toggleFocus = (box) => diagram.focusOn(diagram.now().focus === box.name ? "" : box.name);

/** @param {NetworkBox} box */
function actionsOn(box) {
  if (box.members) return [button("Unfold", () => diagram.fold(box.label, false))];
  const group = diagram.groupOf(box.name);
  /** @type {(key: string) => Record<string, string>} */
  const keyed = (key) => ({ title: `Key: ${key}`, "aria-keyshortcuts": key });
  const focused = diagram.now().focus === box.name;
  return [
    button("Edit…", () => openPanel("node", { name: box.name }), keyed("Enter")),
    button("Links…", () => linksDialog(box.name), keyed("L")),
    focused ? null : button("Focus on its causes and effects", () => toggleFocus(box), keyed("F")),
    group && !diagram.now().focus ? button("Fold its group", () => diagram.fold(group, true)) : null,
  ];
}

/** @type {(link: NetworkLink) => NetworkLink} A drawn link's ends as the model names them. */
const named = (link) => (diagram.now().lagged.includes(link) ? lastYear(link) : link);

/** @param {string[]} names */
function choose(names) {
  const { boxes, boxOf } = diagram.now();
  const box = names.length === 1 ? boxes.find(({ name }) => name === names[0]) : undefined;
  const link = [...diagram.lines.keys()].find((ends) => named(ends).every((name, end) => name === names[end]));
  const ownLink = link?.every((name) => boxOf.has(name)) ? link : undefined;
  chosen = box || ownLink ? names : [];
  for (const [name, element] of diagram.elements) element.classList.toggle("chosen", name === box?.name);
  for (const [ends, line] of diagram.lines) {
    line.classList.toggle("chosen", ends === ownLink || ends.some((name) => name === box?.name));
    line.classList.remove("loop");
  }
  const words = box?.label ?? (ownLink && linkWords(named(ownLink)));
  const actions = box
    ? actionsOn(box)
    : [ownLink && button("Remove the link", () => removeLink(...named(ownLink)), { kind: "danger" })];
  const said = words ? html("p", {}, html("b", {}, words)) : hint();
  selectionBar.replaceChildren(said, ...actions.filter((action) => action != null));
}

/** @type {(press: PointerEvent, onMove: (at: Point) => void, onEnd: (released: PointerEvent) => void) => void} */
function drag(press, onMove, onEnd) {
  const pressed = new AbortController();
  let moving = false;
  /** @param {PointerEvent} event */
  function move(event) {
    moving ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > SLIP;
    if (moving) onMove(pointAt(event));
  }
  /** @param {PointerEvent} event */
  function end(event) {
    pressed.abort();
    if (moving) onEnd(event);
  }
  addEventListener("pointermove", move, { signal: pressed.signal });
  addEventListener("pointerup", end, { signal: pressed.signal });
  addEventListener("pointercancel", end, { signal: pressed.signal });
}

/** @type {(press: PointerEvent, cause: NetworkBox) => void} */
function dragLink(press, cause) {
  const [[x1, y1], band] = [pointAt(press), svg("path", { class: "band" })];
  /** @param {Point} at */
  function stretch(at) {
    band.setAttribute("d", `M${x1} ${y1}L${at}`);
    diagram.sheet.append(band);
  }
  drag(press, stretch, ({ type, clientX, clientY }) => {
    band.remove();
    const effect = boxAt(document.elementFromPoint(clientX, clientY));
    if (type !== "pointerup" || !effect || (effect === cause && cause.kind !== "driver")) return;
    if (effect.members) linksDialog(cause.name);
    else addLink(cause.name, effect.name);
  });
}

frame.addEventListener("pointerdown", (event) => {
  const target = targetOf(event);
  const box = boxAt(target);
  if (event.button || target.closest("button")) return;
  const link = [...diagram.lines].find(([, line]) => line.contains(target))?.[0];
  if (!box) return choose(link ? named(link) : []);
  choose([box.name]);
  if (target.matches(".handle")) return dragLink(event, box);
  const [[left, top], [x, y]] = [diagram.now().corners.get(box.name) ?? [0, 0], pointAt(event)];
  drag(
    event,
    (at) => diagram.move(box.name, [left + at[0] - x, top + at[1] - y]),
    () => diagram.keep(box),
  );
});

canvas.addEventListener("focusin", (event) => {
  const box = boxAt(targetOf(event));
  if (box) choose([box.name]);
});

canvas.addEventListener("dblclick", (event) => {
  const box = boxAt(targetOf(event));
  if (box && !box.members) openPanel("node", { name: box.name });
});

canvas.addEventListener("keydown", (event) => {
  const box = targetOf(event).matches(".node") && boxAt(targetOf(event));
  if (!box || event.ctrlKey || event.metaKey || event.altKey) return;
  const [key, step] = [event.key.toLowerCase(), STEPS[event.key]];
  if (step) {
    const [x, y] = diagram.now().corners.get(box.name) ?? [0, 0];
    diagram.move(box.name, [x + step[0], y + step[1]]);
    diagram.keep(box);
  } else if (box.members) return;
  else if (key === "enter") openPanel("node", { name: box.name });
  else if (key === "l") linksDialog(box.name);
  else if (key === "f") toggleFocus(box);
  else return;
  event.preventDefault();
});

frame.addEventListener("keydown", (event) => {
  if (event.key === "Escape") diagram.focusOn("");
  if (["Delete", "Backspace"].includes(event.key) && chosen.length === 2) removeLink(chosen[0], chosen[1]);
});

diagram.element.addEventListener("drawn", () => choose(chosen));
choose([]);
