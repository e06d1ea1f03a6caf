// Whether the model follows the map: a chip above the map, and a notice in every other view.

import { debounced, html } from "../shell/dom.js";
import { notify } from "../shell/notices.js";
import { asker } from "../shell/server.js";
import { hasModel, modelFaults, subscribe, summary, texts } from "../shell/store.js";
import { button, chip } from "../shell/ui.js";
import { isOpen } from "../shell/views.js";
import { counted, mapAndModel, update } from "./drafting.js";

/** Milliseconds after the last edit, before the two are compared. */
const PAUSE = 250;

export const standing = html("span", { role: "status" });
export const updateButton = button("Update the model", update, { hidden: "" });
const review = button("See what an update would do", update);
/** How many changes an update would make to a drafted model. */
let behind = 0;
let compared = "";

const hasBoth = () => hasModel() && texts().map.trim() !== "";

export function tell() {
  const words = `Map and model differ: these figures leave out ${counted(behind, "change")} from the map.`;
  notify("standing", behind && !isOpen("map") ? [words] : [], { action: review });
}

/** @param {Answer<Routes["map/update/plan"]>} plan */
function chipFor(plan) {
  if (plan.faults) return chip("grey", "Map and model cannot be compared");
  if (!plan.changes.length) return chip("green", "The model follows the map");
  if (!plan.drafted) return chip("grey", "The model was built by hand");
  return chip("amber", `Map and model differ: ${counted(plan.changes.length, "change")}`);
}

const askStanding = asker(
  "map/update/plan",
  (plan) => {
    behind = hasBoth() && !plan.faults && plan.drafted ? plan.changes.length : 0;
    standing.replaceChildren(hasBoth() ? chipFor(plan) : "");
    updateButton.classList.toggle("primary", behind > 0);
    tell();
  },
  true,
);
export const compareSoon = debounced(() => hasBoth() && askStanding(mapAndModel()), PAUSE);

// Away from the map, a change of numbers alone is no reason to compare again.
subscribe(() => {
  const known = summary();
  if (!known && !modelFaults().length) return;
  const facts = JSON.stringify([texts().map, known?.drafted, known?.sections]);
  if (facts === compared) return;
  [compared, behind] = [facts, 0];
  tell();
  if (known?.drafted) compareSoon();
});
