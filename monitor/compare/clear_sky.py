"""Follow the unfaded loss of a path through weather, from the past alone.

Weather adds loss, does not last, and is unsteady. So the estimate is taken from the better part
of the last two days, and moves sooner only for a step that stays flat for longer than rain does.
docs/comparison.md gives the measurements behind the constants.
"""

from bisect import bisect_left, bisect_right, insort
from dataclasses import dataclass, field
from statistics import median_low
from typing import Annotated

from pydantic import Field

from monitor.model.times import HOUR_MS, MINUTE_MS

BIN_MS = 10 * MINUTE_MS
HOUR_BINS = HOUR_MS // BIN_MS
DAY_BINS = 24 * HOUR_BINS

_WINDOW_BINS = 48 * HOUR_BINS
_NEAR_DB = 1.5  # bins this close to the lower quartile count as unfaded
# A first estimate, then a firm one, needs (this many bins, flat within these dB).
_FIRST_STEADY = (3, 0.5)
_FIRM_STEADY = (3 * HOUR_BINS, 1.0)
_FIRM_IN_ANY_WEATHER_BINS = 24 * HOUR_BINS
_STEADY_RAIN_DB = 4.0
_ANY_RAIN_DB = 100.0
# A step is believed if it is (at least this many dB, for this many bins, flat within these dB).
_STEPS = ((6.0, 2 * HOUR_BINS, 1.0), (2.5, 8 * HOUR_BINS, 1.5))
_ROUNDING_DB = 1e-6


@dataclass(slots=True)
class ClearSky:
    """Works on loss. A level goes in with its sign turned."""

    estimate_db: float | None = None
    doubt_db: float = _ANY_RAIN_DB  # how much of the estimate may be rain; 0 once it is firm
    window_db: list[float] = field(default_factory=list)
    ordered_db: Annotated[list[float], Field(exclude=True)] = field(default_factory=list)

    def add(self, median_db: float) -> None:
        if len(self.ordered_db) != len(self.window_db):  # it is not stored
            self.ordered_db = sorted(self.window_db)
        window, ordered = self.window_db, self.ordered_db
        window.append(median_db)
        count, dropped_db = len(window), None
        if count > _WINDOW_BINS:
            dropped_db = window.pop(0)
        if dropped_db != median_db:
            insort(ordered, median_db)
            if dropped_db is not None:
                del ordered[bisect_left(ordered, dropped_db)]
        is_off = self.estimate_db is not None and abs(median_db - self.estimate_db) >= _NEAR_DB
        if is_off and (stepped_db := self._level_after_step()) is not None:
            self._move_to(stepped_db)
        if count >= _FIRM_IN_ANY_WEATHER_BINS:
            self.estimate_db, self.doubt_db = unfaded_db(self.ordered_db), 0.0
        else:
            self._adopt(unfaded_db(self.ordered_db), self.ordered_db[count // 20])

    def believe_last(self, bins: int) -> None:
        """Other evidence shows that the last bins were no weather."""
        if self.window_db:
            self._move_to(median_low(self.window_db[-bins:]))
            self.estimate_db, self.doubt_db = self.window_db[0], 0.0

    def start_again(self, level_db: float | None) -> None:
        """Forget the past, and go on from a level that is known to be unfaded, if there is one."""
        self.window_db = [] if level_db is None else [level_db] * _FIRM_IN_ANY_WEATHER_BINS
        self.ordered_db = self.window_db.copy()
        self.estimate_db, self.doubt_db = level_db, _ANY_RAIN_DB if level_db is None else 0.0

    def _move_to(self, level_db: float) -> None:
        # The new level keeps the old one's weight, so rain straight after cannot move it.
        self.window_db = [level_db] * len(self.window_db)
        self.ordered_db = self.window_db.copy()

    def _level_after_step(self) -> float | None:
        assert self.estimate_db is not None
        for step_db, bins, flat_db in _STEPS:
            level_db = self._steady_level(bins, flat_db)
            if level_db is not None and abs(level_db - self.estimate_db) >= step_db - _ROUNDING_DB:
                return level_db
        return None

    def _steady_level(self, bins: int, flat_db: float) -> float | None:
        recent = sorted(self.window_db[-bins:])
        if len(recent) < bins or recent[-1] - recent[0] > flat_db + _ROUNDING_DB:
            return None
        return recent[bins // 2]

    def _adopt(self, candidate_db: float, best_db: float) -> None:
        """A new link may have seen nothing but rain. It must show a steady level, and no better."""

        def agrees(level_db: float | None) -> bool:
            return level_db is not None and abs(level_db - candidate_db) <= _NEAR_DB

        kept, is_steady = agrees(self.estimate_db), agrees(self._steady_level(*_FIRST_STEADY))
        if not (agrees(best_db) and (kept or is_steady)):
            self.estimate_db, self.doubt_db = None, _ANY_RAIN_DB
        elif (kept and not self.doubt_db) or agrees(self._steady_level(*_FIRM_STEADY)):
            self.estimate_db, self.doubt_db = candidate_db, 0.0
        else:
            self.estimate_db = candidate_db
            self.doubt_db = _STEADY_RAIN_DB if is_steady else _ANY_RAIN_DB


def unfaded_db(ordered: list[float]) -> float:
    """The median of the bins near the lower quartile: in dry weather, simply the median."""
    quartile_db = ordered[len(ordered) // 4]
    first = bisect_left(ordered, quartile_db - _NEAR_DB)
    end = bisect_right(ordered, quartile_db + _NEAR_DB)
    return ordered[(first + end - 1) // 2]
