from contextlib import closing

import numpy as np

from monitor.collect.history import spool
from monitor.collect.history.values import take
from monitor.model.times import DAY_MS


def test_each_link_and_day_comes_back_whole_once_and_in_order(monkeypatch):
    monkeypatch.setattr(spool, "BATCH_ROWS", 2000)
    random, count = np.random.default_rng(1), 30_000
    rows = {
        "link": random.integers(0, 40, count).astype(np.int32),
        "time_ms": random.integers(0, 5 * DAY_MS, count),
        "state": np.zeros(count, np.uint8),
        "number": np.arange(count, dtype=float),
    }
    found = {}
    with closing(spool.Spool()) as held:
        for start in range(0, count, 700):
            held.add(take(rows, slice(start, start + 700)))
        for batch in held:
            assert len(batch["state"]) < 3 * spool.BATCH_ROWS
            keys = batch["link"] * 5 + batch["time_ms"] // DAY_MS
            for key in set(keys.tolist()):
                assert key not in found
                found[key] = batch["number"][keys == key].tolist()
    keys = rows["link"] * 5 + rows["time_ms"] // DAY_MS
    assert found == {key: np.flatnonzero(keys == key).tolist() for key in range(200)}
