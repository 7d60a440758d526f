"""Readings dated in the future. Until their time comes, they keep newer ones from being judged."""

from collections.abc import Callable

from pydantic import BaseModel

from monitor.model.alerts import Origin
from monitor.model.times import FUTURE_AFTER_MS, LATEST_MS, format_time, now_ms
from monitor.operations.catch_up import catch_up
from monitor.operations.fleet import Fleet
from monitor.operations.views import time_or_none
from monitor.store import history, judging, links, misdated


class FutureRows(BaseModel):
    now: str  # by this machine's clock
    links: int
    rows: int
    last_time: str | None
    discarded: bool


def count_misdated_links(fleet: Fleet) -> int:
    with fleet.database.read() as tx:
        return misdated.count_links_last_read_from(tx, now_ms() + FUTURE_AFTER_MS)


def misdating_problem(fleet: Fleet) -> str | None:
    if not (count := count_misdated_links(fleet)):
        return None
    return (
        f"Readings dated in the future keep {count:,} link{'s' * (count > 1)} from being judged. "
        "Set the clock. If it is right, run `fadewatch samples discard-future`."
    )


def find_future_rows(fleet: Fleet) -> FutureRows:
    return _find(fleet)[1]


def _find(fleet: Fleet) -> tuple[list[int], FutureRows]:
    """The keys of the links, and the report."""
    today_ms, rows, last_ms = now_ms(), 0, []
    with fleet.database.read() as tx:
        keys = misdated.links_with_rows_from(tx, today_ms + FUTURE_AFTER_MS)
        for key in keys:
            streams = history.read_streams(tx, [key], today_ms + 1, LATEST_MS)[key].values()
            rows += sum(map(len, streams))
            last_ms += [int(series.time_ms[-1]) for series in streams if len(series)]
    return keys, FutureRows(
        now=format_time(today_ms),
        links=len(keys),
        rows=rows,
        last_time=time_or_none(max(last_ms, default=None)),
        discarded=False,
    )


def discard_future_rows(fleet: Fleet, on_progress: Callable[[int, int], None]) -> FutureRows:
    """Only a person can know which clock was wrong, so the service never does this itself."""
    keys, found = _find(fleet)
    for key in keys:
        with fleet.database.write() as tx:
            links.lock(tx, [key])
            today_ms = now_ms()
            misdated.delete_rows_from(tx, key, today_ms + 1)
            misdated.date_alerts_back(tx, key, today_ms)
            judging.request(tx, {key: today_ms}, Origin.HISTORY)
    catch_up(fleet, on_progress, tells=True)
    return found.model_copy(update={"discarded": True})
