"""Keep a background job going through failures, and say so once."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from monitor.model.errors import UnavailableError

log = logging.getLogger(__name__)


class Trouble:
    def __init__(self, job: str) -> None:
        self._job = job
        self.problem: str | None = None

    @contextmanager
    def caught(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self.problem != str(error):
                expected = isinstance(error, UnavailableError)
                log.error(
                    "%s failed, and will be tried again. %s",
                    self._job,
                    error,
                    exc_info=not expected,
                )
            self.problem = str(error)
        else:
            if self.problem is not None:
                log.info("%s works again.", self._job)
            self.problem = None
