"""Book a direction's time into the parts of a tally."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.compare.medians import row_medians
from monitor.compare.statistics.counters import is_sound_step
from monitor.compare.statistics.depths import Depths, reading_depths, record_depths
from monitor.compare.statistics.durations import covered_ms
from monitor.model.readings import Flag, State
from monitor.model.series import Floats, Mask, Series, Times
from monitor.model.tally import BIN_COUNT, DaySummary, Part, Spent, Tally, add_up, slots_of
from monitor.model.times import DAY_MS, MINUTE_MS, SECOND_MS

Windows = Sequence[tuple[int, int]]


@dataclass(frozen=True, slots=True)
class _Entries:
    """Time to be booked to slots, in the order of `start_ms`."""

    start_ms: Times
    slot: Times
    ms: Times


@dataclass(frozen=True, slots=True)
class Fades:
    """Right only where the samples reached CONTEXT_DAYS further on both sides."""

    readings: Depths
    records: Depths
    entries: list[_Entries]

    def tally(self, from_ms: int, to_ms: int) -> Tally:
        starts_ms = [part.start_ms[[0, -1]] for part in self.entries]
        if not starts_ms:
            return Tally()
        first_day = max(from_ms, int(np.min(starts_ms))) // DAY_MS
        last_day = min(to_ms - 1, int(np.max(starts_ms))) // DAY_MS
        return add_up(
            [
                self._within_a_day(max(from_ms, day * DAY_MS), min(to_ms, (day + 1) * DAY_MS))
                for day in range(first_day, last_day + 1)
            ]
        )

    def day_summary(self, day: int) -> DaySummary | None:
        period = day * DAY_MS, (day + 1) * DAY_MS
        tally = self._within_a_day(*period)
        if tally.first_ms is None and not len(tally.spent.ms):
            return None
        source = self.readings if tally.samples else self.records
        own = source.rows_in(*period)
        clear_sky = _median(source.clear_sky_rsl_dbm[own]), _median(source.clear_sky_loss_db[own])
        return DaySummary(day, tally, *clear_sky)

    def _within_a_day(self, from_ms: int, to_ms: int) -> Tally:
        own, own_records = (
            self.readings.rows_in(from_ms, to_ms),
            self.records.rows_in(from_ms, to_ms),
        )
        rows, duration_ms = self.readings.rows[own], self.readings.duration_ms[own]
        records = self.records.rows[own_records]
        starts_ms = np.append(rows.time_ms, self.records.start_ms[own_records])
        if not len(starts_ms):
            return Tally(spent=self._spent(from_ms, to_ms))
        level = rows.state == State.LEVEL
        extremes = np.concatenate(
            [
                rows.column("rsl_dbm"),
                *(
                    each.columns[name]
                    for each in (rows, records)
                    for name in ("rsl_min_dbm", "rsl_max_dbm")
                    if name in each.columns
                ),
            ]
        )
        extremes = extremes[~np.isnan(extremes)]
        carried_mbit = 0.0
        if "capacity_mbps" in rows.columns:
            carried_mbit = (
                np.nansum((rows.columns["capacity_mbps"] * duration_ms)[level]) / SECOND_MS
            )
        return Tally(
            samples=int(level.sum()),
            samples_without_tsl=int((level & np.isnan(rows.column("tsl_dbm"))).sum()),
            interval_records=len(records),
            first_ms=int(starts_ms.min()),
            last_ms=int(starts_ms.max()),
            rsl_min_dbm=float(extremes.min()) if len(extremes) else None,
            rsl_max_dbm=float(extremes.max()) if len(extremes) else None,
            carried_mbit=round(carried_mbit),
            modulation_ms=_modulation_ms(rows, duration_ms * level),
            spent=self._spent(from_ms, to_ms),
        )

    def _spent(self, from_ms: int, to_ms: int) -> Spent:
        slots, lengths_ms = [], []
        for part in self.entries:
            first, end = part.start_ms.searchsorted((from_ms, to_ms)).tolist()
            slots.append(part.slot[first:end])
            lengths_ms.append(part.ms[first:end])
        if not slots:
            return Spent()
        slot_ms = np.bincount(np.concatenate(slots), np.concatenate(lengths_ms))
        filled = np.flatnonzero(slot_ms > 0)
        day = np.full(len(filled), from_ms // DAY_MS)
        return Spent(day, filled, slot_ms[filled].astype(np.int64))


def measure_fades(samples: Series, maintenance: Windows = ()) -> Fades:
    """The caller leaves `maintenance` out of each tally. Here it only voids the gaps it meets."""
    readings = reading_depths(samples)
    records, least_db, most_db = record_depths(samples, readings)
    from_ms, to_ms, unavailable_ms = _counter_steps(samples, records)
    sound = _clear_of(maintenance, from_ms, to_ms)
    counted = from_ms[sound], to_ms[sound]
    entries = [
        *_reading_entries(readings, counted),
        *_gap_entries(readings, counted, maintenance),
        *_record_entries(records, least_db, most_db, counted),
        _spread(Part.COUNTED * BIN_COUNT, *counted, counted[1] - counted[0]),
        _spread(Part.UNAVAILABLE * BIN_COUNT, *counted, unavailable_ms[sound]),
    ]
    return Fades(readings, records, [part for part in entries if len(part.ms)])


def _reading_entries(readings: Depths, counted: tuple[Times, Times]) -> Iterator[_Entries]:
    start_ms, duration_ms, depth_db = readings.start_ms, readings.duration_ms, readings.depth_db

    def book(part: Part, rows: Mask, values: Floats | None = None) -> _Entries:
        first_slot = np.full(np.count_nonzero(rows), part * BIN_COUNT)
        slots = first_slot if values is None else slots_of(part, values[rows])
        return _Entries(start_ms[rows], slots, duration_ms[rows])

    unknown, is_down = np.isnan(depth_db), readings.is_down
    yield book(Part.DEPTH, ~unknown, depth_db)
    uncounted_ms = duration_ms - covered_ms(*counted, start_ms, start_ms + duration_ms)
    yield _Entries(start_ms, slots_of(Part.RSL, np.fmax(readings.rsl_dbm, -np.inf)), uncounted_ms)
    if is_down.any():
        from_db = readings.led_in_from_db()
        yield book(Part.SUDDEN, is_down & ~unknown & np.isnan(from_db), depth_db)
        yield book(Part.LEAST, unknown, np.fmax(from_db, -np.inf))
        yield book(Part.MOST, unknown, np.full(len(unknown), np.inf))
        yield book(Part.NO_SIGNAL, readings.rows.state == State.NO_SIGNAL)
    if "capacity_mbps" in readings.rows.columns:
        reported = ~np.isnan(readings.rows.columns["capacity_mbps"] + readings.rsl_dbm)
        yield book(Part.WITH_CAPACITY, reported)


def _gap_entries(
    readings: Depths, counted: tuple[Times, Times], maintenance: Windows
) -> Iterator[_Entries]:
    rows = np.flatnonzero(readings.gap_ms)
    if not len(rows):
        return
    from_ms = readings.start_ms[rows] + readings.duration_ms[rows]
    to_ms = from_ms + readings.gap_ms[rows]
    depth_db = np.where(readings.is_down, readings.led_in_from_db(), readings.depth_db)
    after = np.minimum(rows + 1, len(depth_db) - 1)
    edge_db = np.minimum(depth_db[rows], depth_db[after])
    edge_db[np.isnan(edge_db) | (readings.start_ms[after] != to_ms)] = -np.inf
    kept = _clear_of(maintenance, readings.start_ms[rows], from_ms)
    from_ms, to_ms = from_ms[kept], to_ms[kept]
    gaps = _spread(slots_of(Part.GAP, edge_db[kept]), from_ms, to_ms, to_ms - from_ms)
    yield gaps
    uncounted_ms = gaps.ms - covered_ms(*counted, gaps.start_ms, gaps.start_ms + gaps.ms)
    yield _Entries(
        gaps.start_ms, np.full(len(gaps.ms), Part.UNCOUNTED_GAP * BIN_COUNT), uncounted_ms
    )


def _record_entries(
    records: Depths, least_db: Floats, most_db: Floats, counted: tuple[Times, Times]
) -> Iterator[_Entries]:
    start_ms, duration_ms = records.start_ms, records.duration_ms
    if not len(start_ms):
        return
    uncounted_ms = np.maximum(duration_ms - covered_ms(*counted, start_ms, records.rows.time_ms), 0)
    # An extreme that is missing could have been anything.
    for part, values, length_ms in (
        (Part.LEAST, np.fmax(least_db, -np.inf), duration_ms),
        (Part.MOST, np.fmin(most_db, np.inf), duration_ms),
        (Part.RSL_BEST, np.fmin(records.rows.column("rsl_max_dbm"), np.inf), uncounted_ms),
        (Part.RSL_WORST, np.fmax(records.rsl_dbm, -np.inf), uncounted_ms),
    ):
        yield _Entries(start_ms, slots_of(part, values), length_ms)


def _counter_steps(samples: Series, records: Depths) -> tuple[Times, Times, Times]:
    """The periods for which the radio tells its unavailable time, with that time."""
    uas_s = samples.column("uas_s")
    polls = samples[(uas_s >= 0) & (samples.state != State.INTERVAL)]
    restarts = np.nan_to_num(polls.column("flags")).astype(int) & Flag.COUNTERS_PER_INTERVAL > 0
    rise_s = np.diff(polls.column("uas_s"))
    sound = is_sound_step(np.diff(polls.time_ms), rise_s, restarts[1:])
    from_ms, to_ms, rise_s = polls.time_ms[:-1][sound], polls.time_ms[1:][sound], rise_s[sound]
    # A record holds its own count. It fills in where the polls tell nothing.
    own_s, start_ms, end_ms = records.rows.column("uas_s"), records.start_ms, records.rows.time_ms
    usable = is_sound_step(end_ms - start_ms, own_s, False)
    usable &= covered_ms(from_ms, to_ms, start_ms, end_ms) == 0
    from_ms = np.append(from_ms, start_ms[usable])
    order = from_ms.argsort()
    unavailable_ms = np.rint(np.append(rise_s, own_s[usable]) * SECOND_MS).astype(np.int64)
    return from_ms[order], np.append(to_ms, end_ms[usable])[order], unavailable_ms[order]


def _spread(slot: int | Times, from_ms: Times, to_ms: Times, amount_ms: Times) -> _Entries:
    """Share each amount out over the minutes of its span, so that a period can end inside it."""
    pieces = np.maximum((to_ms - from_ms) // MINUTE_MS, 1)
    span = np.repeat(np.arange(len(pieces)), pieces)
    piece, count = np.arange(len(span)) - (pieces.cumsum() - pieces)[span], pieces[span]
    return _Entries(
        from_ms[span] + (to_ms - from_ms)[span] * piece // count,
        np.broadcast_to(slot, len(pieces))[span],
        amount_ms[span] * (piece + 1) // count - amount_ms[span] * piece // count,
    )


def _clear_of(windows: Windows, from_ms: Times, to_ms: Times) -> Mask:
    edges_ms = np.array(windows, np.int64).reshape(-1, 2)
    clear: Mask = covered_ms(edges_ms[:, 0], edges_ms[:, 1], from_ms, to_ms) == 0
    return clear


def _modulation_ms(rows: Series, duration_ms: Times) -> Counter[str]:
    found: Counter[str] = Counter()
    if "modulation" in rows.columns and len(rows):
        names = rows.columns["modulation"]
        runs = np.append(0, np.flatnonzero(names[1:] != names[:-1]) + 1)
        for name, run_ms in zip(
            names[runs], np.add.reduceat(duration_ms, runs).tolist(), strict=True
        ):
            if name and run_ms:
                found[name] += run_ms
    return found


def _median(values: Floats) -> float | None:
    middle = float(row_medians(values[np.newaxis])[0]) if len(values) else np.nan
    return None if np.isnan(middle) else round(middle, 3)
