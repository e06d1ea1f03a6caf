// Zoom and pan, by pointer and by keyboard.

import { $, targetOf } from "./dom.js";

const frame = $("#viewport");
const canvas = $("#canvas");
const view = { x: 0, y: 0, scale: 1, width: 1, height: 1, fitted: true };

/** @param {Partial<typeof view>} change */
function apply(change, fitted = false) {
  Object.assign(view, change, { fitted });
  canvas.style.transform = `translate(${view.x}px, ${view.y}px) scale(${view.scale})`;
}

/** @param {{width: number, height: number}} size */
export function fit(size = view) {
  const { width, height } = size;
  const scale = Math.min((frame.clientWidth - 24) / width, (frame.clientHeight - 40) / height, 1.4);
  const [x, y] = [(frame.clientWidth - width * scale) / 2, (frame.clientHeight - height * scale) / 2 + 8];
  apply(scale > 0 ? { width, height, scale, x, y } : { width, height }, true);
  return scale > 0 ? scale : 1;
}

/** @param {number} factor */
function zoom(factor, x = frame.clientWidth / 2, y = frame.clientHeight / 2) {
  const scale = Math.min(Math.max(view.scale * factor, 0.03), 3);
  apply({ scale, x: x - ((x - view.x) * scale) / view.scale, y: y - ((y - view.y) * scale) / view.scale });
}

/** @param {HTMLElement} node */
export function centreOn(node, least = 0.9) {
  const scale = Math.max(view.scale, least);
  const spare = frame.clientWidth - view.width * scale;
  const centred = frame.clientWidth / 2 - (node.offsetLeft + node.offsetWidth / 2) * scale;
  const x = spare > 0 ? spare / 2 : Math.min(Math.max(centred, spare - 20), 20);
  apply({ scale, x, y: frame.clientHeight / 2 - (node.offsetTop + node.offsetHeight / 2) * scale });
}

/** @type {Record<string, number[]>} */
const KEYS = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] };

frame.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey) return;
  if (KEYS[event.key]) apply({ x: view.x + KEYS[event.key][0], y: view.y + KEYS[event.key][1] });
  else if ("+=-".includes(event.key)) zoom(event.key === "-" ? 0.8 : 1.25);
  else return;
  event.preventDefault();
});

frame.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    const corner = frame.getBoundingClientRect();
    zoom(Math.exp(-event.deltaY / 500), event.clientX - corner.left, event.clientY - corner.top);
  },
  { passive: false },
);

frame.addEventListener("pointerdown", (event) => {
  if (targetOf(event).closest("button")) return;
  const [x, y] = [view.x - event.clientX, view.y - event.clientY];
  frame.setPointerCapture(event.pointerId);
  frame.onpointermove = (moved) => apply({ x: x + moved.clientX, y: y + moved.clientY });
  frame.onlostpointercapture = () => {
    frame.onpointermove = null;
  };
});

frame.addEventListener("focusin", (event) => {
  const target = targetOf(event);
  const [inner, outer] = [target.getBoundingClientRect(), frame.getBoundingClientRect()];
  const seen =
    inner.left >= outer.left && inner.right <= outer.right && inner.top >= outer.top && inner.bottom <= outer.bottom;
  const node = target.closest(".node");
  if (!seen && node instanceof HTMLElement && target.matches("button:focus-visible")) centreOn(node);
});

new ResizeObserver(() => view.fitted && fit()).observe(frame);
$("#zoom-in").onclick = () => zoom(1.25);
$("#zoom-out").onclick = () => zoom(0.8);
$("#zoom-fit").onclick = () => fit();
