import threading

import pytest

from monitor.runtime import rota as rota_module
from monitor.runtime.rota import Rota
from tests.support.waiting import wait_until


@pytest.fixture
def released():
    yield (event := threading.Event())
    event.set()


def test_due_jobs_go_in_the_order_in_which_their_patience_ends(released, monkeypatch):
    monkeypatch.setattr(rota_module, "LONGEST_TURN_S", 3600)
    rota, begun, done = Rota(), threading.Event(), []
    rota.add(lambda: (begun.set(), released.wait()))
    begun.wait()
    for name, after_s, patience_s in ("patient", 0, 600), ("not due", 3600, 0), ("first", 0, 0), ("second", 0, 0):
        rota.add(lambda name=name: done.append((name, threading.get_ident())), after_s, patience_s)
    released.set()
    wait_until(lambda: len(done) == 3)
    names, threads = zip(*done, strict=True)
    assert (names, len(set(threads))) == (("first", "second", "patient"), 1)


def test_jobs_that_hang_or_fail_hold_up_no_other_and_leave_no_thread_behind(released, monkeypatch, caplog):
    monkeypatch.setattr(rota_module, "LONGEST_TURN_S", 0.01)
    rota, done, before = Rota(), threading.Event(), set(threading.enumerate())
    for work in (*[released.wait] * 100, lambda: 1 / 0, done.set):
        rota.add(work)
    assert done.wait(120)
    released.set()
    started = set(threading.enumerate()) - before
    wait_until(lambda: not any(thread.is_alive() for thread in started))
    assert "ZeroDivisionError" in caplog.text
    done.clear()
    rota.add(done.set)
    assert done.wait(120)


def test_a_worker_that_was_only_slow_takes_over_again(released, monkeypatch):
    monkeypatch.setattr(rota_module, "LONGEST_TURN_S", 0.01)
    rota, threads = Rota(), []
    rota.add(lambda: None, 3600)
    rota.add(lambda: (threads.append(threading.current_thread()), released.wait()))
    wait_until(lambda: threads)
    rota.add(lambda: threads.append(threading.current_thread()))
    wait_until(lambda: len(threads) == 2)
    released.set()
    wait_until(lambda: sum(thread.is_alive() for thread in threads) == 1)
    assert [thread.is_alive() for thread in threads] == [True, False]
