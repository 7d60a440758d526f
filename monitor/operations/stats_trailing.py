"""Keep every link's statistics for a trailing window up to date, a few links at a time."""

import logging
import time

from monitor.inventory.revisions import Link
from monitor.model.errors import UnavailableError
from monitor.model.times import DAY_MS, MINUTE_MS
from monitor.operations.fleet import Fleet, Inventory
from monitor.operations.stats import stats_of
from monitor.operations.stats_views import LinkStats

log = logging.getLogger(__name__)

WINDOW_DAYS = 30
_RENEW_AFTER_MS = 5 * MINUTE_MS


def window_start_ms(today_ms: int) -> int:
    """At midnight, so that the oldest day too comes from its summary."""
    return (today_ms // DAY_MS - WINDOW_DAYS) * DAY_MS


class TrailingStats:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._done: dict[str, tuple[Link, int]] = {}  # each link as it was, and when; oldest first

    @property
    def oldest_ms(self) -> int | None:
        return next((time_ms for _, time_ms in self._done.values()), None)

    def renew(
        self, inventory: Inventory, today_ms: int, work_s: float
    ) -> dict[str, LinkStats | None]:
        """The links that were most due, until `work_s` is spent. None for one that failed."""
        self._done = {id_: done for id_, done in self._done.items() if id_ in inventory.by_id}
        renewed: list[tuple[Link, LinkStats | None]] = []
        until_s = time.monotonic() + work_s
        for link in self._due(inventory, today_ms):
            renewed.append((link, self._stats(link, today_ms)))
            if time.monotonic() >= until_s:
                break
        for link, _ in renewed:
            self._done.pop(link.id, None)
            self._done[link.id] = link, today_ms
        return {link.id: stats for link, stats in renewed}

    def _due(self, inventory: Inventory, today_ms: int) -> list[Link]:
        """New and changed links come first."""
        changed = {
            id_: link
            for id_, link in inventory.by_id.items()
            if id_ not in self._done or self._done[id_][0] is not link
        }
        aged = [
            link
            for link, time_ms in self._done.values()
            # The clock may have been set back.
            if abs(today_ms - time_ms) >= _RENEW_AFTER_MS and link.id not in changed
        ]
        return [*changed.values(), *aged]

    def _stats(self, link: Link, today_ms: int) -> LinkStats | None:
        try:
            return stats_of(self._fleet, link, window_start_ms(today_ms), today_ms)
        except UnavailableError:
            raise
        except Exception:  # one damaged link must not cost the others their figures
            log.exception("The statistics of %r are left out of the metrics.", link.id)
            return None
