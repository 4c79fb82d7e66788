// A run's CTG, in review and on paper.

import { MARGIN_REM } from "../chart/drawing.js";
import { laneChart } from "../chart/lanes.js";
import { paperChart, paperMarginsMm, paperPlotMm } from "../chart/paper.js";
import { get } from "../core/api.js";
import { el, setAttribute, setText, show } from "../core/dom.js";
import { bedClock } from "../core/format.js";
import { on } from "../core/state.js";
import { runPath } from "../review/links.js";
import { latestOnly } from "../review/loading.js";
import { timelineLayers, windowLayer } from "../review/marks.js";
import { Panel } from "../review/panel.js";
import { fitted, lengthS, spansOf } from "../review/view.js";
import { fullTime, whoseName } from "../review/words.js";
import { CTG_HEIGHT_MM, CTG_TRENDS, ctgLanes, isLabour } from "./lanes.js";
import { cmPerMin, paperS, speedChoice } from "./speed.js";

const MOST_POINTS = 10_000;
const SPARE_S = 60; // so that the baseline reaches the edges
const MOST_ROWS = 100;

/** Hours come whole. Days are thinned to a lowest and a highest value for each pixel, since more are slow to draw. */
async function loadCtg(runId, [startS, endS], pixels = MOST_POINTS) {
  const points = endS - startS <= MOST_POINTS ? MOST_POINTS : Math.min(2 * pixels, MOST_POINTS);
  const span = [["start_s", Math.max(0, startS - SPARE_S)], ["end_s", endS + SPARE_S], ["points", points]];
  const loaded = await get(runPath(runId, "trends"), [...span, ...CTG_TRENDS.map((name) => ["name", name])]);
  return Object.fromEntries(loaded.map((series) => [series.name, series]));
}

/** At paper speed around a shorter view; a longer one is squeezed in. `pageS()` is the time across at that speed. */
export class CtgPanel {
  #pageS;

  constructor(gestures, pageS) {
    this.#pageS = pageS;
    this.panel = new Panel("ctg", "Cardiotocogram", gestures);
    this.note = el("span.problem");
    this.element = el("div.review-ctg", el("div.ctg-tools", this.note, speedChoice()), this.panel.element);
  }

  load(run, view, pixels) {
    return loadCtg(run.id, this.#spanS(run, view), pixels);
  }

  /** `series` is what `load` gave. The rest is as a `Panel` takes it. */
  show(run, view, series, rest) {
    show(this.element, isLabour(run));
    if (!isLabour(run)) return;
    const [spanS, { widthS }] = [this.#spanS(run, view), fitted(view, run)];
    const above = widthS < Math.min(this.#pageS(), lengthS(run)) - 1 ? [windowLayer(spansOf(view, run).shownS)] : [];
    setText(this.note, widthS > this.#pageS() + 1 ? "Not at paper speed. Choose a speed for that." : "");
    this.panel.show({ ...rest, spanS, above, lanes: ctgLanes(series, { ...rest, spanS }), note: "" });
  }

  #spanS(run, view) {
    const [{ centreS, widthS }, pageS] = [fitted(view, run), this.#pageS()];
    const startS = Math.max(0, Math.min(centreS - pageS / 2, lengthS(run) - pageS));
    return widthS > pageS + 1 ? spansOf(view, run).shownS : [startS, startS + pageS];
  }
}

/** For a report: the spans in rows of true size, with the alarms and marks. The choice of speed is not printed. */
export async function ctgSection(run, spansS, timeline, signal) {
  const [title, rows] = [el("h2"), el("div")];
  const section = el("section.report-ctg", title, el("div.ctg-tools", speedChoice()), rows);
  const load = async () => {
    setAttribute(section, "aria-busy", true);
    return printedRows(run, spansS, timeline);
  };
  const use = (figures) => {
    setText(title, `Cardiotocogram, ${cmPerMin()} cm a minute when printed on A4 at full size`);
    rows.replaceChildren(...figures);
    setAttribute(section, "aria-busy", false);
  };
  const fail = (error) => use([el("p.why", `The cardiotocogram could not be drawn. ${error.message}`)]);
  const redraw = latestOnly({ load, use, fail, signal });
  on("ctg-speed", redraw, { signal });
  await redraw();
  return section;
}

async function printedRows(run, spansS, timeline) {
  const [clock, rowS] = [bedClock(run.clock_origin), paperS(paperPlotMm(MARGIN_REM.left))];
  const starts = ([startS, endS]) =>
    Array.from({ length: Math.ceil((endS - startS) / rowS) }, (_, row) => startS + row * rowS);
  const startsS = spansS.flatMap(starts);
  const layers = timelineLayers(timeline, { run, labelled: true });
  const tooMany = `Only the last ${MOST_ROWS} rows follow. Choose a shorter span for the others.`;
  const figures = startsS.length > MOST_ROWS ? [el("p.why", tooMany)] : [];
  for (const startS of startsS.slice(-MOST_ROWS)) {
    const spanS = [startS, startS + rowS];
    const [rate, uterus] = ctgLanes(await loadCtg(run.id, spanS), { spanS, clock });
    const named = { ...rate, label: `${whoseName(run)} · ${rate.label}` }; // since pages come apart
    const content = laneChart({ spanS, clock, lanes: [named, uterus], layers });
    const label = `Cardiotocogram from ${fullTime(clock, startS)}`;
    figures.push(el("figure.course", paperChart(content, { label, heightMm: CTG_HEIGHT_MM + paperMarginsMm })));
  }
  return figures;
}
