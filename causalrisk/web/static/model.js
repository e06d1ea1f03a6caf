// The model on show. It follows this tab's text, which goes with every question: the server holds no tab's edits.

import { debounced } from "./dom.js";
import { asker } from "./server.js";

/**
 * @param {() => ModelSource} held the text that the tab holds at this moment
 * @param {{onOutdated: () => void, onOutline: (answer: Answer<Outline>, changed: boolean) => void}} listeners
 *   Figures on show are void from `onOutdated` until an `onOutline` without faults.
 */
export function followModel(held, { onOutdated, onOutline }) {
  /** What the figures on show follow from. Null while the text is being read, or has faults. */
  let shown = /** @type {{model: ModelSource, id: string} | null} */ (null);

  function outdate() {
    shown = null;
    onOutdated();
  }

  const askOutline = asker("outline", (answer, { model }) => {
    if (model?.text !== held().text) return;
    const changed = answer.faults ? true : answer.id !== shown?.id;
    if (changed) outdate();
    if (!answer.faults) shown = Object.assign(shown ?? {}, { model, id: answer.id });
    onOutline(answer, changed);
  });
  const read = () => askOutline({ model: held() });
  const readSoon = debounced(read, 300);

  return {
    /** Read the text again, since it or a file that it includes may have changed. */
    read() {
      if (shown && shown.model.text !== held().text) outdate();
      return read();
    },
    edited() {
      outdate();
      readSoon();
    },
    /**
     * Questions to the model on show. An answer that outlives its model is dropped.
     * @template {keyof Routes} R
     * @param {R} route
     * @param {(answer: Answer<Routes[R]>) => unknown} show
     * @param {boolean} quietly
     * @returns {(question: object) => unknown}
     */
    asker(route, show, quietly = false) {
      /** @type {typeof shown} */
      let asked = null;
      const ask = asker(route, (answer) => asked === shown && show(answer), quietly);
      return (question) => {
        if (!shown) return;
        asked = shown;
        return ask({ ...question, model: shown.model });
      };
    },
  };
}
