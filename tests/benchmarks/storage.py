"""Import, size, statistics and metrics."""

import sqlite3
import subprocess
import sys
import time

import numpy as np
from prometheus_client import CollectorRegistry, Gauge, generate_latest
from prometheus_client.parser import text_string_to_metric_families

from monitor.compare.silence import Listening
from monitor.model.ends import Direction, End
from monitor.model.readings import Reading, State
from monitor.model.reference import Pin, ReferenceChange
from monitor.model.series import Stream
from monitor.model.times import MINUTE_MS, now_ms
from monitor.operations.imports import Progress, store_history
from monitor.operations.intake import store_live
from monitor.operations.links import import_links
from monitor.operations.live import judge_live
from monitor.operations.stats import link_stats
from monitor.store import links
from monitor.web.routes.metrics import link_metrics
from tests.benchmarks.common import best_s, fleet_in, link_file, report
from tests.support.needs import shared
from tests.support.product import Product
from tests.support.scenes import add_link, minutes, rain_db

_PANDAS = """
import sys, time, pandas
started = time.perf_counter()
frame = pandas.read_csv(sys.argv[1], parse_dates=["time"])
assert frame.time.dtype.kind == "M"
print(time.perf_counter() - started)
"""


def history_import(folder):
    data, product = shared("link-data/germany_2018"), Product(folder)
    product.json("links", "import", data / "inventory.csv")
    started_s = time.perf_counter()
    rows = product.json("samples", "import", data / "samples.csv.gz")["imported"]
    ours_s = time.perf_counter() - started_s
    command = [sys.executable, "-c", _PANDAS, data / "samples.csv.gz"]
    theirs_s = min(float(subprocess.check_output(command)) for _ in range(3))
    report("Import", f"{ours_s:.1f} s, pandas {theirs_s:.2f} s", ours_s / theirs_s, at_most=5)
    size = sum(path.stat().st_size for path in folder.glob("fadewatch.db*"))
    report(
        "Size",
        f"{size / 1e6:.2f} MB for {rows:,} rows",
        size / rows,
        at_most=1.5,
        unit=" bytes a row",
    )


def year_of_stats(folder):
    random = np.random.default_rng(1)
    levels_dbm = -40 + random.normal(0, 0.3, 365 * 1440)
    for seed, start in enumerate(random.integers(0, len(levels_dbm) - 180, 100)):
        levels_dbm[start : start + 180] -= rain_db(3, random.exponential(6), seed)
    series = minutes(levels_dbm.round(1), tsl_dbm=20.0)
    plain = sqlite3.connect(folder / "plain.db")
    plain.execute(
        "CREATE TABLE samples (series, time, rsl, tsl, PRIMARY KEY (series, time)) WITHOUT ROWID"
    )
    for number in (1, 2):
        rows = zip(series.time_ms.tolist(), series.column("rsl_dbm").tolist(), strict=True)
        plain.executemany(f"INSERT INTO samples VALUES ({number}, ?, ?, 20.0)", rows)
    plain.commit()
    query = "SELECT time, rsl, tsl FROM samples WHERE series IN (1, 2)"
    theirs_s = best_s(lambda: plain.execute(query).fetchall(), runs=7)
    with fleet_in(folder) as fleet:
        add_link(fleet)
        key = fleet.inventory().link("hop").key
        store_history(fleet, [{(key, Stream.samples_of(d)): series for d in Direction}], Progress())
        assert link_stats(fleet, "hop", None, None).directions["a_to_b"].samples == len(series)
        ours_s = best_s(lambda: link_stats(fleet, "hop", None, None), runs=30)
    figures = f"{ours_s * 1e3:.1f} ms, a plain table {theirs_s * 1e3:.0f} ms"
    report("Stats for a link-year", figures, theirs_s / ours_s, at_least=50, unit="× faster")


def metrics(folder, link_count=10_000):
    with fleet_in(folder) as fleet:
        import_links(fleet, link_file(link_count).encode(), "links.csv")
        _pin_all(fleet)
        random = np.random.default_rng(1)

        def poll(time_ms):
            for end in End:
                levels = iter(random.normal(-40, 3, link_count).round(1).tolist())
                common = {"end": end, "time_ms": time_ms, "state": State.LEVEL, "tsl_dbm": 20.0}
                readings = (
                    Reading(link=id_, rsl_dbm=(rsl := next(levels)), snr_db=rsl + 80, **common)
                    for id_ in fleet.inventory().by_id
                )
                store_live(fleet, [(Stream.readings_at(end), each) for each in readings])

        poll(now_ms() - MINUTE_MS)
        judge_live(fleet, Listening(now_ms(), now_ms()))
        families = list(text_string_to_metric_families("".join(link_metrics(fleet))))
        times_s = []
        for _ in range(5):
            poll(now_ms())
            times_s.append(best_s(lambda: "".join(link_metrics(fleet)).encode(), runs=1))
    registry = CollectorRegistry()
    for family in (each for each in families if each.samples):
        gauge = Gauge(
            family.name, family.documentation, family.samples[0].labels, registry=registry
        )
        for sample in family.samples:
            gauge.labels(**sample.labels).set(sample.value)
    ours_s, theirs_s = min(times_s), best_s(lambda: generate_latest(registry), runs=5)
    series = sum(len(family.samples) for family in families)
    figures = f"{series:,} series in {ours_s * 1e3:.0f} ms, Gauge objects {theirs_s * 1e3:.0f} ms"
    report("Metrics", figures, theirs_s / ours_s, at_least=15, unit="× faster")


def _pin_all(fleet):
    """Gives every link a clear-sky level and a reference, so that all its series exist."""
    keys = list(fleet.inventory().by_key)
    with fleet.database.write() as tx:
        links.mark_changed(tx, keys, links.begin_change(tx), retired=False)
        for key in keys:
            pins = [ReferenceChange(each, 1, "accepted", Pin(-40, 60)) for each in Direction]
            links.save_reference_changes(tx, key, pins)
