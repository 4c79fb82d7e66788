"""Lets the server keep as many files and sockets open as the system allows."""

import sys
from contextlib import suppress

WANTED = 10_240  # a live bed takes about 15; macOS refuses more than this


def allow_many_open_files() -> None:
    """The usual limit, 1024 on Linux and 256 on macOS, is a default that a program may raise."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = WANTED if hard == resource.RLIM_INFINITY else min(WANTED, hard)
        if 0 <= soft < wanted:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
