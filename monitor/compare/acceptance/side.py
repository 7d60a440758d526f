"""One direction's plan and measurements, in the form that the checks need."""

from dataclasses import dataclass, field, replace

import numpy as np

from monitor.compare.acceptance.unfaded import (
    LEAST_MS,
    Track,
    Unfaded,
    find_unfaded,
    is_long_enough,
    track_of,
)
from monitor.compare.medians import group_medians
from monitor.inventory.design import LinkDesign
from monitor.inventory.results import DirectionPrediction
from monitor.model.ends import Direction
from monitor.model.readings import State
from monitor.model.series import Series
from monitor.model.times import format_duration

# A fixed transmitter's reading wanders by a decibel.
_POWER_STEP_DB = 2.0
_LOW_POWER_QUANTILE = 0.01


@dataclass(frozen=True, slots=True)
class Side:
    direction: Direction
    design: LinkDesign
    plan: DirectionPrediction
    samples: Series = field(repr=False)
    track: Track | None = field(repr=False)
    unfaded: Unfaded | None = field(repr=False)
    raised_tsl_dbm: float | None  # the power that the far end was seen to rise to in fades

    @property
    def dry(self) -> Series:
        if self.track is None or self.unfaded is None:
            return Series()
        return self.track.levels[self.unfaded.is_unfaded]

    @property
    def no_signal_count(self) -> int:
        return int((self.samples.state == State.NO_SIGNAL).sum())

    @property
    def is_heard(self) -> bool:
        return self.track is not None or self.no_signal_count > 0

    @property
    def loss_db(self) -> float | None:
        unfaded = self.unfaded
        return None if unfaded is None or unfaded.tsl_dbm is None else unfaded.loss_db

    @property
    def is_at_design_power(self) -> bool:
        return self.loss_db is not None and self.plan.design_tx_dbm is not None

    @property
    def level_dbm(self) -> float | None:
        """The unfaded level: at design power where that can be worked out, else as received."""
        if self.loss_db is not None and self.plan.design_tx_dbm is not None:
            return self.plan.design_tx_dbm - self.loss_db
        return None if self.unfaded is None else self.unfaded.rsl_dbm

    @property
    def shortfall_db(self) -> float | None:
        if self.level_dbm is None or self.plan.design_rsl_dbm is None:
            return None
        return self.plan.design_rsl_dbm - self.level_dbm

    @property
    def unseen_reserve_db(self) -> float:
        """The most power that a declared power control may be holding back unseen."""
        if self.is_at_design_power or not self.plan.has_power_reserve:
            return 0.0
        if self.design.atpc and self.design.atpc_target_dbm is None:
            range_db = self.design.atpc_range_db
            return np.inf if range_db is None else range_db + (self.plan.power_reserve_db or 0)
        return self.plan.power_reserve_db or 0.0

    @property
    def why_no_level(self) -> str:
        end = self.direction.receiver
        if self.track is None:
            said = "reports no signal" if self.no_signal_count else "gave no level"
            return f"End {end} {said} in this window."
        if not is_long_enough(self.track):
            count = len(self.track.levels)
            return (
                f"End {end} gave only {count} level{'s' * (count != 1)}. An answer needs "
                f"{format_duration(LEAST_MS)} of them, or ten if they are over 5 min apart."
            )
        return (
            f"The level is never steady at its best for {format_duration(LEAST_MS)}, as in rain. "
            "Verify again in calm, dry weather."
        )


def side_of(
    direction: Direction,
    design: LinkDesign,
    plan: DirectionPrediction,
    samples: Series,
    earlier: Series,
) -> Side:
    track, before = track_of(samples), track_of(earlier)
    unfaded = None if track is None else find_unfaded(track)
    if track is None or unfaded is None:
        return Side(direction, design, plan, samples, track, None, None)
    if before is not None and before.has_tsl == track.has_tsl and unfaded.doubt_db:
        # What may be steady rain is likely to be, on a link that has been better.
        was = find_unfaded(before)
        better_db = 0.0 if was is None else unfaded.loss_db - was.loss_db
        unfaded = replace(unfaded, doubt_db=max(unfaded.doubt_db, better_db))
    raised_dbm = [_raised_tsl_dbm(each) for each in (track, before) if each is not None]
    highest_dbm = max((each for each in raised_dbm if each is not None), default=None)
    return Side(direction, design, plan, samples, track, unfaded, highest_dbm)


def under_one_sky(side: Side, other: Side) -> Side:
    """Weather that shows in one direction is on the other too, however calm that one looks."""
    if side.unfaded is None or side.unfaded.is_firm:
        return side
    if other.track is None or not is_long_enough(other.track):
        return side
    # A radio that has lost its link in a storm may repeat its last level.
    doubt_db = max(
        side.unfaded.doubt_db, np.inf if other.unfaded is None else other.unfaded.doubt_db
    )
    return replace(side, unfaded=replace(side.unfaded, doubt_db=doubt_db))


def _raised_tsl_dbm(track: Track) -> float | None:
    """Power control raises the power when the loss rises. A changed setting leaves the loss."""
    if not track.has_tsl:
        return None
    tsl_dbm = track.levels.column("tsl_dbm")
    _, bin_tsl_dbm = group_medians(track.bin_of_level, tsl_dbm)
    rise_db = bin_tsl_dbm - np.quantile(bin_tsl_dbm, _LOW_POWER_QUANTILE, method="lower")
    fade_db = track.bin_loss_db - np.median(track.bin_loss_db[rise_db <= 0])
    is_raised = rise_db >= _POWER_STEP_DB
    in_fade = is_raised & (fade_db >= rise_db / 2)
    if 2 * in_fade.sum() <= is_raised.sum():
        return None
    return float(tsl_dbm[in_fade[track.bin_of_level]].max())
