// The map's boxes and arrows, and drawing them by pointer and by keyboard.

import { html, svg, targetOf } from "../shell/dom.js";
import { makeViewport } from "../shell/viewport.js";
import { add, choose, linkOf, linkWords, merge, move, remove, rename, setLink, shown, spelled } from "./edits.js";
import { extentOf, HEIGHT, inBox, route, WIDTH } from "./geometry.js";

/** Pixels. A press that moves less is a click. */
const SLACK = 4;
/** Letters. A longer name is set smaller. */
const LONG_NAME = 22;
/** @type {Record<string, Point>} */
const NUDGES = { ArrowLeft: [-12, 0], ArrowRight: [12, 0], ArrowUp: [0, -12], ArrowDown: [0, 12] };
/** @type {Record<string, MapLink["sign"]>} */
const SIGN_KEYS = { "+": 1, "=": 1, "-": -1, "?": null };

export const viewport = makeViewport("The map");
const arrows = svg("svg", { class: "map-arrows", "aria-hidden": true });
const band = svg("path", { class: "map-band" });
const signs = html("div");
const boxes = html("div");
viewport.canvas.append(arrows, boxes, signs);

/** @type {MapLoop | null} */
let lit = null;

/** @param {Point} at */
const standing = ([x, y]) => ({ left: `${x}px`, top: `${y}px` });
/** @param {Record<string, unknown>} flags */
const classes = (flags) =>
  Object.keys(flags)
    .filter((name) => flags[name])
    .join(" ");
/** @type {(loop: MapLoop, link: MapLink) => boolean} */
const runsBy = ({ concepts }, { cause, effect }) =>
  concepts.some((name, i) => name === effect && concepts.at(i - 1) === cause);

/** @type {(home: HTMLElement, children: HTMLElement[]) => void} The focus stays with the same `data-key`. */
export function refill(home, children) {
  const focused = document.activeElement;
  const key = focused instanceof HTMLElement && home.contains(focused) ? focused.dataset.key : undefined;
  home.replaceChildren(...children);
  if (key)
    home.querySelector(/** @type {"button"} */ (`[data-key="${CSS.escape(key)}"]`))?.focus({ preventScroll: true });
}

export function draw() {
  refill(boxes, shown.picture.concepts.map(box));
  drawLinks(shown.places);
  viewport.setExtent(extentOf([...shown.places.values()]));
}

/** @param {MapLoop | null} loop The rest of the map fades. */
export function light(loop = lit) {
  lit = loop;
  viewport.canvas.classList.toggle("map-one-loop", Boolean(lit));
  for (const element of viewport.canvas.querySelectorAll("[data-key]")) {
    const key = element.getAttribute("data-key") ?? "";
    const [name, effect] = key.split("\n");
    const link = effect ? linkOf(name, effect) : undefined;
    const chosen = key === shown.chosen.join("\n");
    element.classList.toggle("lit", Boolean(lit && (link ? runsBy(lit, link) : lit.concepts.includes(name))));
    element.classList.toggle(
      "chosen",
      chosen || (shown.chosen.length === 1 && [name, effect].includes(shown.chosen[0])),
    );
    if (element.matches("button")) element.setAttribute("aria-pressed", String(chosen));
  }
}

/** @param {MapConcept} concept */
function box({ name, role }) {
  const key = shown.picture.key.includes(name);
  return html(
    "button",
    {
      class: classes({ "map-concept": true, key, long: name.length > LONG_NAME, [`is-${role}`]: role }),
      style: { ...standing(shown.places.get(name) ?? [0, 0]), width: `${WIDTH}px`, height: `${HEIGHT}px` },
      "data-key": name,
      "aria-label": name,
      title: [name, role, key && "key concept"].filter(Boolean).join(", "),
      onclick: () => choose(name),
      ondblclick: () => renameInPlace(name),
      onpointerdown: (/** @type {PointerEvent} */ event) => press(event, name),
      onkeydown: (/** @type {KeyboardEvent} */ event) => conceptKey(event, name),
    },
    html("span", { class: "map-name" }, name),
    role || key ? html("span", { class: "map-marks", "data-marks": `${key ? "★ " : ""}${role}`.trim() }) : null,
    html("span", { class: "map-handle", title: "Drag to what it affects" }),
  );
}

/** @param {Map<string, Point>} places */
function drawLinks(places) {
  const centres = [...places.values()];
  const drawn = shown.picture.links.map((link) => {
    const { cause, effect, sign, strength } = link;
    const [from = [0, 0], to = [0, 0]] = [places.get(cause), places.get(effect)];
    const { line, head, middle } = route(from, to, centres, Boolean(linkOf(effect, cause)));
    const looped = shown.picture.loops.some((loop) => runsBy(loop, link));
    const shared = { "data-key": `${cause}\n${effect}`, onclick: () => choose(cause, effect) };
    const kind = classes({ lowers: sign === -1, unsigned: !sign, looped });
    const width = strength === null ? 1.6 : 0.6 + 3 * Math.min(strength, 1);
    const arrow = svg(
      "g",
      { ...shared, class: kind },
      svg("path", { class: "halo", d: line }),
      svg("path", { class: "line", d: line, "stroke-width": width }),
      svg("path", { class: "head", d: head }),
    );
    const onkeydown = (/** @type {KeyboardEvent} */ event) => linkKey(event, link);
    const about = { "aria-label": linkWords(link), title: linkWords(link), style: standing(middle), onkeydown };
    const mark = html(
      "button",
      { ...shared, ...about, class: `map-sign ${kind}` },
      sign ? (sign > 0 ? "+" : "−") : "?",
    );
    return { arrow, mark };
  });
  arrows.replaceChildren(...drawn.map(({ arrow }) => arrow));
  refill(
    signs,
    drawn.map(({ mark }) => mark),
  );
  light();
}

/** @type {(at: Point, label: string, done: (name: string) => unknown, value?: string) => void} */
function askName(at, label, done, value = "") {
  const opener = document.activeElement;
  const input = html("input", {
    class: "map-naming",
    "aria-label": label,
    placeholder: "Name it",
    style: standing(at),
  });
  input.value = value;
  input.onblur = () => {
    input.onblur = null;
    input.remove();
    if (input.value.trim()) done(input.value);
  };
  input.onkeydown = (event) => {
    if (event.key === "Escape") input.value = "";
    if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    (opener instanceof HTMLElement && viewport.frame.contains(opener) && !value ? opener : viewport.frame).focus();
  };
  viewport.canvas.append(input);
  input.focus({ preventScroll: true });
  input.select();
}

/** @param {string} name */
const renameInPlace = (name) =>
  askName(shown.places.get(name) ?? [0, 0], `New name of ${name}`, (typed) => rename(name, typed), name);

/** @type {(cause: string, effect: string, sign: MapLink["sign"], at?: Point) => Promise<unknown>} */
async function connect(cause, effect, sign, at) {
  const link = { cause, effect, sign, strength: null };
  if (!linkOf(cause, effect) && (await setLink(link, shown.places.has(effect) ? undefined : at)).faults) return;
  choose(cause, effect);
}

/** @type {(event: PointerEvent, name: string) => void} A box's handle draws a link, and the rest moves the box. */
function press(event, name) {
  const [element, home] = [event.currentTarget, shown.places.get(name)];
  if (event.button || !home || !(element instanceof HTMLElement)) return;
  const linking = targetOf(event).matches(".map-handle");
  const [start, pressed] = [viewport.pointAt(event), new AbortController()];
  let dragged = false;
  /** @type {(pointer: PointerEvent) => Point} */
  const placeOf = (pointer) => {
    const [x, y] = viewport.pointAt(pointer);
    return linking ? [x, y] : [home[0] + x - start[0], home[1] + y - start[1]];
  };
  /** @param {PointerEvent} pointer */
  function onMove(pointer) {
    dragged ||= Math.hypot(pointer.clientX - event.clientX, pointer.clientY - event.clientY) > SLACK;
    if (!dragged) return;
    if (linking) {
      band.setAttribute("d", `M${start} ${placeOf(pointer)}`);
      return arrows.append(band);
    }
    Object.assign(/** @type {HTMLElement} */ (element).style, standing(placeOf(pointer)), { zIndex: 2 });
    drawLinks(new Map(shown.places).set(name, placeOf(pointer)));
  }
  /** @param {PointerEvent} pointer */
  function onEnd(pointer) {
    pressed.abort();
    if (!dragged) return;
    draw();
    if (pointer.type === "pointercancel") return;
    viewport.apply({}); // what is placed by hand must not be refitted from under the pointer
    const at = placeOf(pointer);
    const sign = pointer.shiftKey ? -1 : 1;
    const under = [...shown.places].find(([other, centre]) => other !== name && inBox(at, centre))?.[0];
    if (!linking) return under ? merge(name, under) : move(name, at);
    if (under) return connect(name, under, sign);
    if (!inBox(at, home ?? at, 12))
      askName(at, `What ${name} affects`, (typed) => connect(name, spelled(typed), sign, at));
  }
  const { signal } = pressed;
  addEventListener("pointermove", onMove, { signal });
  addEventListener("pointerup", onEnd, { signal });
  addEventListener("pointercancel", onEnd, { signal });
}

/** @type {(event: KeyboardEvent, ...choice: MapChoice) => boolean} */
function deleted(event, ...choice) {
  if (!["Delete", "Backspace"].includes(event.key)) return false;
  viewport.frame.focus();
  remove(...choice);
  return true;
}

/** @type {(event: KeyboardEvent, name: string) => void} */
function conceptKey(event, name) {
  const [[x, y], nudge] = [shown.places.get(name) ?? [0, 0], NUDGES[event.key]];
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (nudge) move(name, [x + nudge[0], y + nudge[1]], `move ${name}`);
  else if (event.key === "F2") renameInPlace(name);
  else if (!deleted(event, name)) return;
  event.preventDefault();
}

/** @type {(event: KeyboardEvent, link: MapLink) => void} */
function linkKey(event, link) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key in SIGN_KEYS) setLink({ ...link, sign: SIGN_KEYS[event.key] });
  else if (!deleted(event, link.cause, link.effect)) return;
  event.preventDefault();
}

/** @param {Event} event */
const onPaper = (event) => !targetOf(event).closest("[data-key], input");
viewport.frame.addEventListener("click", (event) => event.target === viewport.frame && choose());
viewport.frame.addEventListener(
  "keydown",
  (event) => event.key === "Escape" && !targetOf(event).matches("input") && choose(),
);
viewport.frame.addEventListener("dblclick", (event) => {
  if (!onPaper(event)) return;
  const at = viewport.pointAt(event);
  viewport.apply({});
  askName(at, "New concept", (typed) => add(spelled(typed), at));
});
