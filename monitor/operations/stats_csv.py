"""Statistics and events as CSV. A column is named after its path in the JSON."""

from collections.abc import Iterable, Iterator

from pydantic import BaseModel

from monitor.files.csv_out import csv_text
from monitor.operations.events import EventView
from monitor.operations.stats_fleet import PooledStats
from monitor.operations.stats_views import (
    DEPTHS_DB,
    Availability,
    Capacity,
    Exceedance,
    LinkStats,
    Ratio,
    WorstMonth,
)

_OF_LINK = ("region", "from_time", "to_time", "period_s", "maintenance_s", "method")
_OF_DIRECTION = (
    *("samples", "interval_records", "coverage", "no_signal_s", "probable_outage_s"),
    *("rsl_min_dbm", "rsl_max_dbm", "deepest_fade_db", "basis", "verdict", "verdict_reason"),
)
_GROUPS: dict[str, type[BaseModel]] = {
    "ratio": Ratio,
    "availability": Availability,
    "capacity": Capacity,
}
_BY_DEPTH: dict[str, type[BaseModel]] = {"exceedance": Exceedance, "worst_month": WorstMonth}


def stats_csv(links: Iterable[LinkStats]) -> Iterator[str]:
    """One row for each direction."""
    grouped = [(group, name) for group, model in _GROUPS.items() for name in model.model_fields]
    by_depth = [
        (group, index, name)
        for group, model in _BY_DEPTH.items()
        for index in range(len(DEPTHS_DB))
        for name in model.model_fields
        if name != "depth_db"
    ]
    header = ["link", "direction", *_OF_LINK, *_OF_DIRECTION]
    header += [f"{group}_{name}" for group, name in grouped]
    header += ["modulation_coverage", "modulation_measured_pct", "modulation_predicted_pct"]
    header += [f"{group}_{DEPTHS_DB[index]}db_{name}" for group, index, name in by_depth]
    yield csv_text([header])
    for link in links:
        yield csv_text(
            [
                *(link.id, direction, *(getattr(link, name) for name in _OF_LINK)),
                *(getattr(own, name) for name in _OF_DIRECTION),
                *(getattr(getattr(own, group), name, None) for group, name in grouped),
                own.modulation.coverage,
                _shares((mode.modulation, mode.measured_pct) for mode in own.modulation.modes),
                _shares((mode.modulation, mode.predicted_pct) for mode in own.modulation.modes),
                *(getattr(getattr(own, group)[index], name) for group, index, name in by_depth),
            ]
            for direction, own in link.directions.items()
        )


def pooled_csv(pooled: PooledStats) -> Iterator[str]:
    cells = pooled.model_dump(exclude={"exceedance", "verdicts"})
    cells |= {f"verdicts_{word}": count for word, count in pooled.verdicts.items()}
    for point in pooled.exceedance:
        values = point.model_dump(exclude={"depth_db"})
        cells |= {f"exceedance_{point.depth_db:g}db_{name}": values[name] for name in values}
    yield csv_text([list(cells), list(cells.values())])


def events_csv(events: Iterable[EventView]) -> Iterator[str]:
    yield csv_text([list(EventView.model_fields)])
    yield csv_text([value for _, value in event] for event in events)


def _shares(pairs: Iterable[tuple[str, float | None]]) -> str:
    return "; ".join(f"{name}: {pct:.6g}" for name, pct in pairs if pct is not None)
