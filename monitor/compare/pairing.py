"""Make a direction's samples from the readings of both ends."""

from typing import Any

import numpy as np

from monitor.model.ends import Direction
from monitor.model.observation import LastNumbers
from monitor.model.readings import State
from monitor.model.series import Series, Stream, Streams, merge
from monitor.model.times import SECOND_MS

# Takes in one-minute polls at any phase. Power control moves too fast to trust an older TSL.
PAIRING_WINDOW_MS = 90 * SECOND_MS

_SENDER_COLUMNS = ("tsl_dbm", "eirp_dbm", "tx_frequency_mhz", "tsl_min_dbm", "tsl_max_dbm")


def samples_of(streams: Streams, direction: Direction) -> Series:
    """The direction's rows, each with the far end's TSL.

    A row's TSL is right only if the streams reach PAIRING_WINDOW_MS to either side of it. The
    added column `is_reading` is 1 for the rows that came from a radio rather than from a file.
    """
    samples = streams[Stream.samples_of(direction)]
    received = streams[Stream.readings_at(direction.receiver)]
    if not len(received):
        return samples
    paired = _pair(received, streams[Stream.readings_at(direction.sender)])
    if not len(samples):
        return paired
    # Imported history fills in for polls that failed.
    return merge([paired[paired.state <= State.INTERVAL], samples, paired])


def _pair(received: Series, sent: Series) -> Series:
    columns = {name: own for name, own in received.columns.items() if name not in _SENDER_COLUMNS}
    columns["is_reading"] = np.ones(len(received))
    for name in _SENDER_COLUMNS:
        if name not in sent.columns or not (known := ~np.isnan(sent.columns[name])).any():
            continue
        sent_ms, values = sent.time_ms[known], sent.columns[name][known]
        # Halfway between two readings, the earlier one wins.
        nearest = (sent_ms[:-1] + sent_ms[1:]).searchsorted(2 * received.time_ms)
        close = np.abs(sent_ms[nearest] - received.time_ms) <= PAIRING_WINDOW_MS
        columns[name] = np.where(close, values[nearest], np.nan)
    return Series(received.time_ms, received.state, columns)


def newest_tsl_dbm(time_ms: Any, judged_ms: Any, judged_tsl_dbm: Any, far: LastNumbers) -> Any:
    """The TSL for a reading that may not be judged yet, from the far end's last two.

    Takes scalars or arrays, with NaN for unknown.
    """
    judged_dbm = np.where(time_ms == judged_ms, judged_tsl_dbm, np.nan)
    off_ms, earlier_off_ms = abs(far.time_ms - time_ms), abs(far.earlier_ms - time_ms)
    is_earlier = ~np.isnan(far.earlier_tsl_dbm) & (
        np.isnan(far.tsl_dbm) | (earlier_off_ms <= off_ms)
    )
    far_dbm = np.where(is_earlier, far.earlier_tsl_dbm, far.tsl_dbm)
    is_close = np.where(is_earlier, earlier_off_ms, off_ms) <= PAIRING_WINDOW_MS
    # Once the far end is two readings ahead, the judged pair is the nearer one.
    is_past = ~np.isnan(judged_dbm) & (far.earlier_ms > time_ms)
    return np.where(~np.isnan(far_dbm) & is_close & ~is_past, far_dbm, judged_dbm)
