"""Place the local times of the hour that comes twice when the clocks go back.

Only the order of the rows can tell the two apart: a series' clock steps back once.
"""

from collections.abc import Iterator

import numpy as np

from monitor.collect.history.cells import PROBLEMS_KEPT, Rejections
from monitor.collect.history.values import Rows, join, take
from monitor.model.errors import Problem
from monitor.model.series import Mask, Times
from monitor.model.times import HOUR_MS

_WHY = (
    "this local time came twice when the clocks went back, and the order of the rows does not "
    "show which is meant; export with an offset, such as +02:00"
)
_NOTES = ("series", "wall_ms", "later_ms", "line")


class RepeatedHour:
    def __init__(self) -> None:
        self._held: list[Rows] = []
        self._steps_up = self._steps_down = 0

    def hold(self, rows: Rows, notes: Rows) -> Rows:
        """Keeps the doubtful rows, and returns the others. `notes` has the keys of _NOTES."""
        order = np.argsort(notes["series"], kind="stable")
        steps_ms = np.diff(notes["wall_ms"][order])[np.diff(notes["series"][order]) == 0]
        # The step back in the repeated hour itself says nothing of the file's order.
        is_doubtful = notes["later_ms"] > 0
        within = (is_doubtful[order][1:] & is_doubtful[order][:-1])[
            np.diff(notes["series"][order]) == 0
        ]
        self._steps_up += int((steps_ms[~within] > 0).sum())
        self._steps_down += int((steps_ms[~within] < 0).sum())
        if not is_doubtful.any():
            return rows
        self._held.append(take(rows | notes, is_doubtful))
        return take(rows, ~is_doubtful)

    def release(self, rejections: Rejections) -> Iterator[Rows]:
        if not self._held:
            return
        rows = join(self._held)
        up, down = self._steps_up, self._steps_down
        is_sorted = min(up, down) * 20 <= max(up, down)
        # A series' repeated hours lie a year apart.
        by_time = np.argsort(rows["wall_ms"], kind="stable")
        year = np.empty(len(by_time), np.int64)
        year[by_time] = np.cumsum(np.diff(rows["wall_ms"][by_time], prepend=0) > 24 * HOUR_MS)
        group = rows["series"] * (year.max() + 1) + year
        order = np.argsort(group, kind="stable")
        settled = np.zeros(len(group), bool)
        for own in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
            own = own[::-1] if down > up else own
            if is_sorted and (is_second := _second_pass(rows["wall_ms"][own])) is not None:
                rows["time_ms"][own] += rows["later_ms"][own] * is_second
                settled[own] = True
        lines = np.unique(rows["line"][~settled]).tolist()
        examples = [Problem(_WHY, line, "time") for line in lines[:PROBLEMS_KEPT]]
        rejections.add(int((~settled).sum()), examples)
        yield {name: own[settled] for name, own in rows.items() if name not in _NOTES}


def _second_pass(wall_ms: Times) -> Mask | None:
    steps_ms = np.diff(wall_ms)
    back = np.flatnonzero(steps_ms <= 0)
    # A time that follows itself is a repeated row, unless the series has one row an hour.
    if len(back) != 1 or (steps_ms[back[0]] == 0 and len(wall_ms) > 2):
        return None
    is_second: Mask = np.arange(len(wall_ms)) > back[0]
    return is_second
