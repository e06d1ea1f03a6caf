// The scenarios side by side, and the priorities.

import { debounced, html } from "../shell/dom.js";
import { question } from "../shell/findings.js";
import { modelAsker, summary } from "../shell/store.js";
import { button, emptyState, select } from "../shell/ui.js";
import { addView, openPanel, resultIn } from "../shell/views.js";

const compared = html("div", { class: "result" });
const askCompare = modelAsker("compare", resultIn(compared));
const editScenarios = button("Edit the scenarios…", () => openPanel("list", { section: "scenarios" }));
addView({
  id: "compare",
  title: "Scenarios",
  needsModel: true,
  bar: "measure",
  content: [html("div", { class: "bar" }, editScenarios), compared],
  refresh() {
    if (summary()?.scenarios.length) return askCompare(question());
    const next = "Click some states on the network and save them as a scenario, or use “Edit the scenarios” above.";
    compared.replaceChildren(emptyState("No scenarios to compare yet", next));
  },
});

const measure = select({ id: "measure" }, [
  ["var", "VaR"],
  ["es", "shortfall"],
  ["mean", "mean"],
]);
const ranked = select({ id: "ranked" }, [
  ["drivers", "the drivers"],
  ["numbers", "the model's numbers"],
]);
const imposed = html("input", { id: "imposed", type: "checkbox" });
const budget = html("input", { id: "budget", inputmode: "decimal", size: 8 });
const [tornado, actions] = ["tornado", "actions"].map((id) => html("div", { id, class: "result" }));
const askTornado = modelAsker("tornado", resultIn(tornado));
const askActions = modelAsker("actions", resultIn(actions));
const askGraph = modelAsker("network/graph", (graph) => {
  if (graph.faults || graph.hasActions) return askActions(question({ budget: budget.value }));
  const next = "An action is a step that you could take, with its cost. Add some with “Edit the actions” above.";
  actions.replaceChildren(emptyState("No actions to weigh yet", next));
});

function refresh() {
  const numbers = ranked.value === "numbers";
  imposed.disabled = numbers;
  askTornado(question({ measure: measure.value, imposed: imposed.checked && !numbers, numbers, labels: true }));
  askGraph();
}

ranked.onchange = measure.onchange = imposed.onchange = refresh;
budget.oninput = debounced(refresh, 300);
const bar = html(
  "div",
  { class: "bar" },
  html("label", {}, "Rank ", ranked),
  html("label", {}, "Figure ", measure),
  html("label", {}, imposed, " Impose each state, rather than observe it"),
  html("label", {}, "Budget for actions ", budget),
  button("Edit the actions…", () => openPanel("list", { section: "actions" })),
);
addView({
  id: "priorities",
  title: "Priorities",
  needsModel: true,
  bar: "findings",
  content: [bar, tornado, actions],
  refresh,
});
