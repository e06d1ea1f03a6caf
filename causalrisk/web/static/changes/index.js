// What changed since the last save or another file, and how far each change moved the figure.

import { html } from "../shell/dom.js";
import { CHOSEN, compared, earlierOf, findVersions, SAVED, versions } from "../shell/earlier.js";
import { chooseFiles } from "../shell/files.js";
import { question } from "../shell/findings.js";
import { post } from "../shell/server.js";
import { modelAsker } from "../shell/store.js";
import { busyState, button, emptyState, select } from "../shell/ui.js";
import { addView, resultIn } from "../shell/views.js";

const earlier = select({ id: "earlier", onchange: compare }, [[SAVED, "the last saved version"]]);
const measure = select({ id: "changes-measure", onchange: compare }, [
  ["var", "VaR"],
  ["es", "shortfall"],
  ["mean", "mean"],
]);
const result = html("div", { id: "walk", class: "result" });

/** @param {string} chosen */
function offer(chosen) {
  const options = versions();
  earlier.replaceChildren(...select({}, options, chosen).options);
  earlier.value = options.some(([value]) => value === chosen) ? chosen : SAVED;
}

async function listOthers() {
  await findVersions();
  const before = earlier.value;
  offer(before);
  if (earlier.value !== before) compare();
}

const folder = post("folder", {});

async function browse() {
  const known = await folder;
  const [chosen] = await chooseFiles(known.faults ? [] : known.endings.model);
  if (!chosen) return;
  compared.file = chosen;
  offer(CHOSEN);
  compare();
}

const asked = () => ({ ...question({ measure: measure.value }), ...earlierOf(earlier.value) });
/** Counts the questions, so that late limits never stand under a newer choice. */
let [latest, withLimits] = [0, 0];

const askLimits = modelAsker(
  "changes",
  (answer) => {
    if (withLimits !== latest) return;
    if (!answer.faults) return resultIn(result)(answer);
    const words = `The limits cannot be compared: ${answer.faults.join(" ")}`;
    result.querySelector(".busy")?.replaceWith(html("p", { class: "note" }, words));
  },
  true,
);
const askChanges = modelAsker("changes", (answer) => {
  resultIn(result)(answer);
  if (answer.faults) return;
  if (answer.same) {
    const saved = earlier.value === SAVED;
    const next = "Edit the model, or compare it with another file, such as last quarter's.";
    const title = saved ? "Nothing has changed since the last save" : "The two models are the same";
    return result.replaceChildren(emptyState(title, next));
  }
  result.querySelector(".finding")?.after(busyState("Comparing the appetite and its limits…"));
  withLimits = latest;
  askLimits({ ...asked(), with_limits: true });
});

function compare() {
  latest += 1;
  compared.version = earlier.value;
  askChanges(asked());
}

const bar = html(
  "div",
  { class: "bar" },
  html("label", {}, "Compare with ", earlier),
  button("Another file…", browse),
  html("label", {}, "Figure ", measure),
);
addView({
  id: "changes",
  title: "Changes",
  needsModel: true,
  bar: "findings",
  follows: ["summary", "findings", "saved"],
  content: [bar, result],
  refresh(changed) {
    if (changed.has("opened")) listOthers();
    compare();
  },
});
