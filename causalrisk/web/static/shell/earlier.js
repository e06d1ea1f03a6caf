// The earlier versions that the model can be set against, in Changes and in the report.

import { files } from "./saving.js";
import { caseName, post } from "./server.js";

/** No case's name holds a slash. */
export const [SAVED, CHOSEN] = ["/saved", "/chosen"];
/** @type {{file: Upload | null, version: string}} The file chosen in Changes, and what it last compared with. */
export const compared = { file: null, version: "" };
/** The other cases in the folder. */
let others = /** @type {string[]} */ ([]);

export async function findVersions() {
  const answer = await post("cases", {});
  if (answer.faults) return;
  const names = answer.cases.filter((one) => one.case === one.file).map((one) => one.case);
  others = names.filter((name) => name !== caseName() && name !== files()?.model.name);
}

/** Each with its words. */
export function versions() {
  /** @type {[string, string][]} */
  const options = [[SAVED, "the last saved version"]];
  for (const name of others) options.push([name, name]);
  if (compared.file) options.push([CHOSEN, `${compared.file.name} (chosen)`]);
  return options;
}

/** @param {string} version As `Earlier` of web/changes.py takes it. */
export const earlierOf = (version) => ({
  file: version === CHOSEN ? compared.file : null,
  other: version.startsWith("/") ? null : version,
});
