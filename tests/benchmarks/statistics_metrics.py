"""What the statistics metrics cost: `python -m tests.benchmarks.statistics_metrics`."""

import time
from contextlib import closing
from tempfile import TemporaryDirectory

import numpy as np

from monitor.model.times import DAY_MS, MINUTE_MS, now_ms
from monitor.operations.fleet import Fleet
from monitor.settings.load import Settings
from monitor.store.database import open_database
from monitor.web.statistics_metrics import StatisticsMetrics
from tests.support.scenes import add_link, history_csv, import_text, post, rain_db

DAYS = 33
ROUNDS = 20


def main():
    with TemporaryDirectory() as folder, closing(open_database(f"sqlite:///{folder}/db")) as base:
        fleet, today_ms = Fleet(base, Settings()), now_ms()
        add_link(fleet)
        rsl_dbm = np.round(-40 - rain_db(24 * DAYS, 30), 1)
        start_ms = today_ms - DAYS * DAY_MS - MINUTE_MS
        for direction in ("a_to_b", "b_to_a"):
            import_text(fleet, history_csv(rsl_dbm, start_ms=start_ms, direction=direction))
        # Live rows make the last days come from their samples, as in service.
        post(fleet, [{"time": today_ms, "end": end, "rsl_dbm": -40} for end in "ab"])
        started_s = time.process_time()
        for _ in range(ROUNDS):
            metrics = StatisticsMetrics(fleet)
            metrics.step(today_ms)
        each_ms = (time.process_time() - started_s) / ROUNDS * 1000
    lines = [
        line for line in "".join(metrics.texts()).splitlines(keepends=True) if 'link="hop"' in line
    ]
    print(f"A link: {each_ms:.0f} ms of CPU, {len(lines)} series, {len(''.join(lines))} bytes")


if __name__ == "__main__":
    main()
