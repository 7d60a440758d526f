"""Keep a year's account of fading and outage from the past alone, and find when it is overdrawn.

A gap is outage only if the radio's counter says so, and fading only if it lies inside a fade.
The accounts are judged only while the link is up and out of the fade, so a link that is down
raises no second alert.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from monitor.compare.findings import Finding
from monitor.compare.statistics.counters import RECORD_MS, is_sound_step
from monitor.compare.statistics.curve import Yardstick, curve_of
from monitor.compare.statistics.durations import LATE_FACTOR
from monitor.compare.statistics.ratio import YEAR_DAYS, YEAR_MS, Exposure, lowest_ratio
from monitor.inventory.results import LinkPrediction
from monitor.model.alerts import Kind
from monitor.model.ends import Direction
from monitor.model.readings import Flag, State
from monitor.model.series import Floats, Series
from monitor.model.tally import LONGEST_FADE_OUT_MS, NOISE_DBM
from monitor.model.times import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, format_duration, format_time

_CLEAR_SHARE = 0.8  # of the limit that raised the alert
_RAISING_RATIO = 1.25  # a verdict's is 1, but a test that is repeated daily gets more chances
_FEWEST_DAYS = 14  # one spell of bad weather can fill a week
_COUNTER_TRUSTED_MS = 20 * MINUTE_MS
_FEW_ROWS = 8
_ROUNDING_DB = 1e-6


class _Row(NamedTuple):
    time_ms: int
    state: int
    rsl_dbm: float
    depth_db: float
    uas_s: float
    flags: float


class _Judgement(NamedTuple):
    time_ms: int
    share: float  # of the limit
    sentence: str


@dataclass(slots=True)
class FadeWatch:
    design: list[float | None] = field(default_factory=list)  # what the yardstick was made from
    yardstick: Yardstick | None = None
    first_day: int | None = None  # of the fade account
    # Milliseconds by UTC day, for the days of the last year that had any.
    faded_ms: dict[int, int] = field(default_factory=dict)
    outage_ms: dict[int, int] = field(default_factory=dict)
    estimated_day: int | None = None  # the last on which outage came from levels, not a counter
    unjudged: bool = False
    # The row before.
    last_ms: int | None = None
    steps_ms: tuple[int, int] = (MINUTE_MS, MINUTE_MS)
    was_down: bool = False
    in_fade_ms: int | None = None  # when a level was last seen in the fade that still lasts
    booked_to_ms: int | None = None  # the end of its booked time, until a reading outside it
    counter: tuple[int, float] | None = None  # the time and value of the last UAS

    def advance(
        self,
        heard: Series,
        depth_db: Floats,
        prediction: LinkPrediction,
        direction: Direction,
        maintenance: Sequence[tuple[int, int]] = (),
    ) -> list[Finding]:
        """`maintenance` keeps what the radio counted during those windows out of the account."""
        if not len(heard):
            return []
        self._follow_design(prediction, direction)
        threshold_dbm = prediction.directions[direction].threshold_dbm or NOISE_DBM
        fading, budget = [], []
        for row in self._telling_rows(heard, depth_db, threshold_dbm):
            is_calm = self._take(row, threshold_dbm, maintenance)
            if is_calm and self.unjudged:
                self.unjudged = False
                fading.append(self._judge_fading(row.time_ms, prediction))
                budget.append(self._judge_budget(row.time_ms, prediction))
        if not budget:
            return []
        return [
            _finding(Kind.FADING_ABOVE_PREDICTION, fading),
            _finding(Kind.OUTAGE_BUDGET_SPENT, budget),
        ]

    def _follow_design(self, prediction: LinkPrediction, direction: Direction) -> None:
        side = prediction.directions[direction]
        model = side.fade_model
        design = [side.frequency_ghz, side.rain_a001_db, model.p0_pct, model.delta_g_db]
        design += [side.design_margin_db, side.threshold_dbm, prediction.availability_target_pct]
        if design == self.design:
            return
        curve = curve_of(prediction, direction)
        yardstick = curve.yardstick(curve.test_depth_db()) if curve else None
        if not (yardstick and self.yardstick and yardstick.depth_db == self.yardstick.depth_db):
            self.faded_ms = {}
            self.first_day = self.in_fade_ms = self.booked_to_ms = None
        self.design, self.yardstick, self.unjudged = design, yardstick, True

    def _telling_rows(self, heard: Series, depth_db: Floats, threshold_dbm: float) -> list[_Row]:
        """Leave out the middle of uneventful runs, which could change nothing."""
        rsl_dbm, uas_s = heard.column("rsl_dbm"), heard.column("uas_s")
        columns: list[Any] = [heard.time_ms, heard.state, rsl_dbm, depth_db, uas_s]
        columns.append(heard.column("flags"))
        if "is_reading" in heard.columns and State.EMPTY in heard.state:
            # A message with only the TSL is no failed poll.
            kept = (heard.state != State.EMPTY) | (heard.columns["is_reading"] != 1) | (uas_s >= 0)
            columns = [column[kept] for column in columns]
        time_ms, state, rsl_dbm, depth_db, uas_s, _ = columns
        if len(time_ms) > _FEW_ROWS:
            telling = (state == State.NO_SIGNAL) | (rsl_dbm < threshold_dbm) | (uas_s >= 0)
            telling |= depth_db >= self._test_depth_db
            telling[1:] |= (state[1:] != state[:-1]) | (np.diff(time_ms // DAY_MS) > 0)
            telling[[0, -1]] = True
            # A row's length needs the two rows before it and the one after.
            kept = np.convolve(telling, np.ones(4, bool))[2:-1]
            columns = [column[kept] for column in columns]
        return list(map(_Row, *(column.tolist() for column in columns)))

    @property
    def _test_depth_db(self) -> float:
        return self.yardstick.depth_db - _ROUNDING_DB if self.yardstick else np.inf

    def _take(
        self, row: _Row, threshold_dbm: float, maintenance: Sequence[tuple[int, int]]
    ) -> bool:
        """Book the time since the row before. Return whether the link is up and unfaded."""
        day = row.time_ms // DAY_MS
        if self.first_day is None:
            self.first_day = day
        is_down = row.state == State.NO_SIGNAL or row.rsl_dbm < threshold_dbm
        if self.last_ms is not None:
            self._book_step(self.last_ms, row.time_ms, is_down)
            if day != self.last_ms // DAY_MS:
                self._forget_before(day - YEAR_DAYS + 1)
        if row.uas_s >= 0:
            self._book_counter(row, maintenance)
        if not is_down:
            self.in_fade_ms = row.time_ms if row.depth_db >= self._test_depth_db else None
        elif row.time_ms - (self.in_fade_ms or 0) > LONGEST_FADE_OUT_MS:
            self.in_fade_ms = None  # an outage that no fade led into, or that has outlasted it
        if row.state <= State.INTERVAL:
            lost_ms = row.time_ms - (self.booked_to_ms or row.time_ms)
            if self.in_fade_ms is not None and 0 < lost_ms <= LONGEST_FADE_OUT_MS:
                self._book(self.faded_ms, row.time_ms - lost_ms, lost_ms)
            self.booked_to_ms = None
        self.last_ms, self.was_down = row.time_ms, is_down
        return row.state <= State.INTERVAL and not is_down and self.in_fade_ms is None

    def _book_step(self, from_ms: int, to_ms: int, is_down: bool) -> None:
        step_ms, pace_ms = to_ms - from_ms, min(*self.steps_ms, HOUR_MS)
        self.steps_ms = self.steps_ms[1], step_ms
        length_ms = step_ms if step_ms <= LATE_FACTOR * pace_ms else pace_ms
        if self.in_fade_ms is not None:
            self._book(self.faded_ms, from_ms, length_ms)
            self.booked_to_ms = from_ms + length_ms
        if self.was_down and not (self.counter and from_ms - self.counter[0] < _COUNTER_TRUSTED_MS):
            # One slow poll that met an outage does not show that it lasted until the next.
            self._book(self.outage_ms, from_ms, length_ms if is_down else min(length_ms, MINUTE_MS))
            self.estimated_day = from_ms // DAY_MS

    def _book_counter(self, row: _Row, maintenance: Sequence[tuple[int, int]]) -> None:
        from_ms, from_s = self.counter or (0, np.nan)
        self.counter = row.time_ms, row.uas_s
        restarts = row.flags > 0 and bool(int(row.flags) & Flag.COUNTERS_PER_INTERVAL)
        if row.state == State.INTERVAL:
            from_ms, from_s, restarts = row.time_ms - RECORD_MS, 0.0, False
        rise_s = row.uas_s - from_s
        if (
            rise_s > 0
            and is_sound_step(row.time_ms - from_ms, rise_s, restarts)
            and not any(start < row.time_ms and from_ms < end for start, end in maintenance)
        ):
            self._book(self.outage_ms, from_ms, round(rise_s * SECOND_MS))

    def _book(self, account_ms: dict[int, int], time_ms: int, length_ms: int) -> None:
        account_ms[time_ms // DAY_MS] = account_ms.get(time_ms // DAY_MS, 0) + length_ms
        self.unjudged = True

    def _forget_before(self, first_day: int) -> None:
        for account_ms in (self.faded_ms, self.outage_ms):
            self.unjudged |= bool(account_ms)
            for day in [day for day in account_ms if day < first_day]:
                del account_ms[day]
        self.first_day = max(self.first_day or 0, first_day)

    def _judge_fading(self, time_ms: int, prediction: LinkPrediction) -> _Judgement:
        if self.yardstick is None or self.first_day is None or not self.faded_ms:
            return _Judgement(time_ms, 0.0, "")
        days = time_ms // DAY_MS - self.first_day + 1
        if days < _FEWEST_DAYS:
            return _Judgement(time_ms, 0.0, "")
        # Gaps are taken as watched and calm, which can only make the link look better.
        exposure = Exposure(days, days, days * DAY_MS, min(*self.steps_ms, HOUR_MS))
        share = lowest_ratio(self.faded_ms.values(), self.yardstick, exposure) / _RAISING_RATIO
        if share <= 1:
            return _Judgement(time_ms, share, "")
        year_ms = self.yardstick.predicted_pct / 100 * YEAR_MS
        sentence = (
            f"Fades of {self.yardstick.depth_db:g} dB or more add up to "
            f"{format_duration(sum(self.faded_ms.values()))} on {len(self.faded_ms)} days since "
            f"{_date(self.first_day)}, where {prediction.method} predicts "
            f"{format_duration(year_ms)} in a whole year. Season, chance and the model's scatter "
            "do not explain that. Check the design's length, polarisation and rain rate, then the "
            "radomes, the mounts and the path's clearance; `fadewatch events` lists the fades."
        )
        return _Judgement(time_ms, share, sentence)

    def _judge_budget(self, time_ms: int, prediction: LinkPrediction) -> _Judgement:
        target_pct, outage_ms = prediction.availability_target_pct, sum(self.outage_ms.values())
        budget_ms = max(round((100 - target_pct) / 100 * YEAR_MS), 1)
        if outage_ms <= budget_ms:
            return _Judgement(time_ms, outage_ms / budget_ms, "")
        first_day = min(self.outage_ms)
        is_estimate = self.estimated_day is not None and self.estimated_day >= first_day
        sentence = (
            f"The link has been down for {format_duration(outage_ms)} since {_date(first_day)} "
            f"({'estimated from its levels' if is_estimate else 'counted by the radio'}): "
            f"{outage_ms / budget_ms:.0%} of the {format_duration(budget_ms)} a year that "
            f"{target_pct:.10g} % availability allows. Check `fadewatch events`: outages inside "
            "fades call for more margin, and sudden ones for a look at power and equipment."
        )
        return _Judgement(time_ms, outage_ms / budget_ms, sentence)


def _finding(kind: Kind, judgements: Sequence[_Judgement]) -> Finding:
    time_ms = np.array([each.time_ms for each in judgements], np.int64)
    share = np.array([each.share for each in judgements])
    return Finding(kind, time_ms, share > 1, share < _CLEAR_SHARE, lambda i: judgements[i].sentence)


def _date(day: int) -> str:
    return format_time(day * DAY_MS)[:10]
