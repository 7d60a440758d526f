"""The real service polling a large network, while Prometheus scrapes it and people browse."""

import random
import threading
import time

import httpx
import numpy as np

from tests.benchmarks.common import cpu_s, link_file, report, resident_mb, total
from tests.benchmarks.radios import POLLED_OIDS, radios
from tests.support.needs import program
from tests.support.processes import accepts_connections, free_port, running, wait_for
from tests.support.product import Product

_SETTLING_S = 180  # discovery, and the first judging of every link
_SCRAPE_EVERY_S = 60


def exporter_ms(folder, hosts):
    """CPU for a scrape of the objects that Fadewatch polls, at the same pace."""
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
        before_s = cpu_s(process.pid)
        for host in hosts:
            query = {"module": "radio", "target": host}
            assert "\nm0 -" in http.get(f"http://127.0.0.1:{port}/snmp", params=query).text
        return (cpu_s(process.pid) - before_s) / len(hosts) * 1e3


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


def _watch(service, minutes):
    """Scrapes as Prometheus would. Returns the memory at each scrape, and the last scrape."""
    memory_mb, started_s = [], time.monotonic()
    for scrape in range(1, minutes * 60 // _SCRAPE_EVERY_S + 1):
        time.sleep(max(0, started_s + scrape * _SCRAPE_EVERY_S - time.monotonic()))
        text = service.http.get("/metrics").text
        memory_mb.append(resident_mb(service.process.pid))
    return memory_mb, text


def national(folder, link_count=10_000, minutes=30, quiet_minutes=10):
    product = Product(folder)
    with radios(2 * link_count, dead_every=10) as hosts:
        theirs_ms = exporter_ms(folder, [h for n, h in enumerate(hosts[:3000]) if n % 10 != 9])
        started_s = time.perf_counter()
        product.import_links(link_file(link_count, hosts))
        imported_s = time.perf_counter()
        with product.serving() as service:
            pid = service.process.pid
            print(
                f"{link_count:,} links: imported in {imported_s - started_s:.1f} s, "
                f"serving after {time.perf_counter() - imported_s:.1f} s",
                flush=True,
            )
            time.sleep(_SETTLING_S)

            # A whole ten-minute bin, so that each link's judging is in it.
            first = service.http.get("/metrics").text
            before_s, memory_mb = cpu_s(pid), [resident_mb(pid)]
            time.sleep(quiet_minutes * 60)
            used_s, second = cpu_s(pid) - before_s, service.http.get("/metrics").text
            polls = total(second, "fadewatch_snmp_polls_total") - total(
                first, "fadewatch_snmp_polls_total"
            )
            ours_ms = used_s / polls * 1e3
            figures = f"{ours_ms:.2f} ms stored and judged, snmp_exporter {theirs_ms:.2f} ms"
            report("CPU for a v2c poll", figures, ours_ms / theirs_ms, at_most=1.0)

            latencies_s, stop = [], threading.Event()
            browsing = threading.Thread(
                target=_browse, args=(service, link_count, latencies_s, stop)
            )
            browsing.start()
            before_s = cpu_s(pid)
            later_mb, last = _watch(service, minutes - quiet_minutes)
            cores = (cpu_s(pid) - before_s) / (60 * (minutes - quiet_minutes))
            stop.set()
            browsing.join()

    memory_mb += later_mb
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
