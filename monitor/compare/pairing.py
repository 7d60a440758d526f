"""Make a direction's samples from the readings of both ends."""

import numpy as np

from monitor.model.ends import Direction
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
