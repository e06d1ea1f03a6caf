// How many years the figures cover.

import { $select } from "./dom.js";

/** Null for one year, which is the model as it is written. */
export function horizon() {
  const years = Number($select("#horizon").value);
  return years > 1 ? years : null;
}

/** @param {number} years */
export function setHorizon(years) {
  $select("#horizon").value = String(years);
  $select("#horizon").dispatchEvent(new Event("change"));
}

/** @type {(years?: number | null) => string} To follow a figure's name. Empty for one year. */
export const overYears = (years) => (years ? ` over ${years} years` : "");
/** @type {(years?: number | null) => string} */
export const lossWords = (years) => (years ? `Loss${overYears(years)}` : "Annual loss");
