"""Compiled loops work whatever has become of the disk on which their machine code is kept."""

import errno
import importlib.util
import sys
from types import ModuleType

import numba.core.caching
import pytest

SOURCE = """
from algorithms.compiled import compiled

@compiled
def double(value):
    return 2 * value
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Gives the function as a new process would have it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "doubling.py").write_text(SOURCE)

    def start():
        spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
        monkeypatch.setitem(sys.modules, "doubling", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        return module.double

    return start


def refuse(monkeypatch, owner, method, code):
    def refused(*_):
        raise OSError(code, "refused")

    monkeypatch.setattr(owner, method, refused)


def test_a_second_start_finds_the_machine_code(start):
    assert start()(2) == 4
    assert (again := start())(3) == 6
    assert again.stats.cache_hits.total() == 1


def test_no_folder_can_be_written(start, monkeypatch):
    refuse(monkeypatch, numba.core.caching._CacheLocator, "ensure_cache_path", errno.EROFS)
    assert start()(2) == 4


def test_the_disk_is_full(start, monkeypatch):
    refuse(monkeypatch, numba.core.caching.IndexDataCacheFile, "_open_for_write", errno.ENOSPC)
    assert start()(2) == 4


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
def test_a_file_that_a_power_cut_left_empty_is_made_again(start, tmp_path, kind):
    start()(2)
    (kept,) = tmp_path.rglob(f"*.{kind}")
    kept.write_bytes(b"")
    assert start()(2) == 4
    assert (again := start())(3) == 6
    assert again.stats.cache_hits.total() == 1


def test_an_upgrade_on_a_filling_disk_never_runs_the_old_code(start, tmp_path, monkeypatch):
    start()(2)
    (tmp_path / "doubling.py").write_text(SOURCE.replace("2 * value", "2 * value + 100"))
    refuse(monkeypatch, numba.core.caching.IndexDataCacheFile, "_save_data", errno.ENOSPC)
    assert [start()(2), start()(2)] == [104, 104]


def test_a_kernel_that_another_has_called_can_still_be_called_from_python(start, tmp_path):
    (tmp_path / "doubling.py").write_text(f"{SOURCE}\n@compiled\ndef quadruple(x):\n    return double(double(x))\n")
    double = start()
    assert sys.modules["doubling"].quadruple(2) == 8
    assert double.is_compiled
    assert double(5) == 10


@pytest.mark.parametrize(("change", "expected"), [(("= 100", "= 200"), 205), (("+ 1", "+ 2"), 106)])
def test_an_upgrade_of_another_file_never_runs_its_old_code(start, tmp_path, monkeypatch, change, expected):
    (tmp_path / "doubling.py").write_text(
        f"from other import OFFSET, more\n{SOURCE.replace('2 * value', 'more(2 * value) + OFFSET')}"
    )
    other = f"OFFSET = 100\n{SOURCE.replace('double', 'more').replace('2 * value', 'value + 1')}"

    def start_with(source):
        (tmp_path / "other.py").write_text(source)
        monkeypatch.setitem(sys.modules, "other", module := ModuleType("other"))
        exec(compile(source, tmp_path / "other.py", "exec"), vars(module))
        return start()

    assert start_with(other)(2) == 105
    assert start_with(other.replace(*change))(2) == expected
