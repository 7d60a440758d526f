"""Make a direction's samples from the readings of both ends."""

import numpy as np

from monitor.model.ends import Direction
from monitor.model.observation import LastReading, Observation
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


def newest_sample(
    seen: Observation, own: LastReading | None, far: LastReading | None
) -> tuple[int | None, int | None, float | None, float | None, float | None, str | None]:
    """Time, state, RSL, TSL, SNR and modulation, from readings that may not be judged yet."""
    if own is None or own.time_ms < (seen.time_ms or 0):
        return seen.time_ms, seen.state, seen.rsl_dbm, seen.tsl_dbm, seen.snr_db, seen.modulation
    time_ms = own.time_ms
    tsl_dbm = seen.tsl_dbm if time_ms == seen.time_ms else None
    if far is not None:
        off_ms, far_dbm = abs(far.time_ms - time_ms), far.tsl_dbm
        if far.earlier_tsl_dbm is not None and far.earlier_ms is not None:
            earlier_off_ms = abs(far.earlier_ms - time_ms)
            if far_dbm is None or earlier_off_ms <= off_ms:
                off_ms, far_dbm = earlier_off_ms, far.earlier_tsl_dbm
        # Once the far end is two readings ahead, the judged pair is the nearer one.
        is_past = tsl_dbm is not None and (far.earlier_ms or 0) > time_ms
        if far_dbm is not None and off_ms <= PAIRING_WINDOW_MS and not is_past:
            tsl_dbm = far_dbm
    return time_ms, own.state, own.rsl_dbm, tsl_dbm, own.snr_db, own.modulation
