"""Join values that arrive apart, in one message or several, into one reading.

The store keeps the first reading for an end and a time, and never merges another into it.
"""

import asyncio
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from monitor.collect.fields import (
    VALUE_KEYS,
    Placeholder,
    Reason,
    RejectedError,
    has_time,
    reading_from_fields,
)
from monitor.collect.mqtt.forms import Part
from monitor.collect.mqtt.outbox import Outbox
from monitor.collect.mqtt.receipts import Receipt
from monitor.model.ends import End
from monitor.model.readings import Reading

# A wider gap between our last stamp and now is the clock stepping back, not a burst.
LONGEST_BURST_MS = 10_000


class Piece(NamedTuple):
    """Values that wait until all of their message has been read."""

    reading: Reading
    time_ms: int | None  # in the message
    values: dict[str, object]


@dataclass(slots=True)
class _Group:
    reading: Reading  # of its first part
    values: dict[str, object]
    receipts: list[Receipt]
    timer: asyncio.TimerHandle | None = None


@dataclass(slots=True)
class _Sender:
    """What we remember of one end of a link."""

    groups: dict[int | None, _Group] = field(default_factory=dict)  # by the time in the message
    usual_keys: frozenset[str] = frozenset()
    closed_time_ms: int | None = None
    closed_values: Mapping[str, object] = field(default_factory=dict)
    stamp_ms: int = 0


class Gatherer:
    def __init__(self, outbox: Outbox, gather_s: float) -> None:
        self._outbox = outbox
        self._gather_s = gather_s
        self._senders: defaultdict[tuple[str, End], _Sender] = defaultdict(_Sender)

    def add(self, part: Part, receipt: Receipt, arrival_ms: int) -> Piece | None:
        """Pass a whole reading on, or return a piece for `join`. Raises RejectedError."""
        reading = reading_from_fields(part.link, part.end, part.fields, arrival_ms)
        time_ms = reading.time_ms if has_time(part.fields) else None
        if part.is_whole:
            receipt.hold()
            self._outbox.add(self._stamped(reading) if time_ms is None else reading, (receipt,))
            return None
        values = {key: value for key, value in part.fields.items() if key in VALUE_KEYS}
        return Piece(reading, time_ms, values)

    def join(self, pieces: list[Piece], receipt: Receipt) -> list[RejectedError]:
        """Take all the pieces of a message in one go, so that no group closes between two."""
        conflicts: list[RejectedError] = []
        joined: list[tuple[_Sender, int | None]] = []
        if len(pieces) > 1:  # those without a time go last, since they can close groups
            pieces = sorted(pieces, key=lambda piece: piece.time_ms is None)
        for piece in pieces:
            try:
                joined.append(self._join(piece, receipt))
            except RejectedError as error:
                conflicts.append(error)
        for sender, time_ms in joined:
            if (group := sender.groups.get(time_ms)) is None:
                continue
            if sender.usual_keys and sender.usual_keys <= group.values.keys():
                self._close(sender, time_ms)
            elif group.timer is None:
                loop = asyncio.get_running_loop()
                group.timer = loop.call_later(self._gather_s, self._close, sender, time_ms)
        return conflicts

    def close_all(self) -> None:
        for sender in self._senders.values():
            if sender.groups:
                self._close(sender, next(reversed(sender.groups)))

    def _join(self, piece: Piece, receipt: Receipt) -> tuple[_Sender, int | None]:
        """Returns where its group is."""
        reading, time_ms, values = piece
        sender = self._senders[reading.link, reading.end]
        if time_ms is None:
            if None in sender.groups and not values.keys().isdisjoint(sender.groups[None].values):
                self._close(sender, None)  # a value that comes again starts the next reading
        elif time_ms == sender.closed_time_ms:
            _check_agreement(reading, sender.closed_values, values)
            if values.keys().isdisjoint(sender.closed_values):
                # The rest of its reading has gone, and under the same time this would be dropped.
                time_ms += 1
                reading = replace(reading, time_ms=time_ms)

        if group := sender.groups.get(time_ms):
            _check_agreement(reading, group.values, values)
            for key, value in values.items():
                if group.values.get(key) is None or _is_a_value(value):
                    group.values[key] = value
            group.receipts.append(receipt)
        else:
            reading = self._stamped(reading) if time_ms is None else reading
            sender.groups[time_ms] = _Group(reading, values, [receipt])
        receipt.hold()
        return sender, time_ms

    def _stamped(self, reading: Reading) -> Reading:
        """Readings without a time that arrive within one millisecond are not duplicates."""
        sender = self._senders[reading.link, reading.end]
        if 0 <= sender.stamp_ms - reading.time_ms < LONGEST_BURST_MS:
            reading = replace(reading, time_ms=sender.stamp_ms + 1)
        sender.stamp_ms = reading.time_ms
        return reading

    def _close(self, sender: _Sender, last_time_ms: int | None) -> None:
        """Close a group, and before it those that were opened earlier, to keep their order."""
        while last_time_ms in sender.groups:
            time_ms = next(iter(sender.groups))
            group = sender.groups.pop(time_ms)
            if group.timer is not None:
                group.timer.cancel()
            reading = group.reading
            if len(group.receipts) > 1:
                reading = reading_from_fields(
                    reading.link, reading.end, group.values, reading.time_ms
                )
            sender.closed_time_ms, sender.closed_values = time_ms, group.values
            sender.usual_keys = sender.usual_keys.union(group.values)
            self._outbox.add(reading, group.receipts)


def _check_agreement(
    reading: Reading, first: Mapping[str, object], values: Mapping[str, object]
) -> None:
    for key, value in values.items():
        known = first.get(key)
        if _is_a_value(known) and _is_a_value(value) and repr(known) != repr(value):
            raise RejectedError(
                Reason.CONFLICT,
                f"end {reading.end} of link {reading.link!r} has two values of {key} "
                "at one time, and the first is kept; give each carrier a link of its own",
            )


def _is_a_value(raw: object) -> bool:
    return raw is not None and not isinstance(raw, Placeholder)
