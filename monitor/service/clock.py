"""Notice when the machine's clock steps, or the process has been suspended."""

import logging
from collections.abc import Callable

from monitor.model.times import DAY_MS, FUTURE_AFTER_MS, HOUR_MS, SECOND_MS, format_duration, now_ms

log = logging.getLogger(__name__)

_STEP_MS = 10 * SECOND_MS
# A poll carries the whole second at which it was due, which can be a little in the past.
_STAMP_LAG_MS = 3 * SECOND_MS


class Clock:
    """It must be read about once a second."""

    def __init__(self, read_ms: Callable[[], int] = now_ms) -> None:
        self._read_ms = read_ms
        self._last_ms = self._latest_ms = read_ms()
        self._doubted_until_ms = 0
        self.steady_since_ms = self._last_ms - _STAMP_LAG_MS

    def now_ms(self) -> int:
        time_ms = self._read_ms()
        step_ms, self._last_ms = time_ms - self._last_ms, time_ms
        self._latest_ms = max(self._latest_ms, time_ms)
        if abs(step_ms) > _STEP_MS:
            self.steady_since_ms = time_ms - _STAMP_LAG_MS
            log.warning(
                "The clock stepped %s by %s%s.",
                "forward" if step_ms > 0 else "back",
                format_duration(abs(step_ms)),
                ", or the service was held up" if step_ms > 0 else "",
            )
        if abs(step_ms) > HOUR_MS:
            self._doubted_until_ms = time_ms + DAY_MS
        return time_ms

    @property
    def is_trusted(self) -> bool:
        """Whether to delete anything by it."""
        return self._last_ms >= self._doubted_until_ms

    @property
    def problem(self) -> str | None:
        """Of a small step. A larger one shows in the stored readings, and outlasts a restart."""
        if not _STEP_MS < (behind_ms := self._latest_ms - self._last_ms) <= FUTURE_AFTER_MS:
            return None
        return (
            f"The clock stepped back. For {format_duration(behind_ms)} more, polls are stored "
            "but raise no alerts, because later ones have been judged."
        )
