// Zoom and pan, by pointer and by keyboard.

import { html, targetOf } from "./dom.js";
import { button } from "./ui.js";

/** @type {Record<string, number[]>} */
const KEYS = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] };
/** A press on one of these is its own, and so is any event whose default was prevented. */
const OWN_PRESS = "button, input, select, textarea, [data-no-pan]";

/**
 * A frame, and in it a canvas to draw on.
 * @param {string} label
 * @param {{onChange?: (scale: number) => void}} listeners
 */
export function makeViewport(label, { onChange } = {}) {
  const canvas = html("div", { class: "canvas" });
  const about = { role: "group", tabindex: 0, "aria-label": `${label}. Arrow keys pan; plus and minus zoom.` };
  const frame = html("div", { class: "viewport", ...about }, canvas);
  const view = { x: 0, y: 0, scale: 1, fitted: true };
  let extent = { x: 0, y: 0, width: 1, height: 1 };

  /** @param {Partial<typeof view>} change */
  function apply(change, fitted = false) {
    Object.assign(view, change, { fitted });
    canvas.style.transform = `translate(${view.x}px, ${view.y}px) scale(${view.scale})`;
    onChange?.(view.scale);
  }

  /** @param {{x?: number, y?: number, width: number, height: number}} box What is drawn, and `fit` shows. */
  function setExtent({ x = 0, y = 0, width, height }) {
    extent = { x, y, width, height };
  }

  /** @param {Parameters<typeof setExtent>[0]} box */
  function fit(box = extent) {
    setExtent(box);
    const { width, height } = extent;
    const scale = Math.min((frame.clientWidth - 24) / width, (frame.clientHeight - 40) / height, 1.4);
    const x = (frame.clientWidth - width * scale) / 2 - extent.x * scale;
    const y = (frame.clientHeight - height * scale) / 2 - extent.y * scale + 8;
    apply(scale > 0 ? { scale, x, y } : {}, true);
    return scale > 0 ? scale : 1;
  }

  /** @param {number} factor */
  function zoom(factor, x = frame.clientWidth / 2, y = frame.clientHeight / 2) {
    const scale = Math.min(Math.max(view.scale * factor, 0.03), 3);
    apply({ scale, x: x - ((x - view.x) * scale) / view.scale, y: y - ((y - view.y) * scale) / view.scale });
  }

  /** @type {(pointer: {clientX: number, clientY: number}) => Point} Where that is on the canvas. */
  function pointAt({ clientX, clientY }) {
    const corner = canvas.getBoundingClientRect();
    return [(clientX - corner.left) / view.scale, (clientY - corner.top) / view.scale];
  }

  /** @param {Element} element */
  function centreOn(element, least = 0.9) {
    const box = element.getBoundingClientRect();
    const [x, y] = pointAt({ clientX: box.left + box.width / 2, clientY: box.top + box.height / 2 });
    const scale = Math.max(view.scale, least);
    const spare = frame.clientWidth - extent.width * scale;
    const centred = frame.clientWidth / 2 - (x - extent.x) * scale;
    const left = spare > 0 ? spare / 2 : Math.min(Math.max(centred, spare - 20), 20);
    apply({ scale, x: left - extent.x * scale, y: frame.clientHeight / 2 - y * scale });
  }

  frame.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.defaultPrevented) return;
    if (targetOf(event).matches("input, select, textarea")) return;
    if (KEYS[event.key]) apply({ x: view.x + KEYS[event.key][0], y: view.y + KEYS[event.key][1] });
    else if ("+=-".includes(event.key)) zoom(event.key === "-" ? 0.8 : 1.25);
    else return;
    event.preventDefault();
  });

  /** @param {WheelEvent} event */
  function onWheel(event) {
    event.preventDefault();
    const corner = frame.getBoundingClientRect();
    zoom(Math.exp(-event.deltaY / 500), event.clientX - corner.left, event.clientY - corner.top);
  }
  frame.addEventListener("wheel", onWheel, { passive: false });

  frame.addEventListener("pointerdown", (event) => {
    if (event.button > 1 || event.defaultPrevented || targetOf(event).closest(OWN_PRESS)) return;
    const [x, y] = [view.x - event.clientX, view.y - event.clientY];
    // The pointer is not captured, which would take clicks and double clicks from what is drawn.
    const pressed = new AbortController();
    const { signal } = pressed;
    addEventListener("pointermove", (moved) => apply({ x: x + moved.clientX, y: y + moved.clientY }), { signal });
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => pressed.abort(), { signal });
  });

  frame.addEventListener("focusin", (event) => {
    const target = targetOf(event);
    const [inner, outer] = [target.getBoundingClientRect(), frame.getBoundingClientRect()];
    const seen =
      inner.left >= outer.left && inner.right <= outer.right && inner.top >= outer.top && inner.bottom <= outer.bottom;
    if (!seen && target.matches(":focus-visible")) centreOn(target);
  });

  new ResizeObserver(() => view.fitted && fit()).observe(frame);
  const buttons = [
    button("−", () => zoom(0.8), { "aria-label": "Zoom out" }),
    button("+", () => zoom(1.25), { "aria-label": "Zoom in" }),
    button("Fit", () => fit()),
  ];
  return { frame, canvas, buttons, fit, setExtent, zoom, centreOn, pointAt, apply, view: () => ({ ...view }) };
}
