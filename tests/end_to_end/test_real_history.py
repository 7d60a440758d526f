"""A real network's history, counted again with plain numpy."""

import csv
import gzip
import json
from collections import defaultdict

import numpy as np
import pytest

from tests.support.needs import shared

DEPTHS_DB = (3, 5, 10, 15, 20, 25, 30, 35, 40)


@pytest.fixture(scope="module")
def germany():
    """Per link and direction: minutes since the start, RSL and TSL of each valid level."""
    rows, row_count = defaultdict(list), 0
    with gzip.open(shared("link-data/germany_2018/samples.csv.gz"), "rt") as file:
        next(file)
        for time, link, direction, rsl, tsl in csv.reader(file):
            row_count += 1
            if rsl not in ("", "-99.9"):
                rows[link, direction].append(
                    (time[:16], rsl, "nan" if tsl in ("", "255.0") else tsl)
                )
    series = {}
    for (link, direction), own in rows.items():
        time, rsl, tsl = zip(*own, strict=True)
        minute = (np.array(time, "datetime64[m]") - np.datetime64("2018-05-10")).astype(int)
        name = {"1": "a_to_b", "2": "b_to_a"}[direction]
        series[link, name] = minute, np.array(rsl, float), np.array(tsl, float)
    return row_count, series


def baseline(minute, loss):
    """The median of the hourly medians within 36 hours."""
    usable, hour = np.isfinite(loss), minute // 60
    edges = np.flatnonzero(np.diff(hour[usable])) + 1
    hours = np.unique(hour[usable])
    medians = np.array([np.median(part) for part in np.split(loss[usable], edges)])
    near = [medians[abs(hours - each) <= 36] for each in range(hour[-1] + 1)]
    return np.array([np.median(own) if len(own) else np.nan for own in near])[hour]


def test_stats_agree_with_a_plain_count_and_no_placeholder_becomes_a_fade(product, germany):
    row_count, series = germany
    folder = shared("link-data/germany_2018")
    assert product.json("links", "import", folder / "inventory.csv")["created"] == 100
    result = product.run("samples", "import", folder / "samples.csv.gz", "--json")
    counts = json.loads(result.stdout)
    assert (counts["imported"], counts["duplicates"], counts["rejected"]) == (row_count, 0, 0)
    assert counts["without_level"] == row_count - sum(len(own[0]) for own in series.values())
    assert f"100% {row_count:,} rows" in result.stderr

    stats = {link["id"]: link["directions"] for link in product.json("stats")}
    assert len(series) == 200
    deep_minutes = 0
    for (link, direction), (minute, rsl, tsl) in series.items():
        found = stats[link][direction]
        assert (found["samples"], found["rsl_min_dbm"]) == (len(rsl), rsl.min())
        assert found["coverage"] == pytest.approx(len(rsl) / (11 * 1440), abs=1e-5)
        up = np.where(rsl > -90, rsl, np.nan)
        depth = tsl - rsl - baseline(minute, tsl - up)
        if np.isnan(depth).any():
            depth = np.where(np.isnan(depth), -rsl - baseline(minute, -up), depth)
        assert found["deepest_fade_db"] == pytest.approx(depth.max(), abs=0.11)
        for point, depth_db in zip(found["exceedance"], DEPTHS_DB, strict=True):
            counted = np.count_nonzero(depth.round(4) >= depth_db)
            minutes = point["measured_pct"] / 100 * len(rsl)
            assert minutes == pytest.approx(counted, abs=0.01), (link, direction, depth_db)
            assert point["predicted_pct"] > 0
        deep_minutes += np.count_nonzero(depth >= 20)
    assert deep_minutes > 1000
