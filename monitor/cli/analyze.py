"""`perimon analyze`."""

import math
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acquisition.text import printable
from monitor.cli import options
from monitor.cli.messages import complain, warn
from monitor.cli.progress import progress_bar
from perimon_errors import InputError

if TYPE_CHECKING:
    from monitor.offline.batch import Job, Outcome

JobsOption = Annotated[
    int | None,
    typer.Option("--jobs", metavar="N", min=1, help="How many recordings are analysed at once. By default one a core."),
]
ForceOption = Annotated[bool, typer.Option("--force", help="Analyse again even where the results are up to date.")]


def analyze(
    recordings: Annotated[list[Path], typer.Argument(metavar="RECORDING...", help="One or more recordings.")],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The tables go into DIR/<file stem>/.")],
    chunk: Annotated[
        float | None,
        typer.Option(
            "--chunk",
            metavar="SECONDS",
            help="How much is read at a time; 1 to 3 minutes if left out. It changes no result.",
        ),
    ] = None,
    profile: options.ProfileOption = None,
    channel: options.ChannelOption = None,
    unit: options.UnitOption = None,
    rate: options.RateOption = None,
    scale: options.ScaleOption = None,
    offset: options.OffsetOption = None,
    settings: options.SetOption = None,
    plugin: options.PluginOption = None,
    jobs: JobsOption = None,
    force: ForceOption = False,
) -> None:
    """Run recordings through the monitor at full speed, into CSV tables."""
    if chunk is not None and not 0.001 <= chunk < math.inf:
        raise InputError(f"--chunk {chunk:g}: a chunk is 0.001 s or longer. Leave the option out for the default.")
    _refuse_shared_stems(recordings)
    options.keep_numpy_to_one_thread()
    from monitor.offline.batch import Job

    choice = options.profile_choice(profile, settings, plugin)
    channel_options = options.channel_options(channel, unit, rate, scale, offset)
    batch = [Job(path, channel_options, choice, out / path.stem) for path in dict.fromkeys(recordings)]
    failures = [outcome for outcome in reported_outcomes(batch, jobs, force, chunk) if outcome.error]
    if failures:
        raise typer.Exit(1)


def reported_outcomes(
    batch: "list[Job]", workers: int | None, force: bool, chunk_s: float | None = None
) -> "Iterator[Outcome]":
    """Runs a batch under a progress bar, and says what became of each recording."""
    from monitor.offline.batch import analyse_all

    outcomes = analyse_all(
        batch,
        workers=workers,
        force=force,
        chunk_s=chunk_s,
        on_progress=lambda done: show(done),
        on_warning=lambda job, warning: warn(f"{job.path}: {warning}"),
    )
    with closing(outcomes):
        for job in batch:
            # A bar for each, so that none is up while a line goes to standard output.
            with progress_bar(printable(job.path.name), len(batch)) as show:
                outcome = next(outcomes)
            _report(outcome)
            yield outcome


def _refuse_shared_stems(recordings: list[Path]) -> None:
    first_by_stem: dict[str, Path] = {}
    for path in recordings:
        # Windows and macOS do not tell upper from lower case.
        first = first_by_stem.setdefault(path.stem.casefold(), path)
        if first != path:
            raise InputError(
                f"{first} and {path} would both be written to the folder {path.stem}. "
                "Analyse them in separate calls, each with its own --out."
            )


def _report(outcome: "Outcome") -> None:
    job = outcome.job
    if outcome.error:
        complain(outcome.error)
    elif outcome.receipt:
        counts = ", ".join(
            f"{table} {outcome.receipt.row_counts.get(table)}" for table in ("beats", "pulses", "alarms")
        )
        fate = (
            f"up to date in {job.folder}, and kept (--force redoes it)" if outcome.kept else f"written to {job.folder}"
        )
        assumed = f"profile {outcome.assumed_profile} assumed; " if outcome.assumed_profile else ""
        typer.echo(printable(f"{job.path}: {outcome.duration_s:.0f} s; {counts}; {assumed}{fate}"))
