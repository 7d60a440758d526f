"""A link's history, in the amounts that a chart can draw."""

from typing import Literal

from pydantic import BaseModel, Field

from monitor.compare.margins import number
from monitor.compare.pairing import samples_of
from monitor.inventory.revisions import Link
from monitor.model.ends import Direction
from monitor.model.modulation import bits_a_symbol
from monitor.model.readings import State
from monitor.model.series import Floats
from monitor.model.times import DAY_MS, format_time
from monitor.operations.fleet import Fleet
from monitor.operations.thinning import Thinner
from monitor.operations.views import rounded, time_or_none
from monitor.operations.windows import read_fades, read_for_pairing, runs_of
from monitor.store import clear_sky, history, summaries

FEWEST_POINTS, DEFAULT_POINTS, MOST_POINTS = 10, 5000, 20_000

PointState = Literal["level", "no_signal", "interval", "gap"]
_STATES: dict[int, PointState] = {
    State.LEVEL: "level",
    State.NO_SIGNAL: "no_signal",
    State.INTERVAL: "interval",
    State.EMPTY: "gap",
}


class DesignLines(BaseModel):
    from_time: str
    to_time: str
    design_rsl_dbm: float | None
    threshold_dbm: float | None
    design_loss_db: float | None
    threshold_loss_db: float | None = Field(description="Only where power control is declared.")


class DirectionSeries(BaseModel):
    """The lists from `time` to `modulation` are columns of equal length."""

    samples: int = Field(description="In the period, before thinning.")
    thinned: bool
    time: list[str]
    state: list[PointState]
    rsl_dbm: list[float | None]
    rsl_min_dbm: list[float | None]
    loss_db: list[float | None]
    modulation: list[str | None]
    designs: list[DesignLines]


class LinkSeries(BaseModel):
    id: str
    from_time: str | None
    to_time: str | None
    last_time: str | None = Field(description="Of the link's whole history.")
    modulations: list[str] = Field(description="Those in the series, most robust first.")
    directions: dict[Direction, DirectionSeries]


class ClearSkyDay(BaseModel):
    date: str
    rsl_dbm: float | None
    loss_db: float | None


class ClearSkyHistory(BaseModel):
    id: str
    directions: dict[Direction, list[ClearSkyDay]]


def link_series(
    fleet: Fleet, link_id: str, from_ms: int | None, to_ms: int | None, points: int = DEFAULT_POINTS
) -> LinkSeries:
    """An end of the period that is not given is that of the link's history."""
    link = fleet.inventory().link(link_id)
    with fleet.database.read() as tx:
        span = history.span_ms(tx, link.key)
        if span:
            from_ms = span[0] if from_ms is None else from_ms
            to_ms = span[1] + 1 if to_ms is None else to_ms
        start_ms, end_ms = (0, 0) if from_ms is None or to_ms is None else (from_ms, to_ms)
        thinners = {direction: Thinner(start_ms, end_ms, points) for direction in Direction}
        wanted = range(start_ms // DAY_MS, (end_ms - 1) // DAY_MS + 1)
        for run in runs_of(day for day in history.days_with_rows(tx, link.key) if day in wanted):
            period = max(start_ms, run.start * DAY_MS), min(end_ms, run.stop * DAY_MS)
            streams = read_for_pairing(tx, link.key, *period)
            for direction, thinner in thinners.items():
                thinner.add(samples_of(streams, direction).between(*period))
    names = {name for each in thinners.values() for name in each.kept.column("modulation") if name}
    return LinkSeries(
        id=link.id,
        from_time=time_or_none(from_ms),
        to_time=time_or_none(to_ms),
        last_time=time_or_none(span[1] if span else None),
        modulations=sorted(names, key=lambda name: (rounded(bits_a_symbol(name)) or 0, name)),
        directions={
            direction: _series(thinner, _design_lines(link, direction, start_ms, end_ms))
            for direction, thinner in thinners.items()
        },
    )


def clear_sky_history(fleet: Fleet, link_id: str) -> ClearSkyHistory:
    """Days that are not summarised yet are worked out from their rows."""
    link = fleet.inventory().link(link_id)
    with fleet.database.read() as tx:
        renewed = summaries.untrusted_days(tx, link.key)
        days = clear_sky.read_days(tx, link.key, leave_out=renewed)
        for run in runs_of(renewed):
            for direction, fades in read_fades(tx, link.key, run).items():
                for found in filter(None, map(fades.day_summary, run)):
                    days[direction][found.day] = found.clear_sky_rsl_dbm, found.clear_sky_loss_db
    return ClearSkyHistory(
        id=link.id,
        directions={
            direction: [
                ClearSkyDay(
                    date=format_time(day * DAY_MS)[:10], rsl_dbm=rounded(rsl), loss_db=rounded(loss)
                )
                for day, (rsl, loss) in sorted(own.items())
                if rsl is not None
            ]
            for direction, own in days.items()
        },
    )


def _series(thinner: Thinner, designs: list[DesignLines]) -> DirectionSeries:
    rows = thinner.kept
    return DirectionSeries(
        samples=thinner.samples,
        thinned=thinner.is_thinned,
        time=list(map(format_time, rows.time_ms.tolist())),
        state=[_STATES[state] for state in rows.state.tolist()],
        rsl_dbm=_numbers(rows.column("rsl_dbm")),
        rsl_min_dbm=_numbers(rows.column("rsl_min_dbm")),
        loss_db=_numbers(rows.column("tsl_dbm") - rows.column("rsl_dbm")),
        modulation=rows.column("modulation").tolist(),
        designs=designs,
    )


def _numbers(values: Floats) -> list[float | None]:
    return [value if value == value else None for value in values.round(3).tolist()]


def _design_lines(link: Link, direction: Direction, from_ms: int, to_ms: int) -> list[DesignLines]:
    lines = []
    for start_ms, end_ms, revision in link.periods(from_ms, to_ms):
        plan = revision.prediction.expectation(direction)
        # Without declared power control, the margin does not depend on the power that is sent.
        highest_tx_dbm = plan.highest_tx_dbm if plan.has_power_reserve else None
        lines.append(
            DesignLines(
                from_time=format_time(start_ms),
                to_time=format_time(end_ms),
                design_rsl_dbm=rounded(plan.design_rsl_dbm),
                threshold_dbm=rounded(plan.threshold_dbm),
                design_loss_db=rounded(number(plan.design_tx_dbm) - number(plan.design_rsl_dbm)),
                threshold_loss_db=rounded(number(highest_tx_dbm) - number(plan.threshold_dbm)),
            )
        )
    return lines
