import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support.loopback import confine_lsl
from tests.support.waiting import wait_until

confine_lsl()
# Before NumPy loads, and for the processes that tests start. Each core has a test already, and idle threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or each full collection goes through every module and test


@pytest.fixture(scope="session")
def public_data():
    """The folder of public recordings that docs/validation.md describes."""
    folder = os.environ.get("PERIMON_DATA")
    if not folder:
        pytest.skip("set PERIMON_DATA to the folder of public recordings (see docs/validation.md)")
    return Path(folder).resolve()


@pytest.fixture(autouse=True, scope="session")
def _a_cache_of_its_own(tmp_path_factory):
    os.environ["PERIMON_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True)
def _no_warm_up_from_an_earlier_test():
    """It belongs to the whole process, and beds do nothing while it runs."""
    if module := sys.modules.get("monitor.runtime.warm_up"):
        wait_until(lambda: not module.warm_up.is_under_way, "the warm-up")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("PERIMON_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"PERIMON_NO_SKIPS is set, but: {report.longrepr[2]}"
    return report
