// The people in the room. Those who have answered are known from the model; the rest only to this tab.

import { html } from "../shell/dom.js";
import { summary } from "../shell/store.js";
import { button } from "../shell/ui.js";

/** Who answers until someone is named. */
export const THE_ROOM = "The room";

/** @type {string[]} */
let answering = [];
const key = () => `people of ${summary()?.title}`;
/** @type {{came: string[], left: string[]} | undefined} */
let held;
const room = () => {
  held ??= JSON.parse(sessionStorage.getItem(key()) ?? "null");
  held ??= { came: [], left: [] };
  return held;
};
const present = () => [...new Set([...room().came, ...answering])].filter((name) => !room().left.includes(name));

/** @param {PlainQuestion} question Those in the room, and anyone else who has answered it. */
export function peopleFor(question) {
  if (question.isUnit) return [THE_ROOM];
  return [...new Set([...(present().length ? present() : [THE_ROOM]), ...question.answers.map((a) => a.person)])];
}

/** @param {() => void} changed */
export function makePeople(changed) {
  const list = html("ul", { "aria-label": "People in the room" });
  const name = html("input", { "aria-label": "Name or team", placeholder: "Name or team", maxlength: 60 });

  /** @param {{came: string[], left: string[]}} next */
  function keep(next) {
    held = next;
    sessionStorage.setItem(key(), JSON.stringify(next));
    draw();
    changed();
    name.focus();
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    const typed = name.value.trim().replace(/\s+/g, " ");
    const known = [...present(), ...room().left].find((one) => one.toLowerCase() === typed.toLowerCase()) ?? typed;
    name.value = "";
    if (known) keep({ came: [...present(), known], left: room().left.filter((one) => one !== known) });
  }

  function draw() {
    /** @param {string} person */
    const leave = (person) =>
      button("✕", () => keep({ ...room(), left: [...room().left, person] }), {
        kind: "quiet",
        "aria-label": `${person} leaves the room`,
        title: "Leaves the room. Their answers stay.",
      });
    list.replaceChildren(...present().map((person) => html("li", {}, person, leave(person))));
  }

  const form = html("form", { class: "bar", onsubmit }, name, html("button", {}, "Add a person"));
  return {
    element: html("div", { class: "bar q-people" }, html("b", {}, "In the room"), list, form),
    /** @param {PlainQuestion[]} questions */
    update(questions) {
      const named = questions.flatMap(({ answers }) => answers.map(({ person }) => person));
      answering = [...new Set([...answering.filter((one) => named.includes(one)), ...named])];
      answering = answering.filter((person) => person !== THE_ROOM);
      draw();
    },
  };
}
