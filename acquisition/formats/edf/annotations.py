"""The time-stamped annotation lists of EDF+, which also give each record's onset."""

import re
from collections.abc import Iterator

from acquisition.recording import Annotation
from acquisition.text import decode, printable

_SECONDS = rb"\d{1,15}(?:\.\d*)?"
_ONSET = re.compile(rb"([+-]%b)[\x14\x15]" % _SECONDS)
_LIST = re.compile(rb"([+-]%b)(?:\x15(%b)?)?\x14([^\0]*)" % (_SECONDS, _SECONDS))


def parse_onset_s(raw: bytes) -> float | None:
    """When a record starts, by the first bytes of its first annotation signal."""
    match = _ONSET.match(raw)
    return float(match[1]) if match else None


def parse_annotations(raw: bytes) -> Iterator[Annotation]:
    if raw.rstrip(b"\0").partition(b"\x14")[2] == b"\x14":  # only the time stamp, as in nearly every record
        return
    for onset, duration, texts in _LIST.findall(raw):
        for text in texts.split(b"\x14"):
            if text and (readable := printable(decode(text))):
                yield Annotation(float(onset), float(duration or 0), readable)


def format_list(onset_s: float, duration_s: float = 0.0, text: str = "") -> bytes:
    """With no text, this is the time stamp that every record starts with."""
    duration = f"\x15{_decimal(duration_s)}" if duration_s > 0 else ""
    return f"{'-' if onset_s < 0 else '+'}{_decimal(abs(onset_s))}{duration}\x14{printable(text)}\x14\0".encode()


def _decimal(seconds: float) -> str:
    return f"{seconds:.6f}".rstrip("0").rstrip(".")
