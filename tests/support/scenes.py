"""A link whose figures are easy to check by hand, and ways to give it samples."""

import io
import json
from itertools import accumulate

import numpy as np

from monitor.compare.silence import Listening
from monitor.model.readings import State
from monitor.model.series import Series
from monitor.model.times import HOUR_MS, MINUTE_MS, format_time, now_ms, parse_time
from monitor.operations.alerts import list_alerts
from monitor.operations.imports import Progress, import_history, take_posted
from monitor.operations.links import import_links

START_MS = parse_time("2025-03-01T00:00:00Z")

# The design margin is 35 dB. The required one is about 14 dB, and almost all for rain.
LINK = {
    "id": "hop",
    "frequency_ghz": 18,
    "polarisation": "V",
    "length_km": 6,
    "a_antenna_asl_m": 120,
    "b_antenna_asl_m": 150,
    "a_lat": 50.0,
    "a_lon": 8.0,
    "b_lat": 50.054,
    "b_lon": 8.0,
    "a_tx_dbm": 20,
    "b_tx_dbm": 20,
    "design_rsl_dbm": -40,
    "threshold_dbm": -75,
    "r001_mm_h": 40,
    "dn1": -200,
    "sa_m": 50,
}


def link_csv(**changes):
    row = {name: value for name, value in (LINK | changes).items() if value is not None}
    return f"{','.join(row)}\n{','.join(map(str, row.values()))}\n"


def add_link(fleet, *, valid_from_ms=None, correct=False, **changes):
    data = link_csv(**changes).encode()
    return import_links(fleet, data, "links.csv", valid_from_ms=valid_from_ms, correct=correct)


def hours(count):
    return START_MS + round(count * HOUR_MS)


def spells(*parts):
    """Minute levels from (hours, level) pairs."""
    return np.concatenate([np.full(round(60 * length), float(level)) for length, level in parts])


def rain_db(length_h, peak_db, seed=1):
    """Minute attenuation from a log-normal Markov process, the usual model of rain fades."""
    shocks = np.random.default_rng(seed).normal(0, 0.1, round(60 * length_h))
    logarithm = np.array(list(accumulate(shocks, lambda last, shock: 0.99 * last + shock)))
    return peak_db * np.exp(logarithm - logarithm.max())


def minutes(rsl_dbm, start_ms=START_MS, step_ms=MINUTE_MS, **columns):
    rsl_dbm = np.asarray(rsl_dbm, float)
    state = np.where(np.isnan(rsl_dbm), State.EMPTY, State.LEVEL).astype(np.uint8)
    columns = {name: np.broadcast_to(values, rsl_dbm.shape) for name, values in columns.items()}
    return Series(
        start_ms + step_ms * np.arange(len(rsl_dbm)), state, {"rsl_dbm": rsl_dbm, **columns}
    )


def history_csv(rsl_dbm, tsl_dbm=20.0, start_ms=START_MS, link="hop", direction="a_to_b"):
    series = minutes(rsl_dbm, start_ms, tsl_dbm=tsl_dbm)
    rows = zip(series.time_ms, series.columns["rsl_dbm"], series.columns["tsl_dbm"], strict=True)
    lines = (f"{format_time(t)},{link},{direction},{rsl:.2f},{tsl:.2f}\n" for t, rsl, tsl in rows)
    return "time,link,direction,rsl_dbm,tsl_dbm\n" + "".join(lines).replace("nan", "")


def import_text(fleet, text):
    return import_history(fleet, io.BytesIO(text.encode()), Progress())


def post(fleet, items, at_ms=None):
    items = [
        {"link": "hop", **item, "time": format_time(item["time"])} if "time" in item else item
        for item in items
    ]
    at_ms = at_ms or now_ms()
    return take_posted(fleet, json.dumps(items).encode(), Listening(START_MS, at_ms))


def alerts_of(fleet):
    """Oldest first."""
    return list_alerts(fleet, include_cleared=True).items[::-1]
