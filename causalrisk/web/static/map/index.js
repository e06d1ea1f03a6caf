// The cognitive map, and the network that is drafted from it.

import { debounced, html, targetOf } from "../shell/dom.js";
import { makeEditor } from "../shell/editor.js";
import { asker } from "../shell/server.js";
import { edit, hasModel, texts } from "../shell/store.js";
import { button, dialog } from "../shell/ui.js";
import { addView, openView, resultIn } from "../shell/views.js";

const editor = makeEditor(
  "map",
  "Type one link a line:\n\nWorkload -> Errors: +\nTraining -> Errors: -\noutcome: Errors",
);
const result = html("div", { class: "result" });
const size = html("input", { id: "size", type: "number", min: 1, max: 500, value: 12 });
const analyse = asker("map", (answer) => {
  editor.showFaults(texts().map.trim() ? answer.faults : []);
  if (!answer.faults) resultIn(result)(answer);
});

async function draft() {
  const warning = "The draft takes the place of this case's model. Undo brings it back.";
  if (hasModel() && !(await dialog("Replace the model?", warning, { confirm: "Replace" }))) return;
  if (!(await edit("Draft the network", "map/draft", { size: Number(size.value) || 12 })).faults) openView("network");
}

result.onclick = (event) => targetOf(event).closest(".picture")?.classList.toggle("enlarged");
const bar = html(
  "div",
  { class: "bar" },
  html("label", {}, "Keep ", size, " concepts"),
  button("Draft the network", draft),
);
addView({
  id: "map",
  title: "Map",
  follows: ["map"],
  content: [html("div", { class: "column" }, editor.element, bar), result],
  refresh: debounced(() => analyse({ text: texts().map }), 300),
});
