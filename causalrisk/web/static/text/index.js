// The model file as text.

import { makeEditor } from "../shell/editor.js";
import { modelFaults, subscribe } from "../shell/store.js";
import { addView } from "../shell/views.js";

const editor = makeEditor("model");
subscribe((changed) => changed.has("summary") && editor.showFaults(modelFaults()));
addView({ id: "model", title: "Model text", content: editor.element, refresh() {} });
