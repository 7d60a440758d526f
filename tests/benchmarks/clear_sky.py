"""False alarms and delays of `below_design` on real links.

python -m tests.benchmarks.clear_sky
"""

from collections import Counter

import numpy as np

from monitor.model.times import DAY_MS, HOUR_MS
from tests.support.real_links import healthy_directions, raised, with_step

SETS = (
    "germany_2018",
    "italy_2022",
    "sweden_2015",
    "germany_2016_month",
    "germany_2012_six_months",
)
STARTS_A_DIRECTION = 20
COARSE_STEPS = (5, 15, 30)
STEPS_DB = (4, 8)


def measure(name):
    random = np.random.default_rng(1)
    weeks = false_alarms = starts = false_starts = 0
    coarse = Counter()
    delays_h = {step_db: [] for step_db in STEPS_DB}
    for link, samples in healthy_directions(name):
        first_ms, last_ms = samples.time_ms[0], samples.time_ms[-1]
        weeks += (last_ms - first_ms) / (7 * DAY_MS)
        false_alarms += len(raised(link, samples))
        for step in COARSE_STEPS:
            found = raised(link, samples[::step], ("below_design", "margin_eroded"))
            coarse.update(f"{alert.kind} from every {step}th sample" for alert in found)
        for start_ms in random.integers(first_ms, last_ms - 12 * HOUR_MS, STARTS_A_DIRECTION):
            starts += 1
            first_hours = samples.between(start_ms, start_ms + 12 * HOUR_MS)
            false_starts += bool(raised(link, first_hours))
        if last_ms - first_ms > 7 * DAY_MS:
            for step_db, delays in delays_h.items():
                onset_ms = first_ms + random.integers(2 * DAY_MS, 4 * DAY_MS)
                found = raised(link, with_step(samples, onset_ms, step_db))
                later_ms = [each.raised_at_ms for each in found if each.raised_at_ms > onset_ms]
                delays.append((later_ms[0] - onset_ms) / HOUR_MS if later_ms else np.inf)
    print(f"{name}: {false_alarms} false alarms in {weeks:.0f} direction-weeks, ", end="")
    print(f"and in {false_starts} of {starts} starts without history")
    print(f"  false with slower polls: {dict(coarse)}")
    for step_db, delays in delays_h.items():
        if delays:
            print(
                f"  {step_db} dB step: {np.mean(np.array(delays) <= 48):.0%} found within 48 h, "
                f"median {np.median(delays):.1f} h"
            )


if __name__ == "__main__":
    for name in SETS:
        measure(name)
