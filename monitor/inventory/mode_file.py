"""Read mode tables from a file."""

from dataclasses import dataclass
from pathlib import PurePath

from pydantic import ValidationError

from monitor.files.cells import problems_of, refuse_if_any, validate_rows
from monitor.files.headings import Vocabulary
from monitor.files.options import FileOptions
from monitor.files.records import Record, Records, read_records, rows_from_tree
from monitor.files.understanding import Understanding
from monitor.inventory.modes import Mode, ModeTable
from monitor.model.errors import InputError, Problem

_ALIASES = {
    "name": "table name|radio|radio model",
    "modulation": "mode|modulation mode",
    "threshold": "rx threshold|rx threshold level|sensitivity|rx sensitivity|receiver threshold",
    "downshift": "downshift level|am downshift level",
    "max_tx": "tx|tsl|max tsl|highest tsl|tx power|max tx power|tx power max|max power",
    "capacity": "throughput|data rate|bit rate",
}


@dataclass(frozen=True, slots=True)
class ModeFile:
    tables: list[ModeTable]
    warnings: list[Problem]
    understanding: Understanding


def read_modes(data: bytes, name: str, options: FileOptions | None = None) -> ModeFile:
    """Rows of modes with a `name` column, or objects with `name` and a list of `modes`.

    Without a name, the table is named after the file.
    """
    options = options or FileOptions()
    columns = ["name", "modes", "table", *Mode.model_fields]
    vocabulary = Vocabulary(columns, _ALIASES, mapping=options.columns, nested=["modes"])
    list_keys = ["tables", "mode_tables", "items"]
    records = read_records(data, name, vocabulary, options, list_keys=list_keys)
    if records.understanding.header_line and "modulation" not in records.columns:
        raise records.lacking(
            "modulation", "add a column named modulation, or map it with --column"
        )
    by_table = _rows_by_table(records, name, vocabulary)
    records.rows = [row for rows in by_table.values() for row in rows]
    modes = {id(row): mode for row, mode in validate_rows(Mode, records)}
    tables = []
    for table_name, rows in by_table.items():
        if all(id(row) in modes for row in rows):
            try:
                tables.append(ModeTable(name=table_name, modes=tuple(modes[id(r)] for r in rows)))
            except ValidationError as error:
                records.problems += problems_of(error, rows[0] if rows else None)
    if records.problems:
        # A missing threshold is mostly a heading that was not recognised.
        refuse_if_any(records.problems + [w for w in records.warnings if w.column], name)
    if not tables:
        raise InputError(f"{name} holds no modes. Write one row a mode.")
    return ModeFile(tables, records.warnings + vocabulary.idle_mappings(), records.understanding)


def _rows_by_table(
    records: Records, file_name: str, vocabulary: Vocabulary
) -> dict[str, list[Record]]:
    stem = PurePath(file_name.removesuffix(".gz")).stem
    named = any({"name", "table"} & row.cells.keys() for row in records.rows)
    tables: dict[str, list[Record]] = {}
    for row in records.rows:
        table, name = row.cells.pop("table", None), row.cells.pop("name", None)
        name = table or name or (None if named else stem)
        if not isinstance(name, str):
            records.problems.append(Problem("the table's name is required", row.line, "name"))
        elif "modes" in row.cells:
            nested = rows_from_tree(row.cells["modes"], vocabulary, records)
            for mode in nested:
                mode.cells.pop("name", None)
            tables.setdefault(name, []).extend(nested)
        else:
            tables.setdefault(name, []).append(row)
    return tables
