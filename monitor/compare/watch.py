"""Compare one direction with its design, sample by sample.

Live readings and replayed history both pass through here. Time comes from the data and nothing
looks ahead, so the findings do not depend on how the samples are cut into batches.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from monitor.compare import findings
from monitor.compare.baseline import Baseline, Estimates
from monitor.compare.binning import OpenBins
from monitor.compare.erosion.evidence import weather_on
from monitor.compare.erosion.sentences import erosion_findings
from monitor.compare.findings import Finding
from monitor.compare.margins import fade_depth_db, number
from monitor.compare.quality import Quality
from monitor.compare.silence import Listening, Silence
from monitor.compare.statistics.watch import FadeWatch
from monitor.inventory.results import LinkPrediction
from monitor.model.ends import Direction
from monitor.model.observation import Observation
from monitor.model.readings import State
from monitor.model.reference import ReferenceChange
from monitor.model.series import Floats, Series
from monitor.model.tally import NOISE_DBM
from monitor.model.times import SECOND_MS
from monitor.settings.service import AlertSettings


def silent_after_ms(settings: AlertSettings) -> int:
    return round(settings.silent_after_s * SECOND_MS)


@dataclass(frozen=True, slots=True)
class Setting:
    """What holds for a run of samples."""

    direction: Direction
    prediction: LinkPrediction
    alerts: AlertSettings
    listening: Listening | None
    maintenance: Sequence[tuple[int, int]] = ()  # a run lies wholly inside a window, or outside all


@dataclass(slots=True)
class DirectionWatch:
    judged_ms: int = -1  # the time of the newest row seen
    reference_changed_ms: int = -1
    observation: Observation = field(default_factory=Observation)
    silence: Silence = field(default_factory=Silence)
    bins: OpenBins = field(default_factory=OpenBins)
    baseline: Baseline = field(default_factory=Baseline)
    quality: Quality = field(default_factory=Quality)
    fades: FadeWatch = field(default_factory=FadeWatch)

    def advance(self, samples: Series, setting: Setting) -> list[Finding]:
        """Rows that are not newer than the last can only complete their pairing."""
        seen = int(samples.time_ms.searchsorted(self.judged_ms, side="right"))
        if seen:
            self._pair_again(samples[:seen])
            samples = samples[seen:]
        if not len(samples):
            return []
        self.judged_ms = int(samples.time_ms[-1])
        direction, least_ms = setting.direction, silent_after_ms(setting.alerts)
        expected, levels = setting.prediction.expectation(direction), _with_best_levels(samples)
        found = [self.silence.advance(samples, direction.receiver, least_ms, setting.listening)]
        rsl_before_dbm, loss_before_db = (
            number(self.baseline.rsl_dbm),
            number(self.baseline.loss_db),
        )
        at_work = any(start <= self.judged_ms < end for start, end in setting.maintenance)
        clear = None if at_work else self._follow_levels(levels, setting, found)
        clear_rsl_dbm = _in_force(samples, rsl_before_dbm, clear, "rsl_dbm")
        found.append(findings.link_down(levels, clear_rsl_dbm, direction, expected))
        if not at_work:
            clear_loss_db = _in_force(samples, loss_before_db, clear, "loss_db")
            rsl_dbm, tsl_dbm = samples.column("rsl_dbm"), samples.column("tsl_dbm")
            depth_db = fade_depth_db(rsl_dbm, tsl_dbm, clear_rsl_dbm, clear_loss_db)
            found.append(findings.deep_fade(samples, clear_rsl_dbm, expected))
            found += self.fades.advance(
                samples, depth_db, setting.prediction, direction, setting.maintenance
            )
        self._observe(samples, least_ms)
        return found

    def change_reference(self, change: ReferenceChange) -> None:
        self.reference_changed_ms = change.from_ms
        self.baseline.change_reference(change)
        self.bins, self.quality = OpenBins(), Quality()
        self._observe_baseline()

    def _follow_levels(
        self, levels: Series, setting: Setting, found: list[Finding]
    ) -> Estimates | None:
        """Add the findings of any bins that close, and return the estimates after each."""
        direction, prediction = setting.direction, setting.prediction
        expected, design = prediction.expectation(direction), prediction.directions[direction]
        is_up = levels.column("rsl_dbm") > (expected.threshold_dbm or NOISE_DBM)
        if (bins := self.bins.add(levels[is_up])) is None:
            return None
        clear = self.baseline.advance(bins, weather_on(design.frequency_ghz, prediction.length_km))
        found += [
            findings.below_design(clear, direction, expected, setting.alerts.design_tolerance_db),
            findings.margin_short(clear, expected),
            *erosion_findings(clear, prediction, direction),
            *self.quality.advance(bins, clear, design),
        ]
        self._observe_baseline()
        return clear

    def _observe_baseline(self) -> None:
        now, baseline = self.observation, self.baseline
        now.clear_sky_rsl_dbm, now.clear_sky_loss_db = baseline.rsl_dbm, baseline.loss_db
        now.erosion = baseline.erosion()

    def _pair_again(self, seen: Series) -> None:
        self.bins.pair_again(_with_best_levels(seen))
        for row in np.flatnonzero(seen.time_ms == self.observation.time_ms).tolist():
            self.observation.tsl_dbm = seen.number("tsl_dbm", row)

    def _observe(self, samples: Series, least_ms: int) -> None:
        now = self.observation
        now.failure, now.is_silent = self.silence.failure, self.silence.reported
        now.fresh_for_ms = self.silence.fresh_for_ms(least_ms)
        for row in np.flatnonzero(samples.state <= State.INTERVAL)[-1:].tolist():
            now.time_ms, now.state = int(samples.time_ms[row]), State(samples.state[row])
            now.rsl_dbm = samples.number("rsl_dbm", row)
            now.tsl_dbm = samples.number("tsl_dbm", row)
            now.snr_db = samples.number("snr_db", row)
            now.modulation = samples.text("modulation", row)


def _with_best_levels(samples: Series) -> Series:
    """A min/max record stands for its best moment: what is wrong even then is certain."""
    is_interval = samples.state == State.INTERVAL
    if not is_interval.any():
        return samples
    best = {
        name: np.where(is_interval, samples.column(extreme), samples.column(name))
        for name, extreme in (("rsl_dbm", "rsl_max_dbm"), ("tsl_dbm", "tsl_min_dbm"))
    }
    return Series(samples.time_ms, samples.state, {**samples.columns, **best})


def _in_force(samples: Series, before: float, clear: Estimates | None, name: str) -> Floats:
    """For each sample, the estimate that was known at its time."""
    if clear is None:
        return np.full(len(samples), before)
    known: Floats = np.concatenate([[before], getattr(clear, name)])
    return known[clear.time_ms.searchsorted(samples.time_ms, side="right")]
