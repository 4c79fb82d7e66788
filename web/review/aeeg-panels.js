// The aEEG and the spectrogram of both sides. Beside raw EEG they hold still while the reader pages through it.

import { get } from "../core/api.js";
import { el } from "../core/dom.js";
import { HOUR_S } from "../core/format.js";
import { loadAeegLanes } from "../eeg/past-aeeg.js";
import { spectrogramLanes } from "../eeg/spectrogram.js";
import { runPath } from "./links.js";
import { latestOnly } from "./loading.js";
import { windowLayer } from "./marks.js";
import { Panel } from "./panel.js";
import { fitted } from "./view.js";
import { EEG_MARGIN_REM } from "./wave-lanes.js";

export const AROUND_S = 3 * HOUR_S;
const COLUMNS = 400;
const GROWN_SHARE = 0.01; // of the span: a live run is fetched again once it has that much more

export class AeegPanels {
  #wanted = null; // the run's id and the span
  #shown = null;

  constructor(gestures) {
    const { signal } = gestures;
    const spectrograms = async (runId, [startS, endS]) => {
      const found = await get(runPath(runId, "spectrogram"), { start_s: startS, end_s: endS, columns: COLUMNS });
      return { lanes: spectrogramLanes(found), note: found.problem };
    };
    // Each by itself, since the spectrogram has to read the samples and nothing should wait for that.
    const part = (name, label, fetch) => {
      const made = { panel: new Panel(name, `${label}. Enter opens the raw EEG`, gestures), content: { lanes: [] } };
      const use = (content) => {
        made.content = content;
        made.panel.element.setAttribute("aria-busy", false);
        this.#draw();
      };
      const fail = (error) => use({ lanes: [], note: error.message });
      made.load = latestOnly({ load: () => fetch(this.#wanted.runId, this.#wanted.spanS), use, fail, signal });
      return made;
    };
    this.parts = [
      part("aeeg", "aEEG", async (...asked) => ({ lanes: await loadAeegLanes(...asked), note: "" })),
      part("spectrogram", "Spectrogram", spectrograms),
    ];
    this.element = el("div.review-aeeg", this.parts.map(({ panel }) => panel.element));
  }

  /** The spectrogram is an image, which a line drawing cannot hold. */
  get printable() {
    return this.parts[0].panel;
  }

  /** Over `shownS`, or if that is `narrow` over hours around it. The rest is as a `Panel` takes it. */
  show(run, shownS, narrow, rest) {
    const spanS = this.load(run, shownS, narrow);
    this.#shown = { ...rest, spanS, narrow, above: narrow ? [windowLayer(shownS)] : [] };
    this.#draw();
  }

  /** Asks for what `show` will need, unless that was done, and gives its span. */
  load(run, shownS, narrow) {
    const spanS = narrow ? this.#around(run, shownS) : shownS;
    const last = this.#wanted?.runId === run.id ? this.#wanted : null;
    if (String(last?.spanS) === String(spanS)) return spanS;
    this.#wanted = { runId: run.id, spanS };
    if (!last) this.#shown = null;
    for (const part of this.parts) {
      if (!last) part.content = { lanes: [], note: "Loading…" }; // never one subject's aEEG under another's name
      part.panel.element.setAttribute("aria-busy", true);
      part.load();
    }
    return spanS;
  }

  #around(run, [startS, endS]) {
    const { centreS, widthS } = fitted({ centreS: (startS + endS) / 2, widthS: AROUND_S }, run);
    const [fromS, untilS] = this.#wanted?.runId === run.id ? this.#wanted.spanS : [];
    const serves = fromS <= startS && endS <= untilS && Math.abs(untilS - fromS - widthS) <= GROWN_SHARE * widthS;
    return serves ? [fromS, untilS] : [Math.max(0, centreS - widthS / 2), centreS + widthS / 2];
  }

  #draw() {
    if (!this.#shown) return;
    const { layers, narrow, ...rest } = this.#shown;
    const low = (lane) => ({ ...lane, label: "", beside: lane.brief });
    this.parts.forEach(({ panel, content: { lanes, note } }, index) => {
      const laidOut = narrow ? { lanes: lanes.map(low), leftRem: EEG_MARGIN_REM } : { lanes };
      panel.show({ ...rest, ...laidOut, note, layers: index ? [] : layers }); // the spectrogram would cover them
    });
  }
}
