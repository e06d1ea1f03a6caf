// Who disagrees, and what each view does to capital.

import { faultList, html, table } from "../shell/dom.js";
import { modelAsker } from "../shell/store.js";
import { busyState, button, chip, emptyState } from "../shell/ui.js";
import { counted, textColumns } from "./workbooks.js";

/** @type {(goTo: (id: string) => void) => QuestionsPart} */
export function disagreements(goTo) {
  const content = html("div", { class: "q-part" });

  /** @param {Disagreement} one */
  const card = ({ id, text, swing, apart, rows }) =>
    html(
      "div",
      { class: "card" },
      html("h3", {}, text),
      table({
        title: `Capital moves by ${swing}`,
        columns: textColumns("Person", "Best", "Range", "Capital on this answer", "Why"),
        rows,
      }),
      html(
        "p",
        { class: "bar" },
        button("Ask it again", () => goTo(id)),
        apart ? chip("red", "Their ranges do not meet") : null,
      ),
    );

  const ask = modelAsker("questions/disagreements", (answer) => {
    if (answer.faults) return content.replaceChildren(faultList(answer.faults));
    const { pooled, people, count, disagreements: found } = answer;
    if (!count) {
      const next =
        "When people give different answers, in the room or by workbook, you see here what that does to capital.";
      return content.replaceChildren(emptyState("Nobody disagrees on the model's numbers", next));
    }
    const most = found.length < count ? ` These ${found.length} move it most.` : "";
    const words = `People differ on ${counted(count, "question")}. With all answers pooled, capital is ${pooled}.${most}`;
    const own = { title: "Capital on each person's own answers", columns: textColumns("Person", "99.9% VaR") };
    content.replaceChildren(
      html("p", { class: "finding" }, words),
      html(
        "div",
        { class: "q-cards" },
        html("div", { class: "card" }, table({ ...own, rows: people })),
        found.map(card),
      ),
    );
  });

  return {
    title: "Who disagrees",
    content,
    refresh() {
      content.replaceChildren(busyState("Working out capital on each person's answers…"));
      return ask();
    },
  };
}
