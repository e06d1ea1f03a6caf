// Year by year over the horizon, and what the loops add.

import { html } from "../shell/dom.js";
import { question } from "../shell/findings.js";
import { horizon, setHorizon } from "../shell/horizon.js";
import { modelAsker } from "../shell/store.js";
import { busyState, button, emptyState } from "../shell/ui.js";
import { addView, resultIn } from "../shell/views.js";

/** A usual business plan. */
const PLAN = 3;
const [byYear, loops] = ["by-year", "loop-effects"].map((id) => html("div", { id, class: "result" }));
const askLoops = modelAsker("years/loops", (answer) => horizon() && resultIn(loops)(answer), true);
const askYears = modelAsker("years", (answer) => {
  if (!horizon()) return;
  resultIn(byYear)(answer);
  if (answer.faults || !answer.hasLoops) return;
  loops.replaceChildren(busyState("Working out what each loop adds…"));
  askLoops(question());
});

addView({
  id: "years",
  title: "Years",
  needsModel: true,
  bar: "findings",
  content: [byYear, loops],
  refresh() {
    loops.replaceChildren();
    if (horizon()) return askYears(question());
    const next = "Over a longer horizon, this shows each year's drivers and VaR, and how a stress spreads and fades.";
    const look = button(`Look over ${PLAN} years`, () => setHorizon(PLAN), { kind: "primary" });
    byYear.replaceChildren(emptyState("The horizon is one year", next, look));
  },
});
