"""Calibrate the verdict and the alert on fading: python -m tests.benchmarks.verdicts [LINKS]."""

import sys
import tempfile
from collections import Counter, defaultdict
from contextlib import closing

import numpy as np

from monitor.compare.statistics.curve import curve_of
from monitor.compare.statistics.fades import measure_fades
from monitor.compare.statistics.verdict import judge_fading
from monitor.compare.statistics.watch import FadeWatch
from monitor.model.ends import Direction
from monitor.model.times import MINUTE_MS
from monitor.operations.alerts import list_alerts
from monitor.operations.fleet import Fleet
from monitor.operations.stats_fleet import pooled_stats
from monitor.settings.load import Settings
from monitor.store.database import open_database
from tests.support.fading import levels_dbm, prediction_of, weather
from tests.support.real_history import import_set
from tests.support.scenes import hours, minutes

DAYS = (30, 91, 365)
POLL_MINUTES = 5
# Frequency in GHz, and the range of lengths in km.
BANDS = ((7, 25, 50), (11, 15, 35), (15, 8, 20), (18, 5, 15), (23, 3, 10), (38, 1, 4))
# How many times the predicted fading a link has, and the loss of its wet antennas in dB.
TRUTHS = {
    "as predicted": (lambda _: 1, 2),
    "within a factor of 4": (lambda random: 4 ** random.uniform(-1, 1), 2),
    "4 as one deviation": (lambda random: 4 ** random.normal(), 2),
    "10 times": (lambda _: 10, 2),
    "10 times, dry antennas": (lambda _: 10, 0),
}
REAL_SETS = (
    "germany_2018",
    "italy_2022",
    "sweden_2015",
    "germany_2017_polls",
    "germany_2016_month",
)


def random_design(random):
    frequency_ghz, *lengths_km = BANDS[random.integers(len(BANDS))]
    return prediction_of(
        frequency_ghz=frequency_ghz,
        length_km=round(random.uniform(*lengths_km), 1),
        r001_mm_h=round(random.uniform(25, 70)),
        threshold_dbm=-40 - round(random.uniform(25, 45)),
    )


def outcomes(prediction, rsl_dbm):
    """The verdict after each number of days, and whether the alert was ever raised."""
    series, curve = (
        minutes(rsl_dbm, step_ms=POLL_MINUTES * MINUTE_MS),
        curve_of(prediction, Direction.A_TO_B),
    )
    fades, yardstick = measure_fades(series), curve.yardstick(curve.test_depth_db())
    for days in DAYS:
        tally = fades.tally(hours(0), hours(24 * days))
        yield f"{days} days", judge_fading(tally, yardstick, hides_fades=False).word
    depth_db = np.nanmedian(rsl_dbm) - rsl_dbm
    fading, _ = FadeWatch().advance(series, depth_db, prediction, Direction.A_TO_B)
    yield "alert", "raised" if fading.present.any() else "quiet"


def simulated(links):
    found = defaultdict(Counter)
    for seed in range(links):
        random = np.random.default_rng(seed)
        prediction, shares = random_design(random), weather(random)[::POLL_MINUTES]
        for truth, (times, wet_db) in TRUTHS.items():
            levels = levels_dbm(
                prediction, shares, random, times=times(random), wet_antenna_db=wet_db
            )
            for period, word in outcomes(prediction, levels):
                found[truth, period][word] += 1
    for (truth, period), words in found.items():
        shares = ", ".join(f"{word} {count / links:.1%}" for word, count in sorted(words.items()))
        print(f"{truth}, {period}: {shares}", flush=True)


def real(name):
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(open_database(f"sqlite:///{folder}/real.db")) as database,
    ):
        fleet = Fleet(database, Settings())
        import_set(fleet, name)
        pooled = pooled_stats(fleet, None, None, None)
        kinds = Counter(alert.kind for alert in list_alerts(fleet, include_cleared=True).items)
    print(
        f"{name}: {pooled.verdicts['worse']} of {pooled.directions_with_data} directions worse; "
        f"alerts: {kinds['fading_above_prediction']} on fading, "
        f"{kinds['outage_budget_spent']} on the budget"
    )


if __name__ == "__main__":
    simulated(int(sys.argv[1]) if sys.argv[1:] else 120)
    for real_set in REAL_SETS:
        real(real_set)
