"""Judge a link without a database, and tell what happened."""

import pytest

from monitor.alerts.judge import Judge
from monitor.inventory.link_file import design_from_fields
from monitor.inventory.prediction import predict_links
from monitor.inventory.revisions import Link, Revision
from monitor.model.series import Series, Stream
from monitor.model.times import HOUR_MS, LATEST_MS
from monitor.settings.service import AlertSettings
from tests.support.scenes import LINK, START_MS


def revision(valid_from_ms=0, **changes):
    design = design_from_fields(LINK | changes)
    return Revision(valid_from_ms, design, predict_links([design])[0])


def link(**changes):
    return Link(1, "hop", (revision(**changes),))


def streams_of(series, stream=Stream.SAMPLES_A_TO_B):
    return dict.fromkeys(Stream, Series()) | {stream: series}


def replay(series, own=None, stream=Stream.SAMPLES_A_TO_B, **changes):
    judge = Judge(own or link(**changes), AlertSettings(), None)
    judge.advance(streams_of(series, stream), 0, LATEST_MS)
    return judge


def at_h(time_ms):
    return None if time_ms is None else (time_ms - START_MS) / HOUR_MS


def story(judge, kind=None):
    """(kind, raised, cleared), with times in hours from the start."""
    return [
        (alert.kind, at_h(alert.raised_at_ms), at_h(alert.cleared_at_ms))
        for alert in judge.changed
        if kind in (None, alert.kind)
    ]


def between(low, high):
    return pytest.approx((low + high) / 2, abs=(high - low) / 2)
