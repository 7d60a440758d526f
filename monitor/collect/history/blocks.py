"""Cut a table of any size into blocks of text cells, each row with its line number."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
from pyarrow import csv

from monitor.files.tables import TableSource
from monitor.model.errors import InputError, Problem
from monitor.model.series import Times

BLOCK_BYTES = 8 * 2**20


@dataclass(frozen=True, slots=True)
class Column:
    """Each distinct text once, so that it is parsed once."""

    texts: Any  # a pyarrow string array
    codes: Times  # for each row, the position of its text


@dataclass(frozen=True, slots=True)
class Block:
    lines: Times
    columns: dict[str, Column]
    misshapen: list[Problem]  # lines with too few or too many cells


def read_blocks(table: TableSource, wanted: Collection[str]) -> Iterator[Block]:
    first_line = table.header_line + 1
    for data in _whole_lines(table.body):
        block, line_count = _parse(data, table, wanted, first_line)
        first_line += line_count
        yield block


def _whole_lines(body: BinaryIO) -> Iterator[bytes]:
    rest = b""
    while data := body.read(BLOCK_BYTES):
        data = rest + data
        # A carriage return at the very end may be the first half of a line ending.
        end = (data.rfind(b"\n") + 1) or (data.rfind(b"\r", 0, -1) + 1)
        if len(rest := data[end:]) > BLOCK_BYTES:
            raise InputError("A line is longer than 8 MB. Is this a history file?")
        if end:
            yield data[:end]
    if rest:
        yield rest + b"\n"


def _parse(
    data: bytes, table: TableSource, wanted: Collection[str], first_line: int
) -> tuple[Block, int]:
    skipped: list[int] = []
    misshapen: list[Problem] = []

    def skip(row: Any) -> str:
        skipped.append(row.number - 1)
        if row.text.strip(f" \t{table.delimiter}"):
            cells = f"has {row.actual_columns} cells where the header has {row.expected_columns}"
            misshapen.append(Problem(cells, first_line + row.number - 1))
        return "skip"

    # Positions stand in for the names, which may be empty or repeated among the unused columns.
    positions = {name: str(table.columns.index(name)) for name in wanted}
    try:
        parsed = csv.read_csv(
            pa.py_buffer(data),
            csv.ReadOptions(
                column_names=[str(index) for index in range(len(table.columns))],
                use_threads=False,  # only then are the rows numbered
                block_size=len(data) + 1,
            ),
            csv.ParseOptions(
                delimiter=table.delimiter, ignore_empty_lines=False, invalid_row_handler=skip
            ),
            csv.ConvertOptions(
                include_columns=list(positions.values()),
                column_types=dict.fromkeys(positions.values(), pa.string()),
            ),
        )
    except pa.ArrowInvalid as error:
        raise InputError(f"The rows from line {first_line} on cannot be read: {error}") from None
    line_count = parsed.num_rows + len(skipped)
    lines = np.delete(np.arange(first_line, first_line + line_count), skipped)
    if line_count < data.count(b"\n"):
        _refuse_open_quote(data, first_line)
    columns = {}
    for name, position in positions.items():
        coded = parsed[position].combine_chunks().dictionary_encode()
        columns[name] = Column(coded.dictionary, coded.indices.to_numpy())
    return Block(lines, columns, misshapen), line_count


def _refuse_open_quote(data: bytes, first_line: int) -> None:
    """An unclosed quote swallows the rows after it, which must not pass in silence."""
    odd = (number for number, line in enumerate(data.split(b"\n")) if line.count(b'"') % 2)
    raise InputError(
        f"Line {first_line + next(odd, 0)} opens a quote and does not close it. "
        "In a history file, each row must stand on one line."
    )
