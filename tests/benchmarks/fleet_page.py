"""Time the fleet page in Chromium: `python -m tests.benchmarks.fleet_page [LINKS]`."""

import os
import statistics
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from monitor.model.times import format_time, now_ms
from tests.support.browser import chromium, tab
from tests.support.product import Product
from tests.support.scenes import LINK

REPEATS = 7


def fill(service, count):
    """Links scattered over 600 km, with a level in both directions. One in a hundred is down."""
    random = np.random.default_rng(1)
    places = random.uniform((47, 6), (53, 14), (count, 2)).round(4).tolist()
    links = [
        LINK
        | {"id": f"L{n:05}", "region": f"R{n % 20}", "a_lat": lat, "a_lon": lon}
        | {"b_lat": round(lat + 0.054, 4), "b_lon": lon}
        for n, (lat, lon) in enumerate(places)
    ]
    service.http.post("/api/v1/links/import", json=links, timeout=600).raise_for_status()
    levels = np.where(random.random(count) < 0.01, -80, random.normal(-42, 2, count)).round(1)
    for ago_ms in (30_000, 0):
        items = [
            {"link": link["id"], "end": end, "rsl_dbm": rsl_dbm, "tsl_dbm": 20}
            | {"time": format_time(now_ms() - ago_ms)}
            for link, rsl_dbm in zip(links, levels.tolist(), strict=True)
            for end in "ab"
        ]
        service.http.post("/api/v1/samples", json=items, timeout=600).raise_for_status()


def report(what, action):
    lengths_s = []
    for turn in range(REPEATS):
        start_s = time.perf_counter()
        action(turn)
        lengths_s.append(time.perf_counter() - start_s)
    print(f"{what}: median {statistics.median(lengths_s):.2f} s, best {min(lengths_s):.2f} s")


def measure(service, page):
    def painted():
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")

    def open_page(_turn):
        page.goto("./")
        page.wait_for_selector("#map .hops", state="attached")
        painted()

    def search(turn):
        page.get_by_label("Search").fill(f"L0001{turn}")
        page.wait_for_function(f"() => links.innerText.startsWith('L0001{turn}')")
        painted()

    def zoom(turn):
        page.evaluate(f"document.getElementById('map-{'out' if turn % 2 else 'in'}').click()")
        painted()

    def ask(_turn=0):
        return service.http.get("/api/v1/fleet?map=true").raise_for_status()

    print(ask().json()["counts"], f"in {len(ask().content) / 1000:.0f} kB")
    report("The overview with its map", ask)
    report("Opening the page", open_page)
    report("Zooming the map", zoom)
    report("Searching", search)
    print(f"Load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")


def main(count=10_000):
    with TemporaryDirectory() as folder:
        product = Product(Path(folder))
        product.env["FADEWATCH_ALERTS__SILENT_AFTER_S"] = "7200"  # no further readings come
        with product.serving() as service, chromium() as browser:
            fill(service, count)
            with tab(browser, f"http://127.0.0.1:{service.port}") as page:
                measure(service, page)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
