// The reverse stress test.

import { shiftBars } from "../shell/charts.js";
import { debounced, html } from "../shell/dom.js";
import { question } from "../shell/findings.js";
import { horizon } from "../shell/horizon.js";
import { labelOf, modelAsker, summary } from "../shell/store.js";
import { select } from "../shell/ui.js";
import { addView, resultIn } from "../shell/views.js";
import { paths, picture, showPaths } from "./paths.js";

const TAILS = [0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001];
const side = select({ id: "side" }, [
  ["tail", "worst"],
  ["best", "best"],
]);
const tail = html("input", { id: "tail", type: "range", min: 0, max: 11, value: 5, "aria-label": "Share of years" });
const tailWords = html("output", { id: "tail-words" });
const above = html("input", { id: "above", inputmode: "decimal", size: 10 });
const unit = html("span");
const statement = select({ id: "statement" }, []);
const breaching = html("label", { hidden: "" }, "or at breaches of ", statement);
const span = select({ id: "span" }, []);
const spanning = html("label", { hidden: "" }, "Loss in ", span);
const result = html("div", { class: "result", tabindex: 0 });
const ask = modelAsker("reverse", (answer) => {
  showPaths(answer.faults ? { lit: [], triggers: [] } : answer);
  resultIn(result)(answer, !answer.faults && answer.bars.length ? shiftBars(answer.bars) : null);
});
const askGraph = modelAsker("network/graph", (graph) => {
  if (graph.faults) return;
  const chosen = statement.value;
  const options = graph.statements.map((name) => html("option", { value: name }, labelOf(name).replaceAll("_", " ")));
  statement.replaceChildren(html("option", { value: "" }, "no statement"), ...options);
  statement.value = graph.statements.includes(chosen) ? chosen : "";
  breaching.hidden = !options.length;
  offerSpans();
  paths.draw(graph);
  askYears();
});

/** Over a horizon, the sum or one year. A late year shows its early warnings. */
function offerSpans() {
  const [count, chosen] = [horizon() ?? 0, span.value];
  const years = Array.from({ length: count }, (_, i) => html("option", { value: i + 1 }, `year ${i + 1}`));
  span.replaceChildren(html("option", { value: "" }, "all the years"), ...years);
  span.value = Number(chosen) <= count ? chosen : "";
  spanning.hidden = !count;
}

function askYears() {
  const [share, amount] = [TAILS[tail.valueAsNumber], above.value.trim()];
  const spans = horizon() && !span.value ? `${horizon()}-year periods` : "years";
  const words = `${+(100 * share).toFixed(2)}% of ${spans} (1 in ${(1 / share).toLocaleString("en")})`;
  tailWords.textContent = amount || statement.value ? "" : words;
  tail.setAttribute("aria-valuetext", words);
  unit.textContent = summary()?.unit ?? "";
  const years = amount ? { above: amount } : { [side.value]: share };
  span.disabled = Boolean(statement.value);
  const asked = question({ ...(statement.value ? { appetite: statement.value } : years), labels: true });
  ask(span.value && asked.target ? { ...asked, target: `${asked.target}@${span.value}` } : asked);
}

tail.oninput = side.onchange = () => {
  above.value = statement.value = "";
  askYears();
};
span.onchange = askYears;
statement.onchange = () => {
  above.value = "";
  askYears();
};
above.oninput = debounced(() => {
  if (above.value) statement.value = "";
  askYears();
}, 300);
const amount = html("label", {}, "or at losses above ", above, " ", unit);
const bar = html(
  "div",
  { class: "bar" },
  spanning,
  html("label", {}, "Look at the ", side),
  tail,
  tailWords,
  amount,
  breaching,
);
addView({
  id: "reverse",
  title: "Reverse stress",
  needsModel: true,
  bar: "findings",
  content: [bar, picture, result],
  follows: ["summary", "findings", "positions"],
  refresh: (changed) =>
    changed.size === 1 && changed.has("positions") ? paths.draw() : askGraph({ horizon: horizon() }),
});
