"""Speed of the design side. Run `python tests/benchmarks/calc_speed.py`; it needs the maps extra.

Times are CPU seconds, so that other work on the machine counts for little. Exits 1 on a miss.
"""

import csv
import os
import platform
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

from calc import climate, multipath, rain

LEAST_SPEED_UP = 200
MOST_TIME_FOR_TEN_TIMES_THE_LINKS = 10


def random_links(count):
    rng = np.random.default_rng(530)
    spans = {
        "a_lat": (-55, 65),
        "a_lon": (-180, 180),
        "length_km": (3, 50),
        "frequency_ghz": (6, 38),
        "a_antenna_asl_m": (20, 500),
        "b_antenna_asl_m": (20, 500),
        "design_rsl_dbm": (-50, -30),
    }
    links = {name: rng.uniform(*span, count).round(4) for name, span in spans.items()}
    return links | {
        "threshold_dbm": np.full(count, -75),
        "polarisation": rng.choice(["H", "V"], count),
    }


def model_inputs(links):
    names = ("a_lat", "a_lon", "length_km", "frequency_ghz", "a_antenna_asl_m", "b_antenna_asl_m")
    margin_db = links["design_rsl_dbm"] - links["threshold_dbm"]
    return [
        *(links[name] for name in names),
        margin_db,
        np.where(links["polarisation"] == "V", 90, 0),
    ]


def with_calc(lat, lon, d, f, a_m, b_m, margin_db, tilt):
    p0_pct = multipath.occurrence_pct(d, f, a_m, b_m, climate.dn1(lat, lon), climate.sa_m(lat, lon))
    a001_db = rain.a001_db(d, f, climate.r001_mm_h(lat, lon), tilt)
    return multipath.exceedance_pct(margin_db, p0_pct), rain.outage(
        margin_db, a001_db, f
    ).annual_pct


def with_itur(*columns):
    from itur.models import itu530

    outages = []
    for lat, lon, d, f, a_m, b_m, margin_db, tilt in zip(*columns, strict=True):
        clear_pct = itu530.multipath_loss(lat, lon, a_m, b_m, d, f, margin_db).value
        try:
            rain_pct = itu530.inverse_rain_attenuation(lat, lon, d, f, 0, margin_db, tau=tilt).value
        except ValueError:
            rain_pct = np.nan
        outages.append((np.squeeze(clear_pct), np.squeeze(rain_pct)))
    return np.array(outages).T


def best_cpu_s(function, arguments, repeats, calls=1):
    times_s = []
    for _ in range(repeats):
        start = time.process_time()
        for _ in range(calls):
            result = function(*arguments)
        times_s.append((time.process_time() - start) / calls)
    return min(times_s), result


def against_itur():
    inputs = model_inputs(random_links(1000))
    warnings.simplefilter("ignore")  # itur warns on most calls
    with_calc(*inputs), with_itur(*(column[:5] for column in inputs))  # both load their maps
    ours_s, ours = best_cpu_s(with_calc, inputs, 3, calls=50)
    theirs_s, theirs = best_cpu_s(with_itur, inputs, 3)
    # itur is sound for deep multipath fades, and for rain where it gives an answer in range.
    deep, answered = inputs[6] > 32, (theirs[1] >= 0.001) & (theirs[1] <= 1)
    np.testing.assert_allclose(ours[0][deep], theirs[0][deep], rtol=1e-6)
    np.testing.assert_allclose(ours[1][answered], theirs[1][answered], rtol=1e-3)
    print(
        f"Outage of 1,000 links: calc {ours_s * 1000:.2f} ms, itur {theirs_s:.2f} s "
        f"({np.isnan(theirs[1]).sum()} calls raised): {theirs_s / ours_s:.0f} times faster"
    )
    return theirs_s / ours_s >= LEAST_SPEED_UP


def predict_cpu_s(count, folder):
    links, path = random_links(count), Path(folder) / f"{count}.csv"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(
            [["id", *links], *zip(range(count), *links.values(), strict=True)]
        )
    command = [sys.executable, "-c", "from monitor.cli.main import main; main()", "predict"]
    before = os.times()
    subprocess.run([*command, path, "--json"], check=True, stdout=subprocess.DEVNULL)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def predict_scaling():
    with tempfile.TemporaryDirectory() as folder:
        one_s, small_s, large_s = (
            min(predict_cpu_s(count, folder) for _ in range(2)) for count in (1, 1000, 10_000)
        )
    print(
        f"fadewatch predict --json: 1 link {one_s:.2f} s, 1,000 links {small_s:.2f} s, "
        f"10,000 links {large_s:.2f} s: {large_s / small_s:.1f} times as long"
    )
    return large_s / small_s <= MOST_TIME_FOR_TEN_TIMES_THE_LINKS


if __name__ == "__main__":
    print(f"Python {platform.python_version()}, numpy {np.__version__}, {os.cpu_count()} cores")
    sys.exit(0 if all([against_itur(), predict_scaling()]) else 1)
