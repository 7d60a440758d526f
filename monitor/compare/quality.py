"""Notice a receiver that does worse than its level allows: in SNR, or in modulation."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from monitor.compare.baseline import Estimates
from monitor.compare.binning import Bins
from monitor.compare.clear_sky import BIN_MS, DAY_BINS, HOUR_BINS
from monitor.compare.findings import Finding
from monitor.inventory.results import DirectionPrediction
from monitor.model.alerts import Kind
from monitor.model.modulation import bits_a_symbol
from monitor.model.times import format_time

_UNFADED_DB = 1.5
_LEARNT_AFTER_BINS = 3 * HOUR_BINS
_MEMORY_BINS = 7 * DAY_BINS
_SNR_LOSS_DB = 5.0
_SNR_BACK_DB = 3.0
_SNR_NOISE_DB = 0.5
_LEVEL_HOLDS_DB = 3.0
# A radio steps down some 5 dB above a mode's threshold, and back up about 1 dB above that.
_OVER_THRESHOLD_DB = 8.0
_OVER_DOWNSHIFT_DB = 3.0

Verdict = str | bool  # a sentence if the fault is there, True if it is not, False if unknown


@dataclass(slots=True)
class Usual:
    """A figure's mean in clear weather over about a week, and the level that went with it."""

    value: float = 0.0
    rsl_dbm: float = 0.0
    bins: int = 0
    worse_from_bin: int | None = None

    def learn(self, value: float, rsl_dbm: float) -> None:
        self.bins = min(self.bins + 1, _MEMORY_BINS)
        self.value += (value - self.value) / self.bins
        self.rsl_dbm += (rsl_dbm - self.rsl_dbm) / self.bins

    def since(self, number: int) -> str:
        self.worse_from_bin = self.worse_from_bin or number
        return format_time(self.worse_from_bin * BIN_MS)


@dataclass(slots=True)
class Quality:
    snr: Usual = field(default_factory=Usual)
    bits: Usual = field(default_factory=Usual)

    def advance(self, bins: Bins, clear: Estimates, design: DirectionPrediction) -> list[Finding]:
        found = []
        is_unfaded = (np.abs(bins.rsl_dbm - clear.rsl_dbm) <= _UNFADED_DB).tolist()
        numbers, levels_dbm = bins.number.tolist(), bins.rsl_dbm.tolist()
        if not np.isnan(bins.snr_db).all():
            rows = zip(numbers, levels_dbm, bins.snr_db.tolist(), is_unfaded, strict=True)
            verdicts = [self._judge_snr(*row) for row in rows]
            found.append(_finding(Kind.INTERFERENCE_SUSPECTED, bins, verdicts))
        if not np.isnan(bins.bits).all():
            supported = _supported_bits(bins, design)
            columns = numbers, levels_dbm, bins.bits.tolist(), is_unfaded, supported
            verdicts = [self._judge_bits(*row) for row in zip(*columns, strict=True)]
            found.append(_finding(Kind.MODULATION_DEGRADED, bins, verdicts))
        return found

    def _judge_snr(self, number: int, rsl_dbm: float, snr_db: float, is_unfaded: bool) -> Verdict:
        usual = self.snr
        if snr_db != snr_db:
            return False
        level_drop_db = max(usual.rsl_dbm - rsl_dbm, 0)
        lost_db = usual.value - snr_db - level_drop_db if usual.bins >= _LEARNT_AFTER_BINS else 0
        if lost_db < _SNR_BACK_DB:
            usual.worse_from_bin = None
            # After the first day it follows no decline, or slow interference would become usual.
            if is_unfaded and (usual.bins < DAY_BINS or lost_db < _SNR_NOISE_DB):
                usual.learn(snr_db, rsl_dbm)
            return level_drop_db <= _LEVEL_HOLDS_DB  # a fade hides interference under the noise
        if lost_db < _SNR_LOSS_DB or not (is_unfaded or level_drop_db <= _LEVEL_HOLDS_DB):
            return False
        return (
            f"SNR is {snr_db:.1f} dB, {lost_db:.1f} dB less than this level usually gives, since "
            f"about {usual.since(number)}. Scan the channel with the far end muted, and check "
            "cables and cross-polar alignment."
        )

    def _judge_bits(
        self, number: int, rsl_dbm: float, bits: float, is_unfaded: bool, supported_bits: float
    ) -> Verdict:
        usual = self.bits
        if bits != bits:
            return False
        # A link that often changes between two modes is usually in the lower one.
        usual_bits = int(usual.value + 0.05) if usual.bins >= _LEARNT_AFTER_BINS else 0
        is_at_usual_level = rsl_dbm >= usual.rsl_dbm - _UNFADED_DB
        if int(bits) < supported_bits:
            better = f"the mode table allows {_name(supported_bits)}"
        elif bits < usual_bits and is_at_usual_level:
            better = f"it usually holds {_name(usual_bits)}"
        else:
            usual.worse_from_bin = None
            if is_unfaded and (bits >= usual_bits or rsl_dbm < usual.rsl_dbm - _LEVEL_HOLDS_DB):
                usual.learn(bits, rsl_dbm)
            return bits >= usual_bits or is_unfaded
        return (
            f"The link has been in {_name(bits)} since about {usual.since(number)}, though at "
            f"{rsl_dbm:.1f} dBm {better}. Check the configured modes, SNR and interference."
        )


def _supported_bits(bins: Bins, design: DirectionPrediction) -> list[float]:
    """The highest mode that the level supports with room to spare, at that mode's own power."""
    best = np.zeros(len(bins.number))
    for mode in design.modes:
        if mode.threshold_dbm is None or np.isnan(bits := bits_a_symbol(mode.modulation)):
            continue
        needs_dbm = mode.threshold_dbm + _OVER_THRESHOLD_DB
        if mode.margin_db is not None and mode.downshift_margin_db is not None:
            downshift_dbm = mode.threshold_dbm + mode.margin_db - mode.downshift_margin_db
            needs_dbm = downshift_dbm + _OVER_DOWNSHIFT_DB
        level_dbm = bins.rsl_dbm
        if mode.tx_dbm is not None and design.highest_tx_dbm is not None:
            backed_off_dbm = level_dbm - (design.highest_tx_dbm - mode.tx_dbm)
            at_own_power_dbm = np.minimum(level_dbm, mode.tx_dbm - bins.loss_db)
            level_dbm = np.where(np.isnan(bins.loss_db), backed_off_dbm, at_own_power_dbm)
        best = np.where(level_dbm >= needs_dbm, np.maximum(best, bits), best)
    supported: list[float] = best.tolist()
    return supported


def _name(bits: float) -> str:
    return {1: "BPSK", 2: "QPSK", 3: "8PSK"}.get(int(bits), f"{2 ** int(bits)}QAM")


def _finding(kind: Kind, bins: Bins, verdicts: Sequence[Verdict]) -> Finding:
    present = np.array([isinstance(verdict, str) for verdict in verdicts])
    absent = np.array([verdict is True for verdict in verdicts])
    return Finding(kind, bins.known_ms, present, absent, lambda row: str(verdicts[row]))
