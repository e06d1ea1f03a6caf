// Handing out the workbook, and taking the filled copies back.

import { faultList, html, sentence, table } from "../shell/dom.js";
import { chooseFiles, download } from "../shell/files.js";
import { notify } from "../shell/notices.js";
import { post } from "../shell/server.js";
import { ask, edit, hasModel, texts } from "../shell/store.js";
import { busyState, button } from "../shell/ui.js";

export const ENDINGS = [".xlsx", ".csv"];

const outcome = html("div", { role: "status" });
const onward = html("p", { hidden: "" });
/** The model's text that the outcome tells of. */
let toldOf = "";

/** @type {(count: number, thing: string) => string} */
export const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;
/** @param {string[]} headings */
export const textColumns = (...headings) => headings.map((heading) => [heading, "text"]);

/** @param {Upload} file */
export async function isWorkbook(file) {
  const answer = await post("questions/recognise", file);
  return !answer.faults && answer.isWorkbook;
}

async function handOut() {
  const answer = await ask("questions/workbook");
  notify("view workbook", answer.faults, { fault: true });
  if (!answer.faults) download(answer);
}

/** @param {Upload[]} files */
export async function takeBack(files) {
  if (!files.length) return;
  if (!hasModel())
    return notify("view workbook", ["Answers need their model. Open or draft it, then drop them again."]);
  [toldOf, onward.hidden, outcome.hidden] = ["", true, false];
  outcome.replaceChildren(busyState(`Reading ${counted(files.length, "workbook")}…`));
  const answer = await edit("Take back workbooks", "questions/read", { files }, { quiet: true });
  if (answer.faults) return outcome.replaceChildren(faultList(answer.faults));
  const { counts, notes, unused } = answer;
  const read = counts.map(([person, count]) => `${counted(count, "answer")} from ${person}`);
  const words = read.length ? `Read ${new Intl.ListFormat("en-GB").format(read)}.` : "No answer could be used.";
  const title = `${counted(unused.length, "cell")} could not be used. Correct and drop again, or answer in the room`;
  const rows = unused.map(([place, question, reason]) => [place, question, sentence(reason)]);
  outcome.replaceChildren(
    html("p", { class: "finding" }, words),
    ...notes.map((note) => html("p", { class: "q-note" }, sentence(note))),
    ...(rows.length ? [table({ title, columns: textColumns("Where", "Question", "What is wrong"), rows })] : []),
  );
  [toldOf, onward.hidden] = [texts().model, !read.length];
}

/** @type {(showDisagreements: () => void) => QuestionsPart} */
export function workbooks(showDisagreements) {
  /** @type {(title: string, words: string, action: HTMLElement) => HTMLElement} */
  const step = (title, words, action) =>
    html("div", { class: "card" }, html("h3", {}, title), html("p", {}, words), action);
  onward.append(button("See what that does to capital", showDisagreements, { kind: "primary" }));
  const steps = html(
    "div",
    { class: "q-cards" },
    step(
      "1. Hand out",
      "Give each person a copy to fill in alone, in Excel. It shows nobody's answers and none of the model's figures.",
      button("Download the workbook", handOut),
    ),
    step(
      "2. Take back",
      "Drop the filled copies on this page, several at once. Good answers go in under each person's name, and bad cells are listed.",
      button("Choose filled workbooks", async () => takeBack(await chooseFiles(ENDINGS, true))),
    ),
  );
  return {
    title: "Workbooks",
    content: html("div", { class: "q-part" }, steps, outcome, onward),
    refresh() {
      if (!toldOf) return;
      outcome.hidden = onward.hidden = toldOf !== texts().model;
    },
  };
}
