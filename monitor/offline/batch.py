"""Recordings into folders of tables: side by side, and without doing again what is already there."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from acquisition.channels import ChannelOptions
from acquisition.formats import open_recording
from monitor.analyses.catalogue import ProfileChoice
from monitor.analyses.plugins import load_catalogue
from monitor.core.garbage import collecting_seldom, keep_freed_memory
from monitor.core.processes import core_count
from monitor.offline.analysis import failure_warnings, usual_chunk_s
from monitor.offline.resuming import write_tables
from monitor.offline.workers import Lost, in_workers
from monitor.storage.cache import Cache
from monitor.storage.fingerprint import fingerprint, table_digests
from monitor.storage.manifest import Receipt, read_manifest, write_manifest
from monitor.storage.replacement import replacing_together
from monitor.storage.script import Script
from monitor.storage.tables import COLUMNS
from perimon_errors import InputError


@dataclass(frozen=True)
class Job:
    path: Path
    options: ChannelOptions
    choice: ProfileChoice
    folder: Path  # its own: no two jobs may share one


@dataclass(frozen=True)
class Outcome:
    job: Job
    error: InputError | None = None  # if None, the job's folder holds whole tables
    warnings: Sequence[str] = ()
    duration_s: float = 0.0
    receipt: Receipt | None = None
    kept: bool = False  # the tables were there already
    assumed_profile: str | None = field(default=None, compare=False)  # of a fresh analysis for which none was named


def analyse_all(
    jobs: Sequence[Job],
    *,
    workers: int | None = None,
    force: bool = False,
    chunk_s: float | None = None,
    on_progress: Callable[[float], None] = lambda _recordings_done: None,
    on_warning: Callable[[Job, str], None] = lambda _job, _warning: None,
) -> Generator[Outcome, None, None]:
    """An outcome for each job, in their order. Closing the generator stops the work.

    Progress runs from 0 to the number of jobs. A single job runs in this process, and warns before it starts.
    """
    kept = [None if force else _kept(job) for job in jobs]
    if len(jobs) == 1 and not kept[0]:
        yield _analyse(jobs[0], on_progress, chunk_s, force, partial(on_warning, jobs[0]))
        return
    to_do = [job for job, outcome in zip(jobs, kept, strict=True) if not outcome]
    work, kept_count = partial(_analyse, chunk_s=chunk_s, force=force), len(jobs) - len(to_do)
    with closing(
        in_workers(work, to_do, workers or core_count(), lambda done: on_progress(kept_count + done))
    ) as fresh:
        for job, earlier in zip(jobs, kept, strict=True):
            result = earlier or next(fresh)
            outcome = _lost(job, result) if isinstance(result, Lost) else result
            for warning in outcome.warnings:
                on_warning(job, warning)
            yield outcome


def _kept(job: Job) -> Outcome | None:
    try:
        manifest = read_manifest(job.folder)
        receipt = manifest.receipt
        if not (receipt and receipt.made_from) or receipt.made_from != fingerprint(job.path, job.options, job.choice):
            return None
        if receipt.tables != table_digests({table: job.folder / f"{table}.csv" for table in COLUMNS}):
            return None
    except (InputError, OSError):
        return None
    return Outcome(job, None, receipt.warnings, manifest.duration_s, receipt, kept=True)


@collecting_seldom()
def _analyse(
    job: Job,
    on_share: Callable[[float], None],
    chunk_s: float | None,
    force: bool,
    on_warning: Callable[[str], None] = lambda _warning: None,
) -> Outcome:
    keep_freed_memory()
    warnings: list[str] = []
    try:
        made_from = fingerprint(job.path, job.options, job.choice)  # first, as the file may still be growing
        load_catalogue(job.choice.plugins)  # a worker process has to learn their formats too
        with open_recording(job.path, job.options) as recording, replacing_together(job.folder) as replacement:
            script, duration_s = Script(recording, job.choice), recording.duration_s
            warnings += script.all_warnings()
            for warning in warnings:
                on_warning(warning)
            cache = Cache(f"{made_from} into {job.folder.resolve()}", job.choice.catalogue) if made_from else None
            if cache and force:
                cache.clear()
            tables = write_tables(
                recording,
                script,
                job.folder,
                replacement,
                cache=cache,
                chunk_s=chunk_s or usual_chunk_s(recording.channels),
                on_progress=lambda end_s: on_share(end_s / duration_s),
            )
            for failure in failure_warnings(tables.alarms.values()):
                warnings.append(failure)
                on_warning(failure)
            receipt = Receipt(made_from, table_digests(tables.drafts), tables.row_counts, warnings)
            write_manifest(job.folder, replacement, job.path, job.options, recording, script.profile, receipt)
        if cache:
            cache.clear()
    except InputError as error:
        return Outcome(job, error, warnings)
    return Outcome(job, None, warnings, duration_s, receipt, assumed_profile=script.assumed_profile)


def _lost(job: Job, lost: Lost) -> Outcome:
    remedy = "Analyse it on its own; if memory ran out, fewer --jobs or a smaller --chunk will help."
    return Outcome(job, InputError(f"{job.path}: its analysis ended early ({lost.cause}). {remedy}"))
