"""Learn a direction's reference, and its habits: the daily cycle and the radio's resolution."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import groupby
from statistics import median

from monitor.compare.clear_sky import DAY_BINS, HOUR_BINS, unfaded_db
from monitor.model.reference import Source

_LEARNING_BINS = 4 * DAY_BINS
_GUESS_EVERY_BINS = 6 * HOUR_BINS
_NEW_GUESS_DB = 0.5
_DAYS_FOR_A_CYCLE = 3
_COARSEST_DB = 1.0
_CYCLE_STEP_DB = 0.2  # the most that a day can move an hour of the cycle

# More loss is allowed for while the habits are unknown.
_FIRST_DAY_DOUBT_DB = 4.0
_LEARNING_DOUBT_DB = 2.0
_PINNED_DOUBT_DB = 1.0


@dataclass(slots=True)
class Reference:
    value_db: float | None = None  # set once, by learning or by a person
    source: Source = "learnt"
    first_bin: int | None = None
    is_learning: bool = True
    usual_db: float | None = None  # the middle of the daily cycle; a guess while learning
    cycle_db: list[float] = field(default_factory=lambda: [0.0] * 24)  # by the hour, UTC
    resolution_db: float = _COARSEST_DB
    swing_db: float = 0.0  # the spread between the quartiles of an ordinary day
    seen: list[tuple[int, float]] = field(default_factory=list)
    levels_dbm: list[float] = field(default_factory=list)

    @property
    def doubt_db(self) -> float:
        if not self.is_learning:
            return 0.0
        if len(self.seen) < DAY_BINS:
            return _FIRST_DAY_DOUBT_DB if self.value_db is None else _LEARNING_DOUBT_DB
        return _LEARNING_DOUBT_DB if self.value_db is None else _PINNED_DOUBT_DB

    def excess_db(self, number: int, value_db: float) -> float:
        expected_db = (self.usual_db or 0.0) + self.cycle_db[number % DAY_BINS // HOUR_BINS]
        return round((value_db - expected_db) * 100) / 100

    def learn(self, number: int, value_db: float, rsl_dbm: float) -> list[tuple[int, float]]:
        """Take a bin. If that changes what is expected, return all the bins seen."""
        if self.first_bin is None:
            self.first_bin = number
        self.seen.append((number, value_db))
        self.levels_dbm.append(rsl_dbm)
        if number - self.seen[0][0] >= _LEARNING_BINS - 2 and len(self.seen) >= DAY_BINS:
            return self.settle(before_bin=number + 1)
        if self.value_db is None and not len(self.seen) % _GUESS_EVERY_BINS:
            guess_db = unfaded_db(sorted([db for _, db in self.seen]))
            if self.usual_db is None or abs(guess_db - self.usual_db) >= _NEW_GUESS_DB:
                self.usual_db = guess_db
                return self.seen
        return []

    def settle(self, before_bin: int) -> list[tuple[int, float]]:
        """End the learning, on what was seen before a bin. Returns all the bins seen."""
        seen, self.seen, self.is_learning = self.seen, [], False
        self.resolution_db, self.levels_dbm = _resolution_db(self.levels_dbm), []
        healthy = [pair for pair in seen if pair[0] < before_bin] or seen[:1]
        learnt_db = unfaded_db(sorted(db for _, db in healthy))
        days = _days(healthy)
        self.cycle_db, self.swing_db = _cycle_db(days), _swing_db(days)
        if self.value_db is None:
            self.value_db = self.usual_db = learnt_db
        else:
            # A pin may have been measured at the best hour of the day.
            best_hour_db = -2 * min(0.0, *self.cycle_db)
            self.usual_db = min(max(learnt_db, self.value_db), self.value_db + best_hour_db)
        return seen

    def follow_cycle(self, last_bin: int, excess_db: list[float]) -> None:
        """The sun's effect changes with the season. Takes a whole day of excess, without gaps."""
        level_db = unfaded_db(sorted(excess_db))
        for start in range(0, DAY_BINS, HOUR_BINS):
            hour = _hour(last_bin - DAY_BINS + 1 + start)
            off_db = median(excess_db[start : start + HOUR_BINS]) - level_db
            self.cycle_db[hour] += _CYCLE_STEP_DB * max(-1.0, min(off_db, 1.0))
        middle_db = median(self.cycle_db)  # the cycle must never take in a decline
        self.cycle_db = [round(db - middle_db, 2) for db in self.cycle_db]


def _resolution_db(levels_dbm: list[float]) -> float:
    """The two most common levels are neighbours on the radio's scale."""
    common = [level_dbm for level_dbm, _ in Counter(levels_dbm).most_common(2)]
    return round(min(max(common) - min(common) or _COARSEST_DB, _COARSEST_DB), 3)


def _hour(number: int) -> int:
    return number % DAY_BINS // HOUR_BINS


def _days(seen: list[tuple[int, float]]) -> list[list[tuple[int, float]]]:
    return [list(day) for _, day in groupby(seen, lambda pair: (pair[0] - seen[0][0]) // DAY_BINS)]


def _swing_db(days: list[list[tuple[int, float]]]) -> float:
    ordered = (sorted(db for _, db in day) for day in days)
    return round(median(day[-1 - len(day) // 4] - day[len(day) // 4] for day in ordered), 2)


def _cycle_db(days: list[list[tuple[int, float]]]) -> list[float]:
    """For each hour, the median over the days of how far it lies from its own day's level."""
    by_hour: defaultdict[int, list[float]] = defaultdict(list)
    for day in days:
        level_db = unfaded_db(sorted(db for _, db in day))
        own: defaultdict[int, list[float]] = defaultdict(list)
        for number, value_db in day:
            own[_hour(number)].append(value_db - level_db)
        for hour, values_db in own.items():
            by_hour[hour].append(median(values_db))
    cycle_db = [
        median(by_hour[h]) if len(by_hour[h]) >= _DAYS_FOR_A_CYCLE else 0.0 for h in range(24)
    ]
    # Good hours come with the sun, so they are only half counted on.
    return [round(db if db > 0 else db / 2, 2) for db in cycle_db]
