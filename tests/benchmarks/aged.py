"""A service that has run for weeks. A new one has little to remember or search, and flatters."""

import sqlite3
import sys
from contextlib import closing

import numpy as np

from monitor.compare.silence import Listening
from monitor.model.ends import End
from monitor.model.readings import Reading, State
from monitor.model.series import Stream
from monitor.model.times import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, now_ms
from monitor.operations.imports import Progress, store_history
from monitor.operations.intake import store_live
from monitor.operations.live import judge_live
from monitor.operations.upkeep import compaction_limit_ms
from tests.benchmarks.common import fleet_in
from tests.support.scenes import minutes

_DAYS = 35
_DAYS_OF_ROWS = 4
_STEADY = {"tsl_dbm": 18.5, "snr_db": 38.0, "capacity_mbps": 400.0, "modulation": "256QAM"}
_SHIFTED = """
import sys, time
true_ns, ahead_ns = time.time_ns, int(sys.argv.pop(1)) * 10**6
time.time_ns = lambda: true_ns() + ahead_ns
from monitor.cli.main import main
main()
"""


def age(product, minute_of_hour):
    """Give every link the same past, and set the product's clock back to this minute.

    The minute decides how many rows wait for the hourly compaction.
    """
    ahead_ms = -((now_ms() - minute_of_hour * MINUTE_MS) % HOUR_MS)
    end_ms = (now_ms() + ahead_ms) // MINUTE_MS * MINUTE_MS
    with fleet_in(product.folder) as fleet:
        key = _live_through(fleet, end_ms)
    with closing(sqlite3.connect(product.folder / "fadewatch.db")) as database, database:
        database.execute("DELETE FROM day_chunks WHERE day < ?", [end_ms // DAY_MS - _DAYS_OF_ROWS])
        for table in ("link_states", "link_memories", "last_readings", "stale_days"):
            _copy(database, table, key)
        _copy(database, "day_chunks", key)
        _copy(database, "day_summaries", key)
        _copy(database, "recent_rows", key, time_ms=f"time_ms - other.link_key % 60 * {SECOND_MS}")
    product.command = [sys.executable, "-c", _SHIFTED, str(ahead_ms)]


def _live_through(fleet, end_ms):
    link, random = fleet.inventory().link("hop0"), np.random.default_rng(1)
    compacted_ms = compaction_limit_ms(end_ms)

    def levels_dbm(count):
        return random.integers(-404, -395, count) / 10

    past = {
        (link.key, Stream.readings_at(end)): minutes(
            levels_dbm(_DAYS * 1440),
            compacted_ms - _DAYS * DAY_MS,
            **_STEADY | {"modulation": np.array(_STEADY["modulation"], object)},
        )
        for end in End
    }
    store_history(fleet, [past], Progress())
    for time_ms in range(compacted_ms + MINUTE_MS, end_ms + 1, MINUTE_MS):
        for end, rsl_dbm in zip(End, levels_dbm(2).tolist(), strict=True):
            values = _STEADY | {"rsl_dbm": rsl_dbm, "state": State.LEVEL, "time_ms": time_ms}
            reading = Reading(link=link.id, end=end, **values)
            store_live(fleet, [(Stream.readings_at(end), reading)], time_ms)
        judge_live(fleet, Listening(compacted_ms, time_ms))
    return link.key


def _copy(database, table, key, **changes):
    names = [row[1] for row in database.execute(f"PRAGMA table_info({table})")]
    values = [(changes | {"link_key": "other.link_key"}).get(n, f"own.{n}") for n in names]
    database.execute(
        f"INSERT INTO {table} SELECT {', '.join(values)} FROM {table} own, links other "
        f"WHERE own.link_key = {key} AND other.link_key != {key} ORDER BY 1, 2"
    )
