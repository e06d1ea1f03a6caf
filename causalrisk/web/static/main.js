// The page: the shell, and the areas that register their views with it.

import "./shell/header.js";
import "./map/index.js";
import "./network/index.js";
import "./forms/index.js";
import "./questions/index.js";
import "./data/index.js";
import "./analysis/index.js";
import "./text/index.js";
import { files, followFiles } from "./shell/saving.js";
import { summary } from "./shell/store.js";
import { openView } from "./shell/views.js";

await followFiles();
openView(files()?.startWithMap || summary()?.empty ? "map" : "network");
