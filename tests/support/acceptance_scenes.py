"""The link of `scenes`, with levels in both directions, for tests of verification."""

import numpy as np

from monitor.compare.acceptance.assess import assess
from monitor.inventory.link_file import design_from_fields
from monitor.inventory.prediction import predict_links
from monitor.inventory.revisions import Revision
from monitor.model.ends import Direction
from monitor.model.series import Series
from tests.support.scenes import LINK, START_MS, history_csv, minutes, spells


def steady(level_dbm, length_h=24, seed=1):
    """With the noise of a real receiver."""
    flat_dbm = spells((length_h, level_dbm))
    return flat_dbm + np.random.default_rng(seed).normal(0, 0.15, len(flat_dbm))


def sent(rsl_dbm, tsl_dbm=20.0, **columns):
    return minutes(rsl_dbm, tsl_dbm=tsl_dbm, **columns)


def judged(one, other=None, tolerance_db=3.0, earlier=None, **changes):
    """`one` is a to b, and stands for b to a too unless `other` is given."""
    fields = {name: value for name, value in (LINK | changes).items() if value is not None}
    design = design_from_fields(fields)
    revision = Revision(0, design, predict_links([design])[0])
    sides = [each if isinstance(each, Series) else sent(each) for each in (one, one)]
    if other is not None:
        sides[1] = other if isinstance(other, Series) else sent(other)
    before = None if earlier is None else lambda: dict.fromkeys(Direction, earlier)
    return assess(revision, dict(zip(Direction, sides, strict=True)), tolerance_db, before)


def check_of(found, name, direction="a_to_b"):
    return next(c for c in found.checks if c.name == name and c.direction in (direction, None))


def kinds_of(found):
    return [cause.kind for cause in found.causes]


def both_ways_csv(rsl_dbm, link="hop", start_ms=START_MS, tsl_dbm=20.0):
    one, other = (history_csv(rsl_dbm, tsl_dbm, start_ms, link, each) for each in Direction)
    return one + other.partition("\n")[2]
