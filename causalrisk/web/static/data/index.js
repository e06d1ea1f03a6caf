// Data, limits and monitoring.

import { html } from "../shell/dom.js";
import { question } from "../shell/findings.js";
import { modelAsker } from "../shell/store.js";
import { addView, resultIn } from "../shell/views.js";

addView({ id: "data", title: "Data", needsModel: true, content: [], refresh() {} });

const result = html("div", { class: "result" });
const ask = modelAsker("limits", resultIn(result));
addView({
  id: "limits",
  title: "Limits",
  needsModel: true,
  bar: "findings",
  content: result,
  refresh: () => ask(question()),
});
