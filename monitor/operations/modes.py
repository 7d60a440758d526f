"""Mode tables: the examples, and the user's own."""

from monitor.inventory.modes import ModeTable, example_mode_tables, read_mode_tables
from monitor.model.errors import NotFoundError
from monitor.model.times import now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.links import LinksSaved, save_designs
from monitor.store import links


class ModesSaved(LinksSaved):
    """The counts are of the links that use the tables."""

    tables: list[str]


def list_mode_tables(fleet: Fleet) -> list[ModeTable]:
    with fleet.database.read() as tx:
        tables = example_mode_tables() | links.read_mode_tables(tx)
    return [tables[name] for name in sorted(tables)]


def show_mode_table(fleet: Fleet, name: str) -> ModeTable:
    tables = {table.name: table for table in list_mode_tables(fleet)}
    if name not in tables:
        raise NotFoundError(
            f"There is no mode table {name[:200]!r}. There are: {', '.join(tables)}."
        )
    return tables[name]


def import_mode_tables(fleet: Fleet, data: bytes, name: str) -> ModesSaved:
    """Links that use one of the tables get a new revision if their figures change."""
    tables = {table.name: table for table in read_mode_tables(data, name)}
    with fleet.database.write() as tx:
        links.begin_change(tx)
        links.save_mode_tables(tx, tables.values())
    today_ms = now_ms()
    designs = [link.revision_at(today_ms).design for link in fleet.inventory().by_id.values()]
    saved = save_designs(fleet, [design for design in designs if design.modes in tables])
    return ModesSaved(**dict(saved), tables=list(tables))
