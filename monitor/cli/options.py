"""Options that several commands share, and what they are turned into."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acquisition.channels import ALL_CHANNELS, ChannelOptions, Role
from acquisition.units import parse_unit
from perimon_errors import InputError

if TYPE_CHECKING:
    from monitor.analyses.catalogue import ProfileChoice

RecordingArgument = Annotated[
    Path, typer.Argument(metavar="RECORDING", help="A recording in any supported format, or a folder of its pieces.")
]
ProfileOption = Annotated[
    str | None,
    typer.Option(
        "--profile",
        metavar="NAME",
        help="fetal-sheep, fetal-human, preterm, term or adult. By default the recording's own, or else fetal-sheep.",
    ),
]
ChannelOption = Annotated[
    list[str] | None,
    typer.Option("--channel", metavar="ROLE=LABEL", help=f"Give a channel a role: {', '.join(Role)}. Repeatable."),
]
UnitOption = Annotated[
    list[str] | None,
    typer.Option(
        "--unit",
        metavar="LABEL=UNIT",
        help="The unit of the stored samples. LABEL may be a role, or left out for all channels. Repeatable.",
    ),
]
ScaleOption = Annotated[
    list[str] | None,
    typer.Option(
        "--scale",
        metavar="LABEL=FACTOR",
        help="Multiply samples; -1 inverts. LABEL may be a role, or left out for all channels. Repeatable.",
    ),
]
OffsetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--offset",
        metavar="LABEL=VALUE",
        help="Add to the samples after --scale, in the role's unit. LABEL may be a role. Repeatable.",
    ),
]
RateOption = Annotated[
    float | None, typer.Option("--rate", metavar="HZ", help="The sampling rate, for a file that states none.")
]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a setting of the profile. Repeatable.")
]
PluginOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin", metavar="FILE.py", help="Add the analyses and formats that this Python file declares. Repeatable."
    ),
]
DataOption = Annotated[
    Path | None, typer.Option("--data", metavar="DIR", help="The folder for alarms, trends and recordings.")
]


def channel_options(
    channel: list[str] | None,
    unit: list[str] | None,
    rate: float | None,
    scale: list[str] | None = None,
    offset: list[str] | None = None,
) -> ChannelOptions:
    """What `--channel`, `--unit`, `--rate`, `--scale` and `--offset` say."""
    roles: dict[Role, list[str]] = {}
    for role, label in _pairs("--channel", "ROLE=LABEL", channel):
        if role.lower() not in tuple(Role):
            raise InputError(f"--channel {role}={label}: there is no role {role!r}. Use one of {', '.join(Role)}.")
        roles.setdefault(Role(role.lower()), []).append(label)
    if rate is not None and not 0 < rate < math.inf:
        raise InputError(f"--rate {rate:g}: a sampling rate is a positive number. Give it in Hz, as in --rate 1000.")
    units = dict(_pairs("--unit", "LABEL=UNIT", unit, bare_key=ALL_CHANNELS))
    for_all = units.get(ALL_CHANNELS)
    if for_all and parse_unit(for_all) is None:  # more likely a label whose unit was forgotten
        raise InputError(f"--unit {for_all}: this is no known unit. Write it as --unit LABEL=UNIT, or as --unit uV.")
    scales = {key: _factor(key, text) for key, text in _pairs("--scale", "LABEL=FACTOR", scale, bare_key=ALL_CHANNELS)}
    offsets = {key: _offset(key, text) for key, text in _pairs("--offset", "LABEL=VALUE", offset)}
    return ChannelOptions(roles=roles, units=units, scales=scales, offsets=offsets, rate_hz=rate)


def profile_choice(name: str | None, settings: list[str] | None, plugins: list[Path] | None) -> "ProfileChoice":
    """What `--profile`, `--set` and `--plugin` say."""
    from monitor.analyses.catalogue import ProfileChoice

    choice = ProfileChoice(name, dict(_pairs("--set", "KEY=VALUE", settings)), tuple(plugins or ()))
    choice.profile()  # a mistake shows before any recording is read
    return choice


def _factor(key: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"--scale {key}={text}: a factor is a number. Write it as in --scale ECG=-0.1.") from None


def _offset(key: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"--offset {key}={text}: give a number without its unit, as in --offset abp=-3.5.") from None


def _pairs(flag: str, form: str, arguments: list[str] | None, bare_key: str = "") -> Iterator[tuple[str, str]]:
    for argument in arguments or ():
        pair = argument if "=" in argument else f"{bare_key}={argument}"
        left, _, right = (part.strip() for part in pair.partition("="))
        if not left or not right:
            raise InputError(f"{flag} {argument}: a part is missing. Write it as {flag} {form}.")
        yield left, right


def keep_numpy_to_one_thread() -> None:
    """Before it loads. On the pipeline's small arrays, further threads would only spin."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
