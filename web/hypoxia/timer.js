// The occlusion timer. Its state is the pipeline's, so every screen and every seek agree.

import { clockS } from "../core/beds.js";
import { el, setAttribute, setText, show } from "../core/dom.js";
import { MINUTE_S, formatDuration } from "../core/format.js";
import { currentVitals, state, watch } from "../core/state.js";
import { panelOf } from "./panel.js";

const OUTCOME_SHOWN_S = 5 * MINUTE_S;

/** `mark(text)` makes an event mark. */
export function occlusionTimer(scope, mark) {
  const bedId = scope.bed;
  const [time, words] = [el("span.timer-time"), el("span.timer-words", { role: "status" })];
  // The second half of a double click would release what the first has just begun.
  const button = el("button", { onclick: ({ detail }) => detail < 2 && mark(button.textContent.toLowerCase()) });
  const element = el("div.timer", button, time, words);

  function render() {
    const status = occlusionStatus(bedId);
    show(element, status.time || (panelOf(bedId, "occlusion") && state.beds.get(bedId).profile === "fetal-sheep"));
    setText(button, status.isRunning ? "Release" : "Occlusion");
    setText(time, status.time);
    setText(words, status.words);
    setAttribute(element, "data-phase", status.phase);
  }

  watch("panel vitals bed tick", render, scope);
  return element;
}

/** Of the latest occlusion: its `time`, its `phase` (idle, running or stop), and that in `words` and in `brief`. */
export function occlusionStatus(bedId) {
  const panel = panelOf(bedId, "occlusion");
  const occlusion = panel?.latest;
  const nowS = clockS(state.beds.get(bedId)) ?? 0;
  const isRunning = occlusion && !occlusion.released;
  const [phase, words, brief = words] = isRunning ? whileOccluded(panel, nowS, bedId) : afterRelease(panel, nowS);
  const lastedS = occlusion && Math.max(0, (isRunning ? nowS : occlusion.end_s) - occlusion.start_s);
  return { isRunning, phase, words, brief, time: occlusion ? formatDuration(Math.floor(lastedS)) : "" };
}

function whileOccluded(panel, nowS, bedId) {
  const criteria = {
    time: `${panel.longest_s / MINUTE_S} min`,
    pressure: `mean under ${panel.lowest_mean_mmhg} mmHg`,
    asystole: "asystole",
  };
  const met = Object.keys(panel.latest.met_s).map((criterion) => criteria[criterion]);
  if (met.length) return ["stop", `Stop: ${met.join(", ")}`, "Stop the occlusion"];
  if (nowS - panel.latest.start_s >= panel.longest_s) return ["stop", `Stop: ${criteria.time}`, "Stop the occlusion"];
  const [{ status }, vitals] = [state.beds.get(bedId), currentVitals(bedId)];
  if (status === "ended") return ["running", "Not released within the recording", "Occlusion"];
  if (status === "seeking") return ["running", "", "Occlusion"];
  if (!vitals) return ["stop", `No data: pressure and asystole are not watched. Stop at ${criteria.time}`, "Unwatched occlusion"];
  const blind = vitals.map_mmhg == null ? " (no pressure now)" : "";
  return ["running", `Stop at ${criteria.time}, ${criteria.pressure}${blind} or ${criteria.asystole}`, "Occlusion"];
}

function afterRelease(panel, nowS) {
  if (!panel?.latest) return ["idle", ""];
  const sinceS = Math.max(0, nowS - panel.latest.end_s);
  const ago = sinceS < MINUTE_S ? "Released" : `Released ${Math.floor(sinceS / MINUTE_S)} min ago`;
  if (sinceS > OUTCOME_SHOWN_S) return ["idle", ago];
  const leftS = Math.max(0, Math.ceil(panel.rise_within_s - sinceS));
  return {
    awaited: ["running", `${ago}: the rate should rise within ${leftS} s`],
    risen: ["idle", `${ago}: the rate has risen, or is within its limit`],
    not_risen: ["stop", `No rise of the rate ${panel.rise_within_s} s after release`],
    unknown: ["stop", `${ago}: no rate to judge the recovery by`],
  }[panel.latest.recovery];
}
