// The first screen: a new case, those in the folder, and the worked case. Also a case's title and unit.

import { $, faultList, html } from "../shell/dom.js";
import { chooseAndOpen } from "../shell/files.js";
import { notify } from "../shell/notices.js";
import { addressOf, post } from "../shell/server.js";
import { edit, subscribe, summary } from "../shell/store.js";
import { button, chip, dialog, field, showFault } from "../shell/ui.js";

/** @type {(title?: string, unit?: string) => {title: HTMLInputElement, unit: HTMLInputElement, fields: HTMLElement[]}} */
function headingFields(title = "", unit = "") {
  const inputs = { title: html("input", { value: title, required: "" }), unit: html("input", { value: unit }) };
  const fields = [
    field("Title", inputs.title, "The risk in question, such as Ransomware."),
    field("Unit of money", inputs.unit, "For every amount in the case, such as EUR m."),
  ];
  return { ...inputs, fields };
}

function newCase() {
  const { title, unit, fields } = headingFields();
  const start = html("button", { class: "primary" }, "Start the case");
  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    start.disabled = true;
    const answer = await post("cases/new", { title: title.value, unit: unit.value });
    start.disabled = false;
    if (answer.faults) showFault(title, answer.faults);
    else location.assign(addressOf(answer.case));
  }
  return html("form", { class: "card", onsubmit }, html("h2", {}, "Start a new case"), fields, start);
}

/** @param {Listed} found */
function listed(found) {
  const day = new Date(1000 * found.changed).toLocaleDateString("en-GB", { dateStyle: "medium" });
  const about = html("span", { class: "hint" }, found.title ? `${found.file}, ${day}` : day);
  const name = html("b", {}, found.title || found.file);
  return html(
    "li",
    {},
    html("a", { href: addressOf(found.case) }, name, found.unsaved ? chip("amber", "Unsaved work") : null, about),
  );
}

async function openWorkedCase() {
  const answer = await post("cases/worked", {});
  if (answer.faults) notify("start", answer.faults, { fault: true });
  else location.assign(addressOf(answer.case));
}

/** @param {string} folder */
export async function showStart(folder) {
  document.body.classList.add("starting");
  const answer = await post("cases", {});
  const none = html(
    "p",
    { class: "note" },
    "There are none yet. Start one, or bring a map or a network from another tool.",
  );
  const cases = answer.faults
    ? faultList(answer.faults)
    : answer.cases.length
      ? html("ul", {}, answer.cases.map(listed))
      : none;
  const bring = html(
    "div",
    { class: "bar" },
    button("Import a map or network…", chooseAndOpen),
    html("span", { class: "hint" }, "or drop its file on this page"),
  );
  const existing = html(
    "div",
    { class: "card existing" },
    html("h2", {}, `Cases in the folder “${folder}”`),
    cases,
    bring,
  );
  const worked = html(
    "div",
    { class: "card" },
    html("h2", {}, "See a finished one"),
    html("p", { class: "note" }, "A payments operation, from its map to its limits. A copy is put in the folder."),
    button("Open the worked case", openWorkedCase),
  );
  $("#views").replaceChildren(html("div", { id: "start" }, newCase(), existing, worked));
  $("#start input").focus();
}

function editHeading() {
  if (!summary()) return;
  const { title, unit, fields } = headingFields(summary()?.title, summary()?.unit);
  const caution = summary()?.empty ? [] : [html("p", { class: "note" }, "Another unit converts no amounts.")];
  const heading = () => ({ title: title.value, unit: unit.value });
  const onConfirm = async () =>
    (await edit("Set the title and unit", "edit/heading", heading(), { quiet: true })).faults;
  dialog("Title and unit", [...fields, ...caution], { confirm: "Apply", onConfirm });
}

$("#heading").onclick = editHeading;
subscribe(() => {
  const lacking = summary()?.empty && !summary()?.unit;
  const action = button("Set the unit", editHeading);
  notify("unit", lacking ? ["This case has no unit of money yet."] : [], { action });
});
