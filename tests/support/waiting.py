import time


def wait_until(condition, what="the condition", patience_s=120):
    """Poll until `condition()` is truthy and return that. The patience only ends a test that has failed."""
    started = time.monotonic()
    while not (result := condition()):
        waited_s = time.monotonic() - started
        assert waited_s < patience_s, f"gave up waiting for {what}"
        time.sleep(min(0.02 + waited_s / 20, 0.1))  # asking takes processor time from what is waited for
    return result
