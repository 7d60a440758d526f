"""The real service polling a large network, while Prometheus scrapes it and people browse."""

import random
import threading
import time
from contextlib import contextmanager

import httpx
import numpy as np

from monitor.compare.clear_sky import BIN_MS
from monitor.model.times import HOUR_MS, MINUTE_MS, now_ms
from monitor.operations import upkeep
from tests.benchmarks.aged import age
from tests.benchmarks.common import cpu_s, fleet_in, link_file, report, resident_mb, total
from tests.benchmarks.radios import POLLED_OIDS, is_dead, radios
from tests.support.needs import program
from tests.support.processes import accepts_connections, free_port, running, wait_for
from tests.support.product import Product

_SETTLING_S = 180  # discovery, and the first judging of every link
_DEAD_EVERY = 10


@contextmanager
def exporter(folder):
    """Yields a function that scrapes hosts for what Fadewatch polls, and gives the CPU for one."""
    objects = [(oid, f"{oid}.59") for oid in POLLED_OIDS] + [
        ("1.3.6.1.2.1.1.3", "1.3.6.1.2.1.1.3.0")
    ]
    lines = [
        "radio:",
        "  version: 2",
        "  get:",
        *(f"  - {whole}" for _, whole in objects),
        "  metrics:",
    ]
    lines += [
        f"  - {{name: m{n}, oid: {oid}, type: gauge, help: x}}"
        for n, (oid, _) in enumerate(objects)
    ]
    (folder / "snmp.yml").write_text("\n".join(lines))
    port = free_port()
    command = [program("prometheus-snmp-exporter", "prometheus-snmp-exporter")]
    command += [f"--config.file={folder / 'snmp.yml'}", f"--web.listen-address=127.0.0.1:{port}"]
    with (
        running(command, folder / "exporter.log") as process,
        httpx.Client(trust_env=False) as http,
    ):
        wait_for(lambda: accepts_connections(port), "snmp_exporter")

        def scrape_ms(hosts):
            before_s = cpu_s(process.pid)
            for host in hosts:
                query = {"module": "radio", "target": host}
                assert "\nm0 -" in http.get(f"http://127.0.0.1:{port}/snmp", params=query).text
            return (cpu_s(process.pid) - before_s) / len(hosts) * 1e3

        yield scrape_ms


def _browse(service, link_count, latencies_s, stop):
    """A wall screen, and about two clicks a second."""
    choose = random.Random(1)
    while not stop.wait(0.5):
        link = f"/api/v1/links/hop{choose.randrange(link_count)}"
        paths = ["/api/v1/fleet", "/api/v1/links?limit=100", "/api/v1/alerts?limit=100"]
        path = choose.choice(
            [*paths, link, link, link, f"{link}/stats", f"{link}/samples?limit=100"]
        )
        started_s = time.perf_counter()
        service.http.get(path).raise_for_status()
        latencies_s.append((time.perf_counter() - started_s, path.replace(link, "link")))


def _each_minute(minutes):
    started_s = time.monotonic()
    for minute in range(1, minutes + 1):
        time.sleep(max(0, started_s + 60 * minute - time.monotonic()))
        yield


def _watch(service, minutes):
    """Scrapes as Prometheus would. Returns the memory at each scrape, and the last scrape."""
    memory_mb = []
    for _ in _each_minute(minutes):
        text = service.http.get("/metrics").text
        memory_mb.append(resident_mb(service.process.pid))
    return memory_mb, text


def _polls(service):
    return total(service.http.get("/metrics").text, "fadewatch_snmp_polls_total")


def v2c(folder, link_count=10_000):
    """A process without the web role, over a whole bin, so that each link's judging is in it.

    The exporter takes a turn every minute of that time, so that both meet the same machine.
    """
    product = Product(folder)
    with radios(2 * link_count, _DEAD_EVERY) as hosts, exporter(folder) as scrape_ms:
        live = [host for n, host in enumerate(hosts[:2000]) if not is_dead(n, _DEAD_EVERY)]
        scrape_ms(live)  # to warm it up
        product.import_links(link_file(link_count, hosts))
        age(product, minute_of_hour=40)
        with product.serving("serve", "--role", "collect", "--role", "compare") as service:
            time.sleep(_SETTLING_S)
            before_s, polls = cpu_s(service.process.pid), _polls(service)
            turns_ms = [scrape_ms(live) for _ in _each_minute(BIN_MS // MINUTE_MS)]
            live_ms = (cpu_s(service.process.pid) - before_s) / (_polls(service) - polls) * 1e3
    with fleet_in(folder) as fleet:
        before_s = time.process_time()
        rows = sum(upkeep.compact(fleet, now_ms() + 2 * HOUR_MS))
        compacting_ms = (time.process_time() - before_s) / rows * 1e3
    ours_ms, theirs_ms = live_ms + compacting_ms, np.median(turns_ms)
    figures = (
        f"{live_ms:.2f} ms stored and judged and {compacting_ms:.2f} ms compacted, snmp_exporter "
        f"{theirs_ms:.2f} ms (its turns: {min(turns_ms):.2f} to {max(turns_ms):.2f})"
    )
    report("CPU for a v2c poll", figures, ours_ms / theirs_ms, at_most=1.0)


def national(folder, link_count=10_000, minutes=30):
    product = Product(folder)
    with radios(2 * link_count, _DEAD_EVERY) as hosts:
        started_s = time.perf_counter()
        product.import_links(link_file(link_count, hosts))
        import_s = time.perf_counter() - started_s
        age(product, minute_of_hour=2)  # the hour's compaction then falls into the run
        started_s = time.perf_counter()
        with product.serving() as service:
            pid = service.process.pid
            print(
                f"{link_count:,} links: imported in {import_s:.1f} s, "
                f"serving after {time.perf_counter() - started_s:.1f} s",
                flush=True,
            )
            time.sleep(_SETTLING_S)
            first = service.http.get("/metrics").text
            latencies_s, stop = [], threading.Event()
            browsing = threading.Thread(
                target=_browse, args=(service, link_count, latencies_s, stop)
            )
            browsing.start()
            before_s = cpu_s(pid)
            memory_mb, last = _watch(service, minutes)
            cores = (cpu_s(pid) - before_s) / (60 * minutes)
            stop.set()
            browsing.join()

    missed = [total(text, "fadewatch_snmp_missed_polls_total") for text in (first, last)]
    report(
        "Missed polls",
        f"{missed[0]:.0f} more while settling",
        missed[1] - missed[0],
        at_most=0,
        unit="",
    )
    report("CPU", "while scraped and browsed", cores, at_most=1, unit=" cores")
    shown = " ".join(f"{mb:.0f}" for mb in memory_mb)
    report("Memory", f"by the minute {shown}", max(memory_mb), at_most=600, unit=" MB")
    times_ms = np.array([seconds for seconds, _ in latencies_s]) * 1e3
    figures = f"{len(times_ms)} requests, median {np.median(times_ms):.0f} ms"
    report("API p99", figures, np.percentile(times_ms, 99), at_most=250, unit=" ms")
    for path in sorted({path for _, path in latencies_s}):
        own_ms = [seconds * 1e3 for seconds, other in latencies_s if other == path]
        print(f"  {path}: median {np.median(own_ms):.0f} ms, longest {max(own_ms):.0f} ms")
