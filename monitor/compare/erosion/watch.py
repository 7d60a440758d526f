"""Watch one series of loss for a lasting change from its reference."""

from dataclasses import dataclass, field, replace
from statistics import median
from typing import Literal

from monitor.compare.clear_sky import BIN_MS, DAY_BINS, HOUR_BINS, unfaded_db
from monitor.compare.erosion import evidence, shape
from monitor.compare.erosion.evidence import REMEMBERED_BINS, Weather
from monitor.compare.erosion.reference import Reference
from monitor.compare.erosion.shape import Trend
from monitor.model.observation import Change, Erosion
from monitor.model.reference import Source

_POINT_BINS = 6 * HOUR_BINS
_POINTS_KEPT = 60 * DAY_BINS // _POINT_BINS
_TREND_NEEDS_BINS = 7 * DAY_BINS

# From winter to summer the air gains about 10 g/m³ of vapour, over three months at the least.
_SEASON_VAPOUR = 10 / 7.5
_SEASON_BINS = 90 * DAY_BINS
_SEASON_SEEN_BINS = (14 * DAY_BINS, 3 * DAY_BINS)  # how long ago

_IMPROVEMENT_DB = 2.0
_IMPROVEMENT_BINS = 36 * HOUR_BINS  # ducting does not last through the days


@dataclass(frozen=True, slots=True)
class LastingChange:
    """As it was when it was proven."""

    kind: Change
    onset_bin: int
    size_db: float
    trend: Trend | None = None


@dataclass(slots=True)
class ErosionWatch:
    reference: Reference = field(default_factory=Reference)
    change: LastingChange | None = None
    worst_db: float = 0.0  # the largest size that the change has had
    excess_db: list[float] = field(default_factory=list)  # of the newest bins
    unbroken_bins: int = 0  # how many of those follow each other without a gap
    last_bin: int = 0
    taken_bin: int = 0  # that of the newest excess
    gaps: list[tuple[int, int]] = field(default_factory=list)  # in those: the bins after and before
    points: list[tuple[int, float]] = field(default_factory=list)  # the excess of each six hours
    bins_in_point: int = 0
    season_db: float = 0.0  # how much of the excess is put down to the season's humidity
    trend_from_bin: int = 0
    trend: Trend | None = None
    trend_is_old: bool = False

    def start_again(self, pinned_db: float | None, source: Source, number: int) -> None:
        fresh = ErosionWatch(Reference(pinned_db, source, number, usual_db=pinned_db))
        for name in self.__slots__:
            setattr(self, name, getattr(fresh, name))

    def add(self, number: int, value_db: float, rsl_dbm: float, weather: Weather) -> int:
        """Take a bin. If a change has just come or gone, return how many bins prove it."""
        reference = self.reference
        self.unbroken_bins = self.unbroken_bins + 1 if number == self.last_bin + 1 else 1
        self.last_bin = number
        if reference.is_learning and (seen := reference.learn(number, value_db, rsl_dbm)):
            self._measure_again(seen)
        elif reference.usual_db is None:
            return 0
        else:
            self._take(number, reference.excess_db(number, value_db))
        if not self.bins_in_point and not reference.is_learning:
            self._follow_season(weather)
        if number % DAY_BINS == DAY_BINS - 1 and self._had_an_ordinary_day():
            reference.follow_cycle(number, self.excess_db[-DAY_BINS:])
        return self._look_for_return() if self.change else self._look_for_change(weather)

    def report(self, basis: Literal["loss", "level"], clear_sky_db: float | None) -> Erosion | None:
        reference, change = self.reference, self.change
        if reference.value_db is None:
            return None
        if self.trend_is_old:
            points = [point for point in self.points if point[0] > self.trend_from_bin]
            is_drift = change is not None and change.kind == "drift"
            is_long = bool(points) and points[-1][0] - points[0][0] >= _TREND_NEEDS_BINS
            self.trend = shape.trend_of(points) if is_drift or is_long else None
            self.trend_is_old = False
        return Erosion(
            basis=basis,
            reference_db=reference.value_db,
            reference_source=reference.source,
            reference_ms=(reference.first_bin or 0) * BIN_MS,
            erosion_db=None
            if clear_sky_db is None
            else round(clear_sky_db - reference.value_db, 3),
            change=change.kind if change else None,
            onset_ms=change.onset_bin * BIN_MS if change else None,
            trend_db_a_month=self.trend.db_a_month if self.trend else None,
            trend_uncertainty_db_a_month=self.trend.uncertainty_db_a_month if self.trend else None,
        )

    def _take(self, number: int, excess_db: float) -> None:
        if self.taken_bin and number != self.taken_bin + 1:
            self.gaps.append((number, self.taken_bin))
        self.taken_bin = number
        self.excess_db.append(excess_db)
        self.bins_in_point = (self.bins_in_point + 1) % _POINT_BINS
        if not self.bins_in_point:
            del self.excess_db[:-REMEMBERED_BINS]
            if self.gaps:
                oldest_bin = self._bins_of_excess()[0]
                self.gaps = [gap for gap in self.gaps if gap[0] > oldest_bin]
            point_db = unfaded_db(sorted(self.excess_db[-_POINT_BINS:]))
            self.points = [*self.points[1 - _POINTS_KEPT :], (number - _POINT_BINS // 2, point_db)]
            self.trend_is_old = True

    def _bins_of_excess(self) -> list[int]:
        before, numbers = dict(self.gaps), [self.taken_bin]
        for _ in self.excess_db[1:]:
            numbers.append(before.get(numbers[-1], numbers[-1] - 1))
        return numbers[::-1]

    def _measure_again(self, seen: list[tuple[int, float]]) -> None:
        self.excess_db, self.points, self.bins_in_point = [], [], 0
        self.gaps, self.taken_bin = [], 0
        for number, value_db in seen:
            self._take(number, self.reference.excess_db(number, value_db))

    def _had_an_ordinary_day(self) -> bool:
        is_whole = min(self.unbroken_bins, len(self.excess_db)) >= DAY_BINS
        return is_whole and not self.reference.is_learning and self.change is None

    def _follow_season(self, weather: Weather) -> None:
        first, last = (self.last_bin - ago for ago in _SEASON_SEEN_BINS)
        if self.change is None and (seen := [db for n, db in self.points if first <= n <= last]):
            age = min((self.last_bin - (self.reference.first_bin or 0)) / _SEASON_BINS, 1)
            most_db = age * _SEASON_VAPOUR * weather.vapour_db
            self.season_db = round(min(max(median(seen), -most_db), most_db), 2)

    def _beyond_season(self, sign: int) -> list[float]:
        if sign > 0 and self.season_db <= 0:
            return self.excess_db
        season_db = max(sign * self.season_db, 0)
        return [sign * db - season_db for db in self.excess_db]

    def _look_for_change(self, weather: Weather) -> int:
        reference, newest_db = self.reference, self.excess_db[-1]
        if -_IMPROVEMENT_DB < newest_db <= evidence.LEAST_EROSION_DB:
            return 0
        allowed_db = evidence.allowance_db(weather, reference.resolution_db, reference.swing_db)
        allowed_db += reference.doubt_db
        if newest_db > 0:
            bins = evidence.proven_bins(self._beyond_season(1), allowed_db, weather)
        else:
            gains_db = sorted(self._beyond_season(-1)[-_IMPROVEMENT_BINS:])
            least_db = max(_IMPROVEMENT_DB, 1 + allowed_db)
            is_gain = (
                len(gains_db) == _IMPROVEMENT_BINS and gains_db[len(gains_db) // 10] >= least_db
            )
            bins = _IMPROVEMENT_BINS if is_gain else 0
        if bins:
            self.change = self._describe(unfaded_db(sorted(self.excess_db[-bins:])))
            self.worst_db, self.trend_is_old = abs(self.change.size_db), True
            self.trend_from_bin = self.change.onset_bin + _POINT_BINS // 2
            if reference.is_learning:
                self._measure_again(reference.settle(self.change.onset_bin))
        return bins

    def _describe(self, size_db: float) -> LastingChange:
        fine = list(zip(self._bins_of_excess(), self.excess_db, strict=True))
        coarse = [point for point in self.points if point[0] < fine[0][0]]
        weighed = [point for point in coarse for _ in range(_POINT_BINS)] + fine
        crossing = shape.crossing_bin(weighed, size_db)
        change = LastingChange("step" if size_db > 0 else "improvement", crossing, size_db)
        if size_db < 0 or shape.is_step(weighed, crossing, size_db):
            return change
        # A steady drift took as long to reach half of its size as it has taken since.
        onset = max(2 * crossing - self.last_bin, weighed[0][0])
        trend = shape.trend_of([point for point in self.points if point[0] >= onset])
        return replace(change, kind="drift", onset_bin=onset, trend=trend)

    def _look_for_return(self) -> int:
        assert self.change is not None
        sign = 1 if self.change.size_db > 0 else -1
        if not self.bins_in_point and len(self.points) >= 4:
            self.worst_db = max(self.worst_db, min(sign * db for _, db in self.points[-4:]))
        if bins := evidence.returned_bins(self._beyond_season(sign), self.worst_db):
            # The old excess is forgotten, or the next shower would prove the change again.
            self.change, self.excess_db = None, self.excess_db[-bins:]
            self.trend_from_bin, self.trend_is_old = self.last_bin, True
        return bins
