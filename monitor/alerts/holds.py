"""Hold times: a finding must last before it raises an alert, and so must its absence."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from monitor.compare.findings import Finding
from monitor.model.series import Mask, Times


@dataclass(slots=True)
class Hold:
    present_since_ms: int | None = None
    absent_since_ms: int | None = None
    sentence: str | None = None  # set while the fault stands, whether or not it has an alert

    def turns(
        self, finding: Finding, is_open: bool, raise_after_ms: float, clear_after_ms: float
    ) -> Iterator[int]:
        """The indexes at which the alert changes, in turn, between open and cleared."""
        if not len(finding.time_ms):
            return iter(())
        raising, self.present_since_ms = _held(
            finding.time_ms, finding.present, self.present_since_ms, raise_after_ms
        )
        clearing, self.absent_since_ms = _held(
            finding.time_ms, finding.absent, self.absent_since_ms, clear_after_ms
        )
        return _alternate(*((clearing, raising) if is_open else (raising, clearing)))


def _held(
    time_ms: Times, true: Mask, since_ms: int | None, hold_ms: float
) -> tuple[Times, int | None]:
    """The indexes at which `true` has lasted for the hold, and since when it is true at the end."""
    if not true.any():
        return time_ms[:0], None
    first_of_run = np.maximum.accumulate(np.where(true, 0, np.arange(1, len(true) + 1)))
    starts_ms = np.append(time_ms, 0)
    if since_ms is not None:
        starts_ms[0] = since_ms
    run_since_ms = starts_ms[first_of_run]
    held = np.flatnonzero(true & (np.maximum(time_ms - run_since_ms, 0) >= hold_ms))
    return held, int(run_since_ms[-1]) if true[-1] else None


def _alternate(wanted: Times, other: Times) -> Iterator[int]:
    index = -1
    while (position := wanted.searchsorted(index, side="right")) < len(wanted):
        index = int(wanted[position])
        yield index
        wanted, other = other, wanted
