// Any past moment of a run, from a week across down to one beat: trends, and waveforms once the span is short enough.

import { MARGIN_REM, PX_PER_MM } from "../chart/drawing.js";
import { chosenTrends } from "../chart/trend-picker.js";
import { get } from "../core/api.js";
import { remPx } from "../core/canvas.js";
import { el, setAttribute, setText, show } from "../core/dom.js";
import { bedClock } from "../core/format.js";
import { declare, on } from "../core/state.js";
import { aeegCount } from "../eeg/past-aeeg.js";
import { pageS } from "../eeg/settings.js";
import { CTG_ROLES, isLabour, showsOnCtg } from "../labour/lanes.js";
import { CtgPanel } from "../labour/past.js";
import { acrossS } from "../labour/speed.js";
import { AROUND_S, AeegPanels } from "./aeeg-panels.js";
import { showExports } from "./exports.js";
import { momentLink, runPath } from "./links.js";
import { latestOnly } from "./loading.js";
import { labelLane, timelineLayers, windowLayer } from "./marks.js";
import { showMissed } from "./missed.js";
import { Panel } from "./panel.js";
import { printOnPaper } from "./printing.js";
import { trendLanes, trendsToShow } from "./trend-lanes.js";
import { fitted, lengthS, spansOf, zoomed } from "./view.js";
import { viewerTools } from "./viewer-tools.js";
import { ALARM_AT_SHARE, EEG_MARGIN_REM, loadWaves, widthOf } from "./wave-lanes.js";
import { LABEL_WEIGHT, NO_WAVES, WavesPanel } from "./waves-panel.js";
import { fullTime, whoseName } from "./words.js";

const POINTS = { least: 800, most: 2000 };
const SCROLL_SHARE = 0.25;
const ADDRESS_DELAY_MS = 300; // browsers limit how often it may change
const MARKED_BEFORE_S = 60; // a seizure starts before its alarm
const MANY_DERIVATIONS = 5; // a run with so many opens on its EEG
const NOTHING = { trends: [], timeline: null, ctg: {} };

export class Viewer {
  #runId = null;
  #run = null;
  #view = { centreS: 0, widthS: 0 };
  #alarm = null;
  #role = null;
  #selection = null;
  #loaded = NOTHING;
  #wholeTimeline = null;
  #addressTimer = null;
  #isUnmoved = false; // since it was opened
  #afresh = true; // what comes next is no further page of what is shown

  constructor({ signal, onAlarm, onAddress }) {
    Object.assign(this, { signal, onAlarm, onAddress });
    const gestures = {
      signal,
      onPick: (timeS) => this.#move({ centreS: timeS }),
      onSelect: (spanS) => this.#select(spanS),
      onZoom: (direction, timeS) => this.#zoom(direction, timeS),
      onScroll: (share) => this.#scroll(share),
    };
    this.overview = new Panel("overview", "The whole run", { ...gestures, onPick: (...at) => this.#pickAlarm(...at) });
    this.trends = new Panel("trends", "Trends", gestures);
    this.aeeg = new AeegPanels({ ...gestures, onPick: (timeS) => this.#openRawEeg(timeS) });
    this.ctg = new CtgPanel(gestures, () => acrossS(this.element));
    this.waves = new WavesPanel(gestures);
    this.message = el("p.empty", "Loading…");
    this.tools = viewerTools({
      onScroll: (direction) => this.#scroll(direction * SCROLL_SHARE),
      onZoom: (direction) => this.#zoom(direction),
      onChange: (changes) => this.#move(changes),
      onMissed: () => this.#markMissed(),
      onExport: () => this.#export(),
      calipersButton: this.waves.calipersButton,
      signal,
    });
    const parts = [this.tools, this.overview, this.trends, this.aeeg, this.ctg].map(({ element }) => element);
    this.body = el("div.viewer-body", { hidden: "" }, parts, this.waves.elements);
    this.element = el("section.viewer", { "aria-label": "Signals" }, this.message, this.body);
    const fail = (error) => this.say(error.message);
    this.load = latestOnly({ load: () => this.#fetch(), use: (loaded) => this.#use(loaded), fail, signal });
    on("eeg-settings", ({ names }) => this.#run && this.#followSettings(names), { signal });
    printOnPaper(() => this.#run && this.#printed(), signal);
    addEventListener("resize", () => this.#run && isLabour(this.#run) && this.#refresh(), { signal });
    on("ctg-speed", () => this.#run && this.#move({ widthS: acrossS(this.element) }), { signal });
  }

  commands() {
    const ready = (run) => () => this.#run && run();
    return [
      { keys: ["ArrowLeft"], does: "Earlier", run: () => this.#scroll(-SCROLL_SHARE), repeats: true },
      { keys: ["ArrowRight"], does: "Later", run: () => this.#scroll(SCROLL_SHARE), repeats: true },
      { keys: ["PageUp"], does: "A page earlier", run: () => this.#scroll(-1), repeats: true },
      { keys: ["PageDown"], does: "A page later", run: () => this.#scroll(1), repeats: true },
      { keys: ["+", "="], does: "Zoom in, on the selection if there is one", run: () => this.#zoom(-1) },
      { keys: ["-"], does: "Zoom out", run: () => this.#zoom(1) },
      { keys: ["w"], does: "The whole run", run: () => this.#move({ widthS: Infinity }) },
      { keys: ["c"], does: "Calipers: a drag measures", run: () => this.waves.measure() },
      { keys: ["Escape"], does: "Drop the selection and the calipers", run: () => this.#drop() },
      { keys: ["m"], does: "Mark a missed event", run: () => this.#markMissed() },
      { keys: ["e"], does: "Export or print", run: () => this.#export() },
    ].map((command) => ({ ...command, run: ready(command.run) }));
  }

  showRun(runId) {
    this.#open(runId, { centreS: 0, widthS: Infinity }, null, null);
  }

  showMoment(runId, timeS, role = null) {
    this.#open(runId, { centreS: timeS, widthS: this.#widthFor(role) }, null, role);
  }

  showAlarm(alarm) {
    const [role, widthS] = [alarm.role ?? "ecg", this.#widthFor(alarm.role)];
    this.#open(alarm.run, { centreS: alarm.raised_s - (ALARM_AT_SHARE - 0.5) * widthS, widthS }, alarm, role);
  }

  say(text) {
    setText(this.message, text);
    show(this.message, true);
    show(this.body, false);
  }

  #open(runId, view, alarm, role) {
    if (runId !== this.#runId) {
      [this.#runId, this.#run, this.#loaded, this.#wholeTimeline] = [runId, null, NOTHING, null];
      this.waves.use(NO_WAVES, runId, true);
      this.say("Loading…"); // never one subject's signals under another's alarm
    }
    [this.#view, this.#alarm, this.#role, this.#selection] = [view, alarm, role, null];
    this.#afresh = this.#isUnmoved = true;
    clearTimeout(this.#addressTimer);
    this.#refresh();
  }

  #widthFor(role) {
    if (role !== "eeg") return widthOf(role);
    const marginsPx = ((EEG_MARGIN_REM + MARGIN_REM.right) * remPx()) / devicePixelRatio;
    return pageS((this.element.clientWidth - marginsPx) / PX_PER_MM);
  }

  #firstRole(run = this.#run) {
    return this.#role ?? (aeegCount(run) >= MANY_DERIVATIONS ? "eeg" : null);
  }

  #openRawEeg(timeS) {
    [this.#role, this.#afresh] = ["eeg", true];
    this.#move({ centreS: timeS, widthS: this.#widthFor("eeg") });
  }

  #followSettings(names) {
    this.#afresh = true;
    if (names.includes("speed")) this.#move({ widthS: this.#widthFor("eeg") });
    else this.#refresh();
  }

  #drop() {
    this.waves.measure(false);
    this.#select(null);
  }

  #move(changes) {
    this.#view = fitted({ ...fitted(this.#view, this.#run), ...changes }, this.#run);
    this.#refresh();
    clearTimeout(this.#addressTimer);
    const address = momentLink(this.#runId, this.#view.centreS, this.#role);
    if (!this.#alarm) this.#addressTimer = setTimeout(() => this.onAddress(address), ADDRESS_DELAY_MS);
  }

  #scroll(share) {
    const { centreS, widthS } = fitted(this.#view, this.#run);
    this.#move({ centreS: centreS + share * widthS });
  }

  #zoom(direction, timeS) {
    const [{ centreS, widthS }, selection] = [fitted(this.#view, this.#run), this.#selection];
    if (selection && direction < 0 && selection[1] - selection[0] < widthS) {
      this.#selection = null;
      return this.#move({ centreS: (selection[0] + selection[1]) / 2, widthS: selection[1] - selection[0] });
    }
    const alarmInView = Math.abs(this.#alarm?.raised_s - centreS) < widthS / 2;
    return this.#move(zoomed({ centreS, widthS }, direction, timeS ?? (alarmInView ? this.#alarm.raised_s : centreS)));
  }

  #select(spanS) {
    this.#selection = spanS;
    this.#draw();
  }

  #pickAlarm(timeS, reachS) {
    const near = this.#wholeTimeline?.alarms.find((alarm) => Math.abs(alarm.raised_s - timeS) <= reachS);
    return near ? this.onAlarm(near) : this.#move({ centreS: timeS });
  }

  /** What a mark or an export is about. */
  #subject() {
    const spanS = this.#selection ?? spansOf(this.#view, this.#run).shownS;
    return { run: this.#run, spanS, signal: this.signal };
  }

  #markMissed() {
    const onChange = () => {
      this.#wholeTimeline = this.#selection = null;
      this.#refresh();
    };
    showMissed({ ...this.#subject(), name: this.#firstRole() === "eeg" ? "seizure" : this.#alarm?.name, onChange });
  }

  #export() {
    showExports(this.#subject());
  }

  #printed() {
    const [run, clock] = [this.#run, bedClock(this.#run.clock_origin)];
    const [from, until] = spansOf(this.#view, run).shownS.map((timeS) => fullTime(clock, timeS));
    const facts = `${from} to ${until} · ${run.source} · Perimon: research software, not a medical device`;
    return { title: whoseName(run), facts, panels: [this.trends, this.aeeg.printable, this.waves.panel] };
  }

  #refresh() {
    setAttribute(this.element, "aria-busy", true);
    this.#draw();
    this.load();
  }

  async #fetch() {
    const runId = this.#runId;
    const run = await get(runPath(runId)); // a live one has grown meanwhile
    declare(run.declared);
    this.#openOnCtg(run);
    const { shownS, trendsS, narrow } = spansOf(this.#view, run);
    // On opening, beside the other requests and not after them.
    if (!this.#run && this.#showsAeeg(run, narrow)) this.aeeg.load(run, shownS, narrow);
    const span = ([startS, endS]) => [["start_s", startS], ["end_s", endS]];
    const names = this.#trendGroups(run, narrow).flatMap((group) => group.names.map((name) => ["name", name]));
    const pixels = Math.min(Math.max(this.element.clientWidth, POINTS.least), POINTS.most);
    const timelineOf = (...spanS) => get(runPath(runId, "timeline"), ...spanS);
    const whole = (run.reached_s === this.#run?.reached_s && this.#wholeTimeline) || timelineOf();
    const [waves, trends, timeline, wholeTimeline, ctg] = await Promise.all([
      narrow ? loadWaves(runId, shownS, 2 * pixels, this.#alarm) : NO_WAVES,
      names.length ? get(runPath(runId, "trends"), [...span(trendsS), ...names, ["points", pixels]]) : [],
      trendsS[1] - trendsS[0] < run.reached_s ? timelineOf(span(trendsS)) : whole,
      whole,
      isLabour(run) ? this.ctg.load(run, this.#view, pixels) : {},
    ]);
    const others = waves.others.filter(({ role }) => !(isLabour(run) && CTG_ROLES.includes(role)));
    return { run, wholeTimeline, waves: { ...waves, others }, loaded: { trends, timeline, traces: others, ctg } };
  }

  /** Only the run tells whether it is a labour's, so the width of a page of CTG is set once that has come. */
  #openOnCtg(run) {
    const [isNew, alarm, widthS] = [this.#isUnmoved, this.#alarm, acrossS(this.element)];
    this.#isUnmoved = false;
    if (!isNew || this.#view.widthS === Infinity || !showsOnCtg(run, alarm ?? { role: this.#role ?? "fhr" })) return;
    this.#view = { centreS: alarm ? alarm.raised_s - (ALARM_AT_SHARE - 0.5) * widthS : this.#view.centreS, widthS };
  }

  #use({ run, wholeTimeline, waves, loaded }) {
    [this.#run, this.#wholeTimeline, this.#loaded] = [run, wholeTimeline, loaded];
    this.waves.use(waves, run.id, this.#afresh);
    this.#afresh = false;
    show(this.message, false);
    show(this.body, true);
    setAttribute(this.element, "aria-busy", false);
    this.#draw();
  }

  #trendGroups(run, narrow) {
    const chosen = chosenTrends(run.bed);
    const groups = trendsToShow(run, { role: this.#role, alarm: this.#alarm, chosen, few: narrow });
    if (isLabour(run)) return groups.filter(({ names }) => !names.includes("hr_bpm")); // the CTG has the rate
    if (!this.#showsAeeg(run, narrow)) return groups;
    // The aEEG has the seizure probability, and beside raw EEG it takes the place of the usual trends.
    const isWanted = (name) =>
      chosen.includes(name) || (name !== "seizure_probability" && (!narrow || name === this.#alarm?.trend));
    return groups.filter(({ names }) => names.some(isWanted));
  }

  #showsAeeg(run, narrow) {
    return aeegCount(run) > 0 && (!narrow || this.#firstRole(run) === "eeg");
  }

  /** Those whose derivations are marked. */
  #alarmsAt([startS, endS]) {
    const touches = (alarm) => alarm.raised_s - MARKED_BEFORE_S <= endS && (alarm.cleared_s ?? Infinity) >= startS;
    return (this.#loaded.timeline?.alarms ?? []).filter(touches);
  }

  #draw() {
    const [run, { trends, timeline }] = [this.#run, this.#loaded];
    if (!run) return;
    const clock = bedClock(run.clock_origin);
    const { shownS, trendsS, narrow } = spansOf(this.#view, run);
    const marks = (of, labelled) => timelineLayers(of, { run, chosen: this.#alarm, labelled });
    const shared = { clock, selection: this.#selection };
    const frame = windowLayer(shownS);
    const lanes = trendLanes(this.#trendGroups(run, narrow), trends, this.#alarm, this.#loaded.traces);
    const tooMany = this.#wholeTimeline?.complete === false ? "Only the first events are shown here." : "";
    const whole = [...marks(this.#wholeTimeline, false), frame];
    this.overview.show({ ...shared, spanS: [0, lengthS(run)], lanes: [], layers: whole, note: tooMany });
    const trendRows = narrow ? lanes : [...lanes, labelLane(LABEL_WEIGHT)];
    const around = [...marks(timeline, !narrow), ...(narrow ? [frame] : [])];
    const noTrends = lanes.length ? "" : "No trends.";
    this.trends.show({ ...shared, spanS: trendsS, lanes: trendRows, layers: around, note: noTrends });
    const withAeeg = this.#showsAeeg(run, narrow);
    show(this.trends.element, lanes.length || !(withAeeg || isLabour(run)));
    show(this.overview.element, !(withAeeg && narrow && lengthS(run) <= AROUND_S)); // the aEEG is one then
    show(this.aeeg.element, withAeeg);
    const underAeeg = marks(narrow ? this.#wholeTimeline : timeline, false);
    if (withAeeg) this.aeeg.show(run, shownS, narrow, { ...shared, layers: underAeeg });
    this.ctg.show(run, this.#view, this.#loaded.ctg, { ...shared, layers: marks(this.#wholeTimeline, true) });
    const visible = narrow && !(isLabour(run) && this.waves.isEmpty);
    const subject = { visible, runId: run.id, role: this.#firstRole(), alarms: this.#alarmsAt(shownS) };
    this.waves.show({ ...shared, ...subject, spanS: shownS, layers: marks(timeline, true) });
    setAttribute(this.body, "data-narrow", narrow);
    this.tools.show(run, shownS, this.#selection);
  }
}
