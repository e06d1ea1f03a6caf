// The reverse stress test.

import { shiftBars } from "../shell/charts.js";
import { debounced, html } from "../shell/dom.js";
import { question } from "../shell/findings.js";
import { modelAsker, summary } from "../shell/store.js";
import { select } from "../shell/ui.js";
import { addView, resultIn } from "../shell/views.js";

const TAILS = [0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001];
const side = select({ id: "side" }, [
  ["tail", "worst"],
  ["best", "best"],
]);
const tail = html("input", { id: "tail", type: "range", min: 0, max: 11, value: 5, "aria-label": "Share of years" });
const tailWords = html("output", { id: "tail-words" });
const above = html("input", { id: "above", inputmode: "decimal", size: 10 });
const unit = html("span");
const result = html("div", { class: "result" });
const ask = modelAsker("reverse", (answer) =>
  resultIn(result)(answer, !answer.faults && answer.bars.length ? shiftBars(answer.bars) : null),
);

function refresh() {
  const [share, amount] = [TAILS[tail.valueAsNumber], above.value.trim()];
  const words = `${+(100 * share).toFixed(2)}% of years (1 in ${(1 / share).toLocaleString("en")})`;
  tailWords.textContent = amount ? "…" : words;
  tail.setAttribute("aria-valuetext", words);
  unit.textContent = summary()?.unit ?? "";
  ask(question(amount ? { above: amount } : { [side.value]: share }));
}

tail.oninput = side.onchange = () => {
  above.value = "";
  refresh();
};
above.oninput = debounced(refresh, 300);
const amount = html("label", {}, "or at losses above ", above, " ", unit);
const bar = html("div", { class: "bar" }, html("label", {}, "Look at the ", side), tail, tailWords, amount);
addView({ id: "reverse", title: "Reverse stress", needsModel: true, bar: "findings", content: [bar, result], refresh });
