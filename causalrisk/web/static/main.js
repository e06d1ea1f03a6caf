// The page: the shell, and the areas that register their views with it.

import "./shell/header.js";
import "./map/index.js";
import "./network/index.js";
import "./forms/index.js";
import "./questions/index.js";
import "./data/index.js";
import "./analysis/index.js";
import "./analysis/years.js";
import "./changes/index.js";
import "./text/index.js";
import { takeMapsAndNetworks } from "./cases/dropped.js";
import { showStart } from "./cases/start.js";
import { recover } from "./shell/backup.js";
import { clearFileHandlers } from "./shell/files.js";
import { notify } from "./shell/notices.js";
import { files, followFiles } from "./shell/saving.js";
import { post, useCase } from "./shell/server.js";
import { modelFaults, reread, summary } from "./shell/store.js";
import { openView } from "./shell/views.js";

/** @param {string} name */
async function openCase(name) {
  useCase(name);
  await followFiles();
  if (!files()) return document.body.classList.add("unopened");
  await recover();
  if (!summary()) await reread();
  const first = files()?.startWithMap || summary()?.empty ? "map" : "network";
  openView(modelFaults().length ? "model" : first);
}

const folder = await post("folder", {});
if (folder.faults) notify("server", folder.faults, { fault: true });
else {
  const name = new URLSearchParams(location.search).get("case") ?? folder.opening;
  if (!name) clearFileHandlers();
  takeMapsAndNetworks(folder.endings);
  await (name ? openCase(name) : showStart(folder.name));
}
