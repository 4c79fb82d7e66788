"""The running beds of one server, and the subjects who come and go."""

import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial

from acquisition.lsl import LslSource
from acquisition.recording import Recording
from acquisition.replay import Replay
from acquisition.simulator import Simulation
from monitor.analyses.built_in import BUILT_IN
from monitor.analyses.plugins import load_catalogue
from monitor.core.catalogue import catalogue_of
from monitor.core.instructions import SIGNALS
from monitor.core.processes import core_count
from monitor.runtime.analyst.analysts import Analyst, SecondProcess
from monitor.runtime.bed import Bed, BedSetup
from monitor.runtime.claim import claim_bed, is_claimed
from monitor.runtime.idle import FailedBed, UnattendedBed, VacantBed
from monitor.runtime.live import LiveBed
from monitor.runtime.log_writer import LogWriter
from monitor.runtime.outbox import Screens
from monitor.runtime.outlets import Outlets
from monitor.runtime.plans import BedPlan, LivePlan, ReplayPlan, WardPlan
from monitor.runtime.replayed import ReplayedBed
from monitor.runtime.stay_signals import usable_labels
from monitor.runtime.stays import Stay, Stays, new_run
from monitor.runtime.warm_up import warm_up
from monitor.runtime.watchdog import Watchdog
from monitor.storage.alarms import end_stay
from monitor.storage.disk import Storage
from monitor.storage.recorder import Recorder
from monitor.storage.resilient import WardDatabase
from monitor.storage.runs import Run, Subject, add_run, find_run, log
from monitor.storage.signals import open_signals, signals_entry
from monitor.storage.unsaved import Unsaved
from monitor.storage.worker import Worker
from perimon_errors import InputError

ROUND_EVERY_S = 1.0
# A restart leaves a gap, also where the wall clock has been set back or the sender runs ahead of it.
SHORTEST_RESTART_S = 1.0
MOST_BEDS_IN_ONE_PROCESS = 24  # a second costs 250 MB, and lets another core share the work


class Ward:
    def __init__(
        self, plan: WardPlan, database: WardDatabase, screens: Screens, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.plan, self.database = plan, database
        self.catalogue = load_catalogue(plan.plugins)
        self.storage = Storage(database.path.parent, plan.recording)
        self.writer = LogWriter(database, clock)
        self.beds: dict[str, Bed] = {}
        self._screens, self._clock = screens, clock
        self._stays = Stays(database, self.writer)
        self._outlets = Outlets()
        self._second_process: SecondProcess | None = None
        self._watchdog = Watchdog(lambda: self.beds.values())
        self._rounds = Worker("ward's round", self.make_round, ROUND_EVERY_S)
        self._told_replacements: dict[str, int] = {}  # by bed
        self._live_plans: dict[str, LivePlan] = {}
        self._claims: dict[str, sqlite3.Connection] = {}
        self._lock = threading.RLock()  # for changes to `beds`

    def start(self) -> None:
        for part in (self.storage, self.writer, self._watchdog, self._rounds):
            part.start()
        for plan in self.plan.beds:
            self.add(plan)

    def show_unattended_stays(self) -> None:
        """Once all beds are there: a stay that none of them goes on with must not stay open unseen."""
        with self._lock:
            for bed_id in self._stays.unattended_beds(self.beds):
                profile = self.catalogue.profile()
                if not is_claimed(self.database.path.parent, bed_id) and (
                    stay := self._stays.unattended(bed_id, profile)
                ):
                    run = stay.logbook.run
                    setup = BedSetup(bed_id, bed_id, "lsl", run.source, self.catalogue.profile(run.profile_name))
                    bed = UnattendedBed(setup, stay.logbook, self.writer, self._screens, self._clock)
                    bed.restore(stay.history)
                    self._place(bed)

    def add(self, plan: BedPlan, user: str | None = None) -> None:
        """It takes the place of any bed with its id. A stay goes on if both are live, as it does over a restart."""
        bed_id = plan.setup.id
        warm_up.start()
        with self._lock:
            handed_over, is_edited = None, bed_id in self.beds
            if is_edited:
                # Whoever lies in a bed that has failed is still there when it has been mended.
                handed_over = self._stop(bed_id, user, stay_goes_on=not isinstance(plan, ReplayPlan))
            if isinstance(plan, LivePlan):
                if bed_id not in self._claims:
                    self._claims[bed_id] = claim_bed(self.database.path.parent, bed_id)
                self._place(self._live_bed(plan, self._stays.resume(plan.setup, handed_over, is_edited=is_edited)))
                self._live_plans[bed_id] = plan
            elif isinstance(plan, ReplayPlan):
                self._place(self._replayed_bed(plan))
            else:
                # Its alarm needs a run, but none that a live bed would later take for its subject's stay.
                logbook = self._stays.new(replace(plan.setup, kind="replay"))
                self._place(FailedBed(plan.setup, plan.cause, logbook, self.writer, self._screens))

    def remove(self, bed_id: str, user: str | None) -> None:
        """Its subject is discharged. All its data stay."""
        with self._lock:
            self._stop(bed_id, user, stay_goes_on=False)
            self._take_away(bed_id)

    def admit(self, bed_id: str, subject: Subject, user: str | None) -> None:
        """Whoever was in the bed is discharged. The new subject gets none of their data, limits or baselines."""
        with self._lock:
            plan = self._live_plan(bed_id)
            run = self._end_stay(self.beds[bed_id], user, new_run(plan.setup, subject), subject.in_words())
            self._place(self._live_bed(plan, Stay(self._stays.logbook_of(run, plan.setup.profile))))

    def discharge(self, bed_id: str, user: str | None) -> None:
        with self._lock:
            if isinstance(self.beds[bed_id], UnattendedBed):
                self._end_stay(self.beds[bed_id], user)
                self._take_away(bed_id)
            else:
                plan = self._live_plan(bed_id)
                run = self._end_stay(self.beds[bed_id], user)
                self._place(self._live_bed(plan, Stay(self._stays.logbook_of(run, plan.setup.profile, is_stored=True))))

    def make_round(self) -> None:
        """Tell the beds of a database that was replaced, and let go of stays that another server has taken up."""
        replacements = self.database.replacements
        with self._lock:
            for bed_id, bed in self.beds.items():
                if self._told_replacements.get(bed_id, 0) < len(replacements):
                    self._told_replacements[bed_id] = len(replacements)
                    bed.notify("database_replaced", replacements[-1])
                if isinstance(bed, UnattendedBed) and is_claimed(self.database.path.parent, bed_id):
                    self.writer.release(bed.logbook)
                    bed.stop()
                    self._take_away(bed_id)

    def open_signals(self, run_id: str) -> Recording:
        """A run's samples as they are on disk now, or an InputError that says why there are none."""
        return self.signals_opener(run_id)()

    def signals_opener(self, run_id: str) -> Callable[[], Recording]:
        """`open_signals` in a form that another process can be given."""
        for bed in self.beds.values():
            if bed.run.id == run_id and isinstance(bed, ReplayedBed) and isinstance(bed.replay.recording, Simulation):
                made, duration_s = bed.replay.recording, max(bed.position_s, 1)
                return partial(Simulation, made.scenario, seed=made.seed, duration_s=duration_s, rate_hz=made.rate_hz)
        with self.database.reading() as connection:
            run = find_run(connection, run_id)
        return partial(open_signals, run.signals if run else None, self.database.path.parent)

    def close(self) -> None:
        self._watchdog.close()
        self._rounds.close()
        with self._lock:
            for bed in self.beds.values():
                bed.stop()
            self.writer.close()
            for claim in self._claims.values():
                claim.close()
        if self._second_process:
            self._second_process.close()
        self._outlets.close()
        self.storage.close()

    def _live_plan(self, bed_id: str) -> LivePlan:
        if bed_id not in self._live_plans:
            name = self.beds[bed_id].setup.name
            raise InputError(f"{name} is not live, so nobody can be admitted to it or discharged from it.")
        return self._live_plans[bed_id]

    def _end_stay(self, bed: Bed, user: str | None, following: Run | None = None, admitted: str = "") -> Run:
        """It is on disk before the bed stops, so a refusal changes nothing. Returns the run that the bed now has."""
        with bed.acting:
            with bed.logbook.transaction() as connection:
                end_stay(connection, bed.run.id, bed.position_s, user)
                if following:
                    add_run(connection, following, bed.setup.profile)
                    log(connection, following.id, 0.0, "admit", user=user, detail=admitted)
            bed.logbook.end()
        bed.stop()
        return following or bed.run

    def _stop(self, bed_id: str, user: str | None, *, stay_goes_on: bool) -> Unsaved | None:
        """Returns what a stay that goes on has not been able to save."""
        bed, was_live = self.beds[bed_id], self._live_plans.pop(bed_id, None) is not None
        if not (was_live and stay_goes_on):
            with suppress(sqlite3.Error), bed.logbook.transaction() as connection:
                end_stay(connection, bed.run.id, bed.position_s, user)
            bed.logbook.end()  # which is written later, if the database has failed
        bed.stop()
        if bed.run.ended_at:
            return None
        with suppress(sqlite3.Error):
            bed.logbook.save()
        self.writer.release(bed.logbook)
        return bed.logbook.unsaved()

    def _take_away(self, bed_id: str) -> None:
        self.beds = {key: bed for key, bed in self.beds.items() if key != bed_id}
        self._screens.remove(bed_id)
        self._outlets.remove(bed_id)
        if claim := self._claims.pop(bed_id, None):
            claim.close()

    def _place(self, bed: Bed) -> None:
        self.beds = {**self.beds, bed.setup.id: bed}  # a new dict, since requests may be going through the old one
        bed.start()

    def _live_bed(self, plan: LivePlan, stay: Stay) -> Bed:
        logbook, run = stay.logbook, stay.logbook.run
        if run.ended_at:
            return VacantBed(plan.setup, logbook, self.writer, self._screens, self._clock)
        folder = self.storage.folder_of(run)
        recorder = Recorder(self.storage, folder, self._clock)
        if piece := recorder.last_piece():
            logbook.amend(reached_s=max(run.reached_s, piece.end_s))
        if self.plan.recording.enabled:
            logbook.amend(signals=signals_entry(folder.relative_to(self.database.path.parent)))
        not_before_s = logbook.run.reached_s + SHORTEST_RESTART_S if logbook.run.reached_s else 0.0
        source = LslSource(plan.queries, plan.options, origin=run.clock_origin, not_before_s=not_before_s)
        analyst = self._analyst_for(plan.setup)
        bed = LiveBed(
            plan.setup, source, plan.options, recorder, logbook, self.writer, self._screens, self._clock, analyst
        )
        if piece and SIGNALS not in run.kept:  # version 1 did not keep them
            bed.signals.expect(usable_labels(piece.channels))
        if self.plan.lsl_outlets:
            bed.on_results = self._outlets.listener(plan.setup.id, source.stamp_of)
        bed.restore(stay.history)
        for notice in stay.notices:
            bed.notify(*notice)
        return bed

    def _analyst_for(self, setup: BedSetup) -> Analyst:
        """A plug-in stays in this process, where one that hangs stops only its own bed."""
        is_large = max(len(self.plan.beds), len({*self.beds, setup.id})) > MOST_BEDS_IN_ONE_PROCESS
        if not is_large or core_count() == 1 or catalogue_of(setup.profile) is not BUILT_IN:
            return Analyst()
        self._second_process = self._second_process or SecondProcess()
        return self._second_process

    def _replayed_bed(self, plan: ReplayPlan) -> Bed:
        simulated = plan.setup.kind == "simulation"
        origin = datetime.now(UTC) - timedelta(seconds=plan.start_s) if simulated else plan.recording.started_at
        logbook = self._stays.new(plan.setup)
        logbook.amend(clock_origin=origin, signals=plan.signals)
        bed = ReplayedBed(
            plan.setup,
            Replay(plan.recording, plan.speed),
            plan.script,
            logbook,
            self.writer,
            self._screens,
            cache=plan.cache,
        )
        if self.plan.lsl_outlets:
            bed.on_results = self._outlets.replay_listener(plan.setup.id, bed.replay)
        if plan.start_s:
            bed.goes_after = next(
                (each for each in reversed(self.beds.values()) if isinstance(each, ReplayedBed)), None
            )
            bed.control(seek_s=plan.start_s)
        return bed
