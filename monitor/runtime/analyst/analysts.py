"""The two places in which a live bed's pipeline can be started."""

import logging
import threading
from collections.abc import Sequence

from acquisition.channels import Channel
from monitor.core.pipeline import BedsidePipeline
from monitor.core.profile import Profile
from monitor.runtime.analyst.courier import Courier
from monitor.runtime.analyst.remote import RemotePipeline
from monitor.runtime.warm_up import warm_up

logger = logging.getLogger(__name__)


class Analyst:
    """This process."""

    def is_ready(self) -> bool:
        return not warm_up.is_under_way

    def start_pipeline(self, channels: Sequence[Channel], profile: Profile) -> BedsidePipeline | RemotePipeline:
        return BedsidePipeline(channels, profile)


class SecondProcess(Analyst):
    """One that dies is replaced. If one cannot even get ready, this process does the work from then on."""

    def __init__(self) -> None:
        self._courier: Courier | None = None
        self._lock = threading.Lock()
        self._start()

    def is_ready(self) -> bool:
        with self._lock:
            if (courier := self._courier) and courier.failure:
                if courier.has_been_ready:
                    self._start()
                else:
                    self._do_without(f"it {courier.failure}")
            return self._courier.has_been_ready if self._courier else super().is_ready()

    def start_pipeline(self, channels: Sequence[Channel], profile: Profile) -> BedsidePipeline | RemotePipeline:
        courier = self._courier
        return RemotePipeline(courier, channels, profile) if courier else super().start_pipeline(channels, profile)

    def close(self) -> None:
        with self._lock:
            if self._courier:
                self._courier.close()
            self._courier = None

    def _start(self) -> None:
        try:
            self._courier = Courier()
        except OSError as error:
            self._do_without(str(error))

    def _do_without(self, cause: str) -> None:
        self._courier = None
        logger.error("A second process for the analysis could not be started (%s), so fewer beds will keep up", cause)
