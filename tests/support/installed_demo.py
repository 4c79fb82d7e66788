"""`python -m tests.support.installed_demo PATH/TO/perimon` checks that an installed copy runs the demo."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.server import messages, serving
from tests.support.waiting import wait_until

DASHBOARD = Path(__file__).parents[2] / "web"


def check(perimon):
    with (
        TemporaryDirectory() as elsewhere,
        serving("demo", "--beds", 1, data=elsewhere, command=[perimon], cwd=elsewhere) as server,
    ):
        for path in filter(Path.is_file, DASHBOARD.rglob("*")):
            assert server.http.get(path.relative_to(DASHBOARD).as_posix()).content == path.read_bytes(), path
        wait_until(lambda: server.bed()["status"] == "running", "the demo to compile and run", patience_s=600)
        with server.websocket() as socket:
            vitals = next(message for message in messages(socket) if message["type"] == "vitals")
        assert 120 < vitals["hr_bpm"] < 250
    print(f"{perimon} runs the demo")


if __name__ == "__main__":
    check(sys.argv[1])
