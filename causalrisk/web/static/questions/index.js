// The workshop's questions: asked in the room or by workbook, argued over, and tuned to.

import { html } from "../shell/dom.js";
import { addFileHandler } from "../shell/files.js";
import { hasModel, summary } from "../shell/store.js";
import { button } from "../shell/ui.js";
import { addView, openView } from "../shell/views.js";
import { asking, goTo } from "./asking.js";
import { disagreements } from "./disagreements.js";
import { tuning } from "./tuning.js";
import { ENDINGS, isWorkbook, takeBack, workbooks } from "./workbooks.js";

const differing = disagreements((id) => {
  goTo(id);
  show(asking);
});
const handedOut = workbooks(() => show(differing));
const parts = [asking, handedOut, differing, tuning];
const buttons = parts.map((part) => button(part.title, () => show(part)));
let current = asking;

/** @param {QuestionsPart} part */
function choose(part) {
  current = part;
  parts.forEach((one, i) => {
    one.content.hidden = one !== part;
    buttons[i].setAttribute("aria-pressed", String(one === part));
  });
}

/** @param {QuestionsPart} part */
function show(part) {
  choose(part);
  if (hasModel()) part.refresh(true);
}

choose(asking);
addView({
  id: "questions",
  title: "Questions",
  needsModel: true,
  follows: ["summary"],
  content: [
    html("div", { class: "q-parts", role: "group", "aria-label": "Steps" }, buttons),
    ...parts.map((part) => part.content),
  ],
  refresh(changed) {
    const opened = changed.has("opened");
    // Open questions come before arguing and tuning.
    if (opened && current !== handedOut && summary()?.placeholders?.length) choose(asking);
    return current.refresh(opened);
  },
});

addFileHandler({
  what: "answers to the questions",
  endings: ENDINGS,
  recognises: isWorkbook,
  open(files) {
    choose(handedOut);
    openView("questions");
    return takeBack(files);
  },
});
