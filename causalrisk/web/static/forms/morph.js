// Redrawing a form without taking the caret, a drag or unsent typing from its user.

/** Attributes that belong to the user, or to `showFault`. */
const KEPT = ["open", "aria-invalid", "data-unsent", "id", "for", "aria-describedby"];

/** @param {Node} node */
const keyOf = (node) => `${node.nodeName} ${node instanceof HTMLElement ? (node.dataset.key ?? node.className) : ""}`;

/** @type {(home: Element, fresh: Node[]) => void} Make its children like the fresh ones, keeping those that match. */
export function morph(home, fresh) {
  const before = [...home.childNodes];
  const spare = [...before];
  const next = fresh.map((node) => {
    const index = spare.findIndex((old) => keyOf(old) === keyOf(node));
    return index < 0 ? node : renew(spare.splice(index, 1)[0], node);
  });
  for (const old of before) if (!next.includes(old)) old.remove();
  next.forEach((node, i) => {
    if (home.childNodes[i] !== node) home.insertBefore(node, home.childNodes[i] ?? null);
  });
}

/** @type {(old: Node, fresh: Node) => Node} */
function renew(old, fresh) {
  if (!(old instanceof HTMLElement && fresh instanceof HTMLElement)) return old.isEqualNode(fresh) ? old : fresh;
  if (old.matches(".field-fault")) {
    if (!old.closest(".field, tbody")?.querySelector("[data-unsent]")) old.replaceChildren();
    return old;
  }
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (KEPT.includes(name)) continue;
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    else if (old.getAttribute(name) !== fresh.getAttribute(name))
      old.setAttribute(name, fresh.getAttribute(name) ?? "");
  }
  if (!old.matches("input, textarea, select")) {
    morph(old, [...fresh.childNodes]);
    return old;
  }
  const [control, wanted] = /** @type {HTMLInputElement[]} */ ([old, fresh]);
  if ("unsent" in old.dataset) return old;
  const { value, checked } = wanted;
  if (old.matches("select") && !old.isEqualNode(fresh)) old.replaceChildren(...fresh.childNodes);
  if (control.value !== value) {
    const selected = old === document.activeElement && control.selectionStart === 0 && control.selectionEnd;
    control.value = value;
    if (selected) control.select();
  }
  if (control.type === "checkbox") control.checked = checked;
  old.removeAttribute("aria-invalid");
  return old;
}
