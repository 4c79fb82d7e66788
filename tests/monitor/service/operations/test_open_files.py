import subprocess
import sys

import pytest

RAISED = """
import resource
from monitor.service.operations.open_files import allow_many_open_files
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 900))
allow_many_open_files()
print(*resource.getrlimit(resource.RLIMIT_NOFILE))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_the_limit_is_raised_as_far_as_it_may_be():
    assert subprocess.check_output([sys.executable, "-c", RAISED], text=True).split() == ["900", "900"]
