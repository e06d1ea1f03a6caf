// The header: the case's title, its capital, whether it is saved, and undo.

import { $, targetOf } from "./dom.js";
import { chooseAndOpen } from "./files.js";
import { question } from "./findings.js";
import { overYears } from "./horizon.js";
import { files, save, unsaved, unwritten } from "./saving.js";
import { hasModel, labelOf, modelAsker, modelFaults, redo, steps, subscribe, summary, undo } from "./store.js";

const askCapital = modelAsker(
  "capital",
  (answer) => {
    $("#capital").hidden = Boolean(answer.faults || !answer.words);
    $("#capital").classList.remove("stale");
    if (answer.faults) return;
    const { target, horizon } = question();
    const part = target && target !== summary()?.targets[0] ? ` for ${labelOf(target)}` : "";
    $("#capital-name").textContent = `Capital${part}${overYears(horizon)} (${answer.name})`;
    $("#capital-figure").textContent = answer.words;
    $("#capital-unit").textContent = summary()?.unit ?? "";
  },
  true,
);
let asked = "";

function followCapital() {
  const { target, level, horizon } = question();
  const wanted = JSON.stringify([summary()?.id, target, level, horizon]);
  if (wanted === asked && !$("#capital").classList.contains("stale")) return;
  asked = wanted;
  $("#capital").classList.add("stale");
  if (modelFaults().length || summary()?.empty) $("#capital").hidden = true;
  if (hasModel()) askCapital({ target, level, horizon });
}

subscribe((changed) => {
  if (changed.has("summary") || changed.has("findings")) queueMicrotask(followCapital);
  if (summary()) document.title = $("#title").textContent = summary()?.title || files()?.model.name || "causalrisk";
  for (const [id, verb, label] of [
    ["#undo", "Undo", steps().undo],
    ["#redo", "Redo", steps().redo],
  ]) {
    $(`${id}`).toggleAttribute("disabled", !label);
    $(`${id}`).title = label ? `${verb}: ${label}` : "";
  }
  const saved = unwritten().length ? "Not saved yet" : "Saved";
  $("#save-state").textContent = unsaved().length ? "Unsaved changes" : saved;
  $("#save").classList.toggle("primary", unsaved().length + unwritten().length > 0);
});

$("#undo").onclick = undo;
$("#redo").onclick = redo;
$("#save").onclick = save;
$("#import").onclick = chooseAndOpen;

addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  const [key, target] = [event.key.toLowerCase(), targetOf(event)];
  const action = { s: save, y: redo, z: event.shiftKey ? redo : undo }[key];
  // A field keeps the browser's own undo, unless its text is one of the case's.
  const typing = target.matches("textarea:not([data-text]), input:not([type=range], [type=radio], [type=checkbox])");
  if (!action || (key !== "s" && (typing || target.closest("dialog")))) return;
  event.preventDefault();
  if (key === "s" && typing) {
    target.blur(); // so that what is being typed is taken first
    target.focus();
  }
  action();
});
