"""Follows the markers against the baseline, and raises `hypoxia`."""

from operator import itemgetter

from acquisition.frames import Frame, sample_index
from algorithms.hypoxia.changes import MINUTE_S
from algorithms.hypoxia.combined import COMBINED
from algorithms.hypoxia.markers import MARKERS, RATE, RISES
from monitor.analyses.hypoxia.assessment import Assessment
from monitor.analyses.hypoxia.baseline import BaselineTracker
from monitor.analyses.hypoxia.blocks import Block, BlockSource, Reading
from monitor.analyses.hypoxia.occlusion import OCCLUSION, disturbs
from monitor.analyses.hypoxia.settings import HYPOXIA
from monitor.analyses.hypoxia.st import SignalLoss, StEvents
from monitor.analyses.hypoxia.templates import picture
from monitor.analyses.hypoxia.trends import change_name, minute_name
from monitor.core.analysis import Context
from monitor.core.results import Json
from monitor.core.stage import Findings


class HypoxiaStage:
    """Without an ECG the rate is the only marker."""

    def __init__(self, context: Context) -> None:
        wiring, self._settings = context.wiring, HYPOXIA.of(context.profile)
        names = MARKERS if wiring.ecg else (RATE,)
        self._source = BlockSource(context)
        self._baselines = BaselineTracker(self._settings)
        self._condition = context.condition("hypoxia", recovery_s=self._settings.recovery_s, rediscovery_s=MINUTE_S)
        self._assessment = Assessment(names, self._settings, self._condition)
        self._markers = self._assessment.markers
        self._alarming_markers = [marker for marker in self._markers.values() if marker.threshold.alarm]
        self._st, self._loss = StEvents(self._settings.st), SignalLoss(has_ecg=bool(wiring.ecg))
        self._hindrance = ""  # why the last block could not be learned from
        self._started = False
        context.announce((minute_name(name), "") for name in names)
        context.announce((change_name(name), "") for name in names if name not in RISES)
        context.announce((name, "") for name in self._markers if name == COMBINED)
        context.announce(self._loss.trends)

    @property
    def is_alarm_near(self) -> bool:
        return not self._condition.active and any(marker.is_near for marker in self._alarming_markers)

    def process(self, frame: Frame, findings: Findings) -> None:
        baseline, is_first = self._baselines.baseline, not self._started
        if is_first:
            self._start(frame.start_s, findings)
        for instruction in findings.instructions:
            self._baselines.follow(instruction, frame.start_s, findings)
        if self._baselines.baseline is not baseline:
            self._compare_anew(frame.start_s, findings)
        found = self._source.blocks(frame, findings)
        blocks = [block for block in found if isinstance(block, Block)]
        blocks_known_s = {block.known_s for block in blocks}
        steps: list[tuple[float, Block | Reading | None]] = [(one.known_s, one) for one in found]
        seconds = range(sample_index(frame.start_s, 1), sample_index(frame.end_s, 1))
        steps += ((float(second), None) for second in seconds if second % MINUTE_S == 0)
        is_news = is_first
        for now_s, step in sorted(steps, key=itemgetter(0)):
            if isinstance(step, Reading):
                self._assessment.rate.read(step)
                if now_s in blocks_known_s or not self._assessment.rate.has_moved(step.time_s):
                    continue
                findings.trends += self._assessment.rate.add(step, self._baselines.baseline)
                self._judge(step, findings)
            elif step:
                self._take(step, findings)
            else:
                findings.trends += self._loss.report(now_s)
            is_news = True
        if average := next((block.average for block in reversed(blocks) if block.average), None):
            findings.panels["averaged_beat"] = picture(average)
        if self._baselines.baseline is not baseline:
            findings.panels["baseline_beat"] = self._baselines.baseline.beat or {}
        if is_news or self._baselines.baseline is not baseline:
            findings.panels["hypoxia"] = self._panel()

    def _start(self, now_s: float, findings: Findings) -> None:
        self._started = True
        self._loss.begin(now_s)
        findings.panels |= {"averaged_beat": {}, "baseline_beat": {}}

    def _compare_anew(self, now_s: float, findings: Findings) -> None:
        for marker in self._markers.values():
            marker.compare_with(self._baselines.baseline)
            findings.events += marker.judge(now_s, now_s)

    def _take(self, block: Block, findings: Findings) -> None:
        self._loss.add(block)
        findings.events += self._st.add(block)
        self._baselines.see(block)
        self._hindrance = self._hindrance_to_learning(block, findings)
        if not self._hindrance:
            is_calm = not self._condition.active and self._markers[RATE].side is None
            self._baselines.learn(block, findings, is_calm=is_calm)
        for name in block.values:
            findings.trends += self._markers[name].add(block, self._baselines.baseline)
        self._judge(block, findings)
        if alarm := self._condition.alarm:
            self._baselines.note_alarm(alarm.raised_s, block.time_s, findings)
        if self._baselines.trails:
            self._hindrance = self._hindrance or self._hindrance_to_trailing(block)
            if not self._hindrance:
                self._baselines.trail(block, findings)

    def _judge(self, step: Block | Reading, findings: Findings) -> None:
        age_s = self._baselines.baseline.age_s(step.time_s) or 0.0
        remark = f"The baseline is stale: {age_s / 3600:.1f} hours old" if age_s > self._settings.stale_s else ""
        self._assessment.judge(step.time_s, step.known_s, findings, remark)

    def _hindrance_to_trailing(self, block: Block) -> str:
        if self._condition.active or self._assessment.alarming:
            return "crossing"
        return "recovery" if self._baselines.is_recovering(block.time_s) else ""

    def _hindrance_to_learning(self, block: Block, findings: Findings) -> str:
        if disturbs(findings.last_kept(OCCLUSION), block.time_s):
            return "occlusion"
        rate_bpm, limits = block.values[RATE], findings.limits
        return "" if (limits.rate_low_bpm or 0) <= rate_bpm <= (limits.rate_high_bpm or rate_bpm) else "rate"

    def _panel(self) -> Json:
        alarm = self._condition.alarm
        return {
            "markers": [marker.described() for marker in self._markers.values()],
            "baseline": self._baselines.baseline.model_dump(mode="json", exclude={"beat"}),
            "trails": self._baselines.trails,
            "stale_s": self._settings.stale_s,
            "learned_share": self._baselines.learned_s / self._settings.learning_s,
            "hindrance": self._hindrance,
            "alarm": alarm and {"raised_s": alarm.raised_s, "detail": alarm.detail},
            "caveat": self._settings.caveat,
            "st_events": self._st.standing,
            "loss_percent": dict(self._loss.total_percent),
        }
