"""When each radio is polled. No I/O, and no clock of its own."""

import heapq
import itertools
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)

# Radios that share links are polled together, but a backbone must not become one burst.
LARGEST_GROUP = 64
FIRST_POLLS_PER_S = 50
SHORTEST_GAP_S = 1.0
# Steps of this share of the interval stay evenly spread, however many are taken.
_GOLDEN_SHARE = 0.6180339887498949


def group(links: Iterable[Sequence[K]]) -> list[list[K]]:
    """Join the radios of each link, and so of each chain of links."""
    group_of: dict[K, list[K]] = {}
    for radios in links:
        first, last = (group_of.setdefault(radio, [radio]) for radio in (radios[0], radios[-1]))
        # A lone far end always joins its node.
        fits = len(first) + len(last) <= LARGEST_GROUP or (
            min(len(first), len(last)) == 1 and len(first) + len(last) <= 2 * LARGEST_GROUP
        )
        if first is not last and fits:
            first += last
            group_of.update(dict.fromkeys(last, first))
    return list({id(members): members for members in group_of.values()}.values())


class Schedule(Generic[K]):
    def __init__(self, interval_s: float) -> None:
        self._interval_s = interval_s
        self._phase_s: dict[K, float] = {}
        self._queue: list[tuple[float, int, K]] = []
        self._order = itertools.count()
        self._phases_given = itertools.count()

    def arrange(self, groups: Iterable[Sequence[K]], fresh: set[K], now_s: float) -> None:
        """Keep the rhythm of known radios, and poll the groups of `fresh` ones at once."""
        old_phase_s, self._phase_s = self._phase_s, {}
        old_due_s = {radio: due_s for due_s, _, radio in self._queue}
        self._queue = []
        hurried = 0
        for members in groups:
            phase_s = next((old_phase_s[one] for one in members if one in old_phase_s), None)
            if phase_s is None:
                phase_s = next(self._phases_given) * _GOLDEN_SHARE % 1 * self._interval_s
            is_fresh = not fresh.isdisjoint(members)
            first_s = min(self._next(phase_s, now_s), now_s + hurried / FIRST_POLLS_PER_S)
            hurried += len(members) * is_fresh
            for radio in members:
                self._phase_s[radio] = phase_s
                due_s = first_s if is_fresh else old_due_s.get(radio, first_s)
                self._queue.append((due_s, next(self._order), radio))
        heapq.heapify(self._queue)

    def take_due(self, now_s: float) -> Iterator[tuple[K, float]]:
        """Each radio that is due, with the time at which it was. Missed turns are not made up."""
        while self._queue and self._queue[0][0] <= now_s:
            due_s, _, radio = self._queue[0]
            earliest_s = max(now_s, due_s + min(SHORTEST_GAP_S, self._interval_s / 2))
            next_s = self._next(self._phase_s[radio], earliest_s)
            heapq.heapreplace(self._queue, (next_s, next(self._order), radio))
            yield radio, due_s

    def _next(self, phase_s: float, after_s: float) -> float:
        wait_s = (phase_s - after_s) % self._interval_s
        return after_s + (wait_s if wait_s > 1e-6 else self._interval_s)


class FastLane(Generic[K]):
    """Extra polls for links in a fade. They take turns when the fleet-wide cap is reached."""

    def __init__(self, interval_s: float, most_polls_per_s: float) -> None:
        self._interval_s = interval_s
        self._most_polls_per_s = most_polls_per_s
        self._due_s: dict[tuple[K, ...], float] = {}  # in the order of their turns
        self._free_at_s = float("-inf")

    def set_links(self, links: Iterable[tuple[K, ...]]) -> None:
        wanted = dict.fromkeys(links)
        waiting = {radios: due_s for radios, due_s in self._due_s.items() if radios in wanted}
        # Newcomers go ahead of those who are not yet due, but not of those who have waited.
        self._due_s = waiting | {
            radios: float("-inf") for radios in wanted if radios not in waiting
        }

    def take_due(self, now_s: float) -> Iterator[K]:
        if not self._most_polls_per_s or now_s < self._free_at_s:
            return
        for radios in [radios for radios, due_s in self._due_s.items() if due_s <= now_s]:
            if now_s < self._free_at_s:
                return
            cost_s = len(radios) / self._most_polls_per_s
            # Up to a second's allowance may be saved up.
            self._free_at_s = max(self._free_at_s, now_s - 1) + cost_s
            del self._due_s[radios]
            self._due_s[radios] = now_s + self._interval_s
            yield from radios
