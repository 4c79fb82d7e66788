"""`perimon study`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from acquisition.text import printable
from monitor.cli import options
from monitor.cli.analyze import JobsOption
from monitor.cli.messages import complain, warn
from monitor.cli.progress import progress_bar
from monitor.offline.study.choices import PH_LIMIT, Choices
from perimon_errors import InputError
from perimon_errors.installing import missing_extra

TrendOption = Annotated[
    list[str] | None,
    typer.Option(
        "--trend",
        metavar="NAME",
        help="Study this trend in place of the usual ones; repeatable. Takes wildcards, NAME:CHANNEL, and `usual`.",
    ),
]
PhLimitOption = Annotated[float, typer.Option("--ph-limit", metavar="PH", help="A labour under this is acidotic.")]


def study(
    source: Annotated[Path, typer.Argument(metavar="SUBJECTS.csv", help="A table of recordings, or one recording.")],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for report.html and its tables.")],
    trend: TrendOption = None,
    ph_limit: PhLimitOption = PH_LIMIT,
    jobs: JobsOption = None,
    profile: options.ProfileOption = None,
    channel: options.ChannelOption = None,
    unit: options.UnitOption = None,
    scale: options.ScaleOption = None,
    offset: options.OffsetOption = None,
    rate: options.RateOption = None,
    settings: options.SetOption = None,
    plugin: options.PluginOption = None,
) -> None:
    """Find thresholds, treatment effects and outcome markers in a cohort, and write its report."""
    if not all(map(find_spec, ("matplotlib", "statsmodels"))):
        raise missing_extra("study", "A study needs matplotlib and statsmodels")
    if not 6.5 <= ph_limit <= 7.6:
        raise InputError(f"--ph-limit is {ph_limit:g}. Give a pH between 6.5 and 7.6, such as {PH_LIMIT}.")
    choice = options.profile_choice(profile, settings, plugin)
    channel_options = options.channel_options(channel, unit, rate, scale, offset)

    from monitor.core.processes import core_count
    from monitor.offline.study.gathering import analyse, plan
    from monitor.offline.study.measures import check_measures
    from monitor.offline.study.report import not_analysed
    from monitor.offline.study.summary import write_study

    choices = Choices(trend or (), ph_limit, jobs or core_count())
    check_measures(choices.trends, choice.catalogue.declared)
    cohort = plan(source, out)
    named = _name_problems(cohort.problems)  # before hours of work
    with progress_bar("Analysing", len(cohort.rows)) as on_progress:
        analyse(cohort, channel_options, choice, jobs, on_progress)
    for warning in cohort.warnings:
        warn(warning)
    try:
        with progress_bar("Modelling", 1) as on_share:
            title = f"Study of {source.name}"
            sections = write_study(out, title, cohort.records, cohort.problems, cohort.warnings, choices, on_share)
    finally:
        _name_problems(cohort.problems[named:])
    for section in (section for section in sections if section.finding):
        typer.echo(printable(f"{section.title}: {section.finding}"))
    for titles, sentences in not_analysed(sections).items():
        if unsaid := [sentence for sentence in sentences if sentence not in cohort.problems]:
            typer.echo(printable(f"Not analysed ({titles}): {' '.join(unsaid)}"))
    typer.echo(printable(f"Written to {out / 'report.html'}; {cohort.reused} of the analyses were up to date."))
    if cohort.problems:
        raise typer.Exit(1)


def _name_problems(problems: list[str]) -> int:
    for problem in problems:
        complain(InputError(problem))
    return len(problems)
