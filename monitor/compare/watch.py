"""Compare one direction with its design, sample by sample.

Live readings and replayed history both pass through here. Time comes from the data and nothing
looks ahead, so the findings do not depend on how the samples are cut into batches.
"""

from dataclasses import dataclass, field

import numpy as np

from monitor.compare import findings
from monitor.compare.binning import BinnedLevels
from monitor.compare.findings import Finding
from monitor.compare.silence import Listening, Silence
from monitor.model.ends import Direction
from monitor.model.expectation import Expectation
from monitor.model.observation import Observation
from monitor.model.readings import State
from monitor.model.series import Series
from monitor.model.times import SECOND_MS
from monitor.settings.service import AlertSettings

# Some radios report their noise floor as a level when the link is down. Where the design gives
# no threshold, levels under this one say nothing of clear sky.
ASSUMED_THRESHOLD_DBM = -90.0


def silent_after_ms(settings: AlertSettings) -> int:
    return round(settings.silent_after_s * SECOND_MS)


@dataclass(slots=True)
class DirectionWatch:
    judged_ms: int = -1  # the time of the newest row seen
    observation: Observation = field(default_factory=Observation)
    silence: Silence = field(default_factory=Silence)
    bins: BinnedLevels = field(default_factory=BinnedLevels)

    def advance(
        self,
        samples: Series,
        direction: Direction,
        expected: Expectation,
        settings: AlertSettings,
        listening: Listening | None,
    ) -> list[Finding]:
        """Rows that are not newer than the last can only complete their pairing."""
        seen = int(samples.time_ms.searchsorted(self.judged_ms, side="right"))
        if seen:
            self._pair_again(samples[:seen])
            samples = samples[seen:]
        if not len(samples):
            return []
        self.judged_ms = int(samples.time_ms[-1])
        least_ms = silent_after_ms(settings)
        found = [
            self.silence.advance(samples, direction.receiver, least_ms, listening),
            findings.link_down(samples, direction, expected),
        ]
        threshold_dbm = expected.threshold_dbm or ASSUMED_THRESHOLD_DBM
        clear = self.bins.advance(samples[samples.column("rsl_dbm") > threshold_dbm])
        if clear is not None:
            found += [
                findings.below_design(clear, direction, expected, settings.design_tolerance_db),
                findings.margin_short(clear, expected),
            ]
            loss_db = float(clear.loss_db[-1])
            self.observation.clear_sky_rsl_dbm = self.bins.clear_sky_rsl_dbm
            self.observation.clear_sky_loss_db = None if np.isnan(loss_db) else loss_db
        self._observe(samples, least_ms)
        return found

    def _pair_again(self, seen: Series) -> None:
        self.bins.pair_again(seen)
        for row in np.flatnonzero(seen.time_ms == self.observation.time_ms).tolist():
            self.observation.tsl_dbm = seen.number("tsl_dbm", row)

    def _observe(self, samples: Series, least_ms: int) -> None:
        now = self.observation
        now.failure = self.silence.failure
        now.fresh_for_ms = self.silence.fresh_for_ms(least_ms)
        for row in np.flatnonzero(samples.state <= State.INTERVAL)[-1:].tolist():
            now.time_ms, now.state = int(samples.time_ms[row]), State(samples.state[row])
            now.rsl_dbm = samples.number("rsl_dbm", row)
            now.tsl_dbm = samples.number("tsl_dbm", row)
            now.snr_db = samples.number("snr_db", row)
            now.modulation = samples.text("modulation", row)
