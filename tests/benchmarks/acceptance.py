"""Verdicts of `verify` on real links, with true designs and with designs that are too high.

python -m tests.benchmarks.acceptance [SET ...]
"""

import sys
from collections import Counter

import numpy as np

from monitor.compare.acceptance.findings import Verdict
from monitor.model.times import DAY_MS, MINUTE_MS
from tests.support.real_acceptance import FORMS, assessed, days_of, design_for, real_links

SETS = ("germany_2018", "italy_2022", "sweden_2015")
SHORT_WINDOW_MS = 15 * MINUTE_MS


def report(label, verdicts):
    counts = Counter(verdicts)
    shares = "  ".join(f"{each} {counts[each] / counts.total():6.1%}" for each in Verdict)
    print(f"  {label:<42} {counts.total():>5}  {shares}  ({counts['fail']} fail)", flush=True)


def designed(links, form, raised_db):
    pairs = ((link, design_for(link, form, raised_db)) for link in links.values())
    return [(link, revision) for link, revision in pairs if revision]


def measure(name):
    print(name)
    links = real_links(name)
    for form in FORMS:
        for raised_db in (0, 6):
            report(
                f"days, {form}, {raised_db:+} dB",
                [
                    assessed(link, revision, day_ms).verdict
                    for link, revision in designed(links, form, raised_db)
                    for day_ms in days_of(link)
                ],
            )
    for raised_db, earlier_ms in ((0, 0), (0, DAY_MS), (6, 0), (20, 0)):
        random = np.random.default_rng(1)
        report(
            f"15 min, {raised_db:+} dB, {'with' if earlier_ms else 'no'} earlier history",
            [
                assessed(link, revision, start_ms, SHORT_WINDOW_MS, earlier_ms).verdict
                for link, revision in designed(links, "full power, atpc", raised_db)
                for day_ms in days_of(link)
                for start_ms in day_ms + random.integers(0, DAY_MS - SHORT_WINDOW_MS, 4)
            ],
        )


if __name__ == "__main__":
    for name in sys.argv[1:] or SETS:
        measure(name)
