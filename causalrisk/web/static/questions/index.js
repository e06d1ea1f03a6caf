// The workshop's questions.

import { addView } from "../shell/views.js";

addView({ id: "questions", title: "Questions", needsModel: true, content: [], refresh() {} });
