// Over a horizon: the year that the boxes show, and the years in which a click holds.

import { $, html } from "../shell/dom.js";
import { horizon } from "../shell/horizon.js";
import { announce } from "../shell/store.js";
import { select } from "../shell/ui.js";

const year = select({ id: "year", onchange: () => announce("findings") }, []);
const reach = select({ id: "reach" }, [
  ["one", "that year"],
  ["every", "every year"],
]);
export const yearBar = html(
  "div",
  { id: "year-bar", class: "bar", hidden: "" },
  html("label", {}, "The boxes show ", year),
  html("label", {}, "A click holds in ", reach),
);

export const shownYear = () => (horizon() ? Number(year.value) : null);
/** Null for every year. */
export const clickedYear = () => (reach.value === "one" ? shownYear() : null);

function offerYears() {
  const [count, chosen] = [horizon() ?? 1, Number(year.value) || 1];
  year.replaceChildren(...Array.from({ length: count }, (_, i) => html("option", { value: i + 1 }, `year ${i + 1}`)));
  year.value = String(Math.min(chosen, count));
  yearBar.hidden = !horizon();
}

$("#horizon").addEventListener("change", offerYears);
offerYears();
