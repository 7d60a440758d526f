"""Give back links, mode tables and history as files that import to the same state."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import yaml

from monitor.files.writing import csv_line
from monitor.inventory.design import LinkDesign
from monitor.inventory.modes import Mode
from monitor.inventory.revisions import Link
from monitor.model.series import Series, Stream
from monitor.model.times import DAY_MS, EARLIEST_MS, LATEST_MS, format_time
from monitor.operations.fleet import Fleet
from monitor.store import history, links

_DAYS_A_READ = 7


def export_links(fleet: Fleet, kind: str) -> bytes:
    """One row a revision. A link's first has no date, since it covers all earlier history."""
    rows = [
        {
            "id": link.id,
            "valid_from": format_time(each.valid_from_ms) if each.valid_from_ms else None,
        }
        | each.design.model_dump(mode="json", exclude_none=True)
        for link in fleet.inventory().by_id.values()
        for each in link.revisions
    ]
    filled = {column for row in rows for column in row} - {"id"}
    columns = ["id", "valid_from", *(name for name in LinkDesign.model_fields if name in filled)]
    return _table(rows, columns, kind)


def export_modes(fleet: Fleet, kind: str) -> bytes:
    with fleet.database.read() as tx:
        tables = links.read_mode_tables(tx)
    rows = [
        {"name": name} | mode.model_dump(exclude_none=True)
        for name in sorted(tables)
        for mode in tables[name].modes
    ]
    return _table(rows, ["name", *Mode.model_fields], kind)


def export_samples(
    fleet: Fleet, kind: str, link_ids: Sequence[str], from_ms: int | None, to_ms: int | None
) -> Iterator[bytes]:
    """An unknown link fails here, before the first piece is asked for."""
    from monitor.collect.history import writer  # it needs pyarrow, which is large

    inventory = fleet.inventory()
    chosen = [inventory.link(link_id) for link_id in dict.fromkeys(link_ids or inventory.by_id)]
    parts = _stored(fleet, chosen, from_ms or EARLIEST_MS, LATEST_MS if to_ms is None else to_ms)
    return writer.as_json(parts) if kind == "json" else writer.as_csv(parts)


def _stored(
    fleet: Fleet, chosen: Sequence[Link], from_ms: int, to_ms: int
) -> Iterator[tuple[str, Stream, Series]]:
    """No transaction stays open while a slow reader takes its piece."""
    for link in chosen:
        with fleet.database.read() as tx:
            weeks = sorted({day // _DAYS_A_READ for day in history.days_with_rows(tx, link.key)})
        for week in weeks:
            start_ms, end_ms = (each * _DAYS_A_READ * DAY_MS for each in (week, week + 1))
            period = max(start_ms, from_ms), min(end_ms, to_ms)
            if period[0] < period[1]:
                with fleet.database.read() as tx:
                    streams = history.read_streams(tx, [link.key], *period)[link.key]
                yield from ((link.id, stream, own) for stream, own in streams.items() if len(own))


def _table(rows: list[dict[str, Any]], columns: list[str], kind: str) -> bytes:
    if kind == "json":
        return f"{json.dumps(rows, indent=2, ensure_ascii=False)}\n".encode()
    if kind == "yaml":
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        return yaml.dump(rows, Dumper=dumper, sort_keys=False, allow_unicode=True).encode()
    text = csv_line(columns) + "".join(csv_line(map(row.get, columns)) for row in rows)
    # Without the mark, Excel takes the file for one in its own code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
