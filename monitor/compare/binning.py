"""Gather a direction's levels into ten-minute bins."""

from dataclasses import dataclass, field

import numpy as np

from monitor.compare.clear_sky import BIN_MS
from monitor.compare.medians import group_medians
from monitor.compare.pairing import PAIRING_WINDOW_MS
from monitor.model.modulation import bits_a_symbol
from monitor.model.series import Floats, Mask, Series, Times

# A slow poll speaks for the bins that it skips, but a gap does not.
_MOST_BINS_A_MEDIAN = 3


@dataclass(frozen=True, slots=True)
class Bins:
    """Medians of closed bins, with NaN for unknown. Bins are numbered from the Unix epoch."""

    number: Times
    known_ms: Times  # the time of the sample that closed the bin
    is_sparse: Mask  # it holds one sample
    rsl_dbm: Floats
    loss_db: Floats
    snr_db: Floats
    bits: Floats  # of the modulation, in a symbol


@dataclass(slots=True)
class OpenBins:
    time_ms: list[int] = field(default_factory=list)
    rsl_dbm: list[float] = field(default_factory=list)
    tsl_dbm: list[float | None] = field(default_factory=list)
    snr_db: list[float | None] = field(default_factory=list)
    bits: list[float | None] = field(default_factory=list)
    last_number: int | None = None

    def pair_again(self, seen: Series) -> None:
        """Take the TSL that has arrived since these samples were first seen."""
        row_at = {time_ms: row for row, time_ms in enumerate(seen.time_ms.tolist())}
        for index, time_ms in enumerate(self.time_ms):
            if time_ms in row_at:
                self.tsl_dbm[index] = seen.number("tsl_dbm", row_at[time_ms])

    def add(self, levels: Series) -> Bins | None:
        """Add newer levels. A bin closes once no far-end reading can still change its pairs."""
        if not len(levels):
            return None
        names = levels.columns.get("modulation")
        bits = levels.column("bits") if names is None else list(map(bits_a_symbol, names.tolist()))
        time_ms = np.concatenate([np.array(self.time_ms, np.int64), levels.time_ms])
        values = np.concatenate(
            [
                np.array([self.rsl_dbm, self.tsl_dbm, self.snr_db, self.bits], float),
                [*map(levels.column, ("rsl_dbm", "tsl_dbm", "snr_db")), bits],
            ],
            axis=1,
        )
        closed = int(time_ms.searchsorted((time_ms[-1] - PAIRING_WINDOW_MS) // BIN_MS * BIN_MS))
        self.time_ms, self.rsl_dbm = time_ms[closed:].tolist(), values[0, closed:].tolist()
        self.tsl_dbm, self.snr_db, self.bits = (
            [value if value == value else None for value in own]
            for own in values[1:, closed:].tolist()
        )
        return self._close(time_ms, *values[:, :closed]) if closed else None

    def _close(
        self, time_ms: Times, rsl_dbm: Floats, tsl_dbm: Floats, snr_db: Floats, bits: Floats
    ) -> Bins:
        of_row = time_ms[: len(rsl_dbm)] // BIN_MS
        number, counts = np.unique(of_row, return_counts=True)
        elapsed = np.diff(number, prepend=self.last_number or number[0] - 1)
        copies = np.where(elapsed <= _MOST_BINS_A_MEDIAN, elapsed, 1)
        self.last_number = int(number[-1])

        def medians(values: Floats) -> Floats:
            filled, found = group_medians(of_row, values)
            each = np.full(len(number), np.nan)
            each[number.searchsorted(filled)] = found.round(3)
            return each.repeat(copies)

        later_copies = np.cumsum(copies).repeat(copies) - np.arange(copies.sum()) - 1
        closing = time_ms.searchsorted((number + 1) * BIN_MS + PAIRING_WINDOW_MS)
        return Bins(
            number=number.repeat(copies) - later_copies,
            known_ms=time_ms[closing].repeat(copies),
            is_sparse=(counts == 1).repeat(copies),
            rsl_dbm=medians(rsl_dbm),
            loss_db=medians(tsl_dbm - rsl_dbm),
            snr_db=medians(snr_db),
            bits=medians(bits),
        )
