"""Cut a table of any size into blocks of text cells, each row with its line number."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from monitor.files.asides import is_decoration, is_summary
from monitor.files.columns import cell_text
from monitor.files.tables import LONGEST_LINE, TableSource, line_too_long
from monitor.files.tree_tables import PLACE
from monitor.model.errors import InputError, Problem
from monitor.model.series import Times

BLOCK_BYTES = 8 * 2**20
FIRST = "first cell"
SURPLUS = "surplus cell"

_MOST_LINES_IN_A_CELL = 20


@dataclass(frozen=True, slots=True)
class Column:
    """Each distinct text once, so that it is parsed once."""

    texts: Any  # a pyarrow string array
    codes: NDArray[np.integer]  # for each row, the position of its text


@dataclass(frozen=True, slots=True)
class Block:
    lines: Times
    columns: dict[str, Column]
    misshapen: list[Problem]  # lines that could not be cut into the right number of cells


def read_blocks(table: TableSource) -> Iterator[Block]:
    first_line, rest = table.first_line, b""
    while data := rest + (fresh := table.body.read(BLOCK_BYTES)):
        end = data.rfind(b"\n") + 1 if fresh else len(data)
        _check_line_lengths(data, first_line)
        data, rest = data[:end], data[end:]
        if data:
            block, line_count = _parse(data if fresh else data + b"\n", table, first_line)
            first_line += line_count
            yield _with_own_lines(block) if PLACE in block.columns else block


def _check_line_lengths(data: bytes, first_line: int) -> None:
    start = 0
    while len(data) - start > LONGEST_LINE:
        if (end := data.rfind(b"\n", start, start + LONGEST_LINE + 1)) < 0:
            raise line_too_long(first_line + data.count(b"\n", 0, start))
        start = end + 1


def _parse(data: bytes, table: TableSource, first_line: int) -> tuple[Block, int]:
    skipped: list[int] = []
    misshapen: list[Problem] = []
    if b'"' in data:
        data = _one_line_a_row(data, table, first_line, misshapen)

    def skip(row: Any) -> str:
        skipped.append(row.number - 1)
        cells = [cell_text(cell) for cell in row.text.split(table.delimiter, 50)]
        if not is_aside(cells):
            fault = f"has {row.actual_columns} cells where the header has {row.expected_columns}"
            misshapen.append(Problem(fault, first_line + row.number - 1))
        return "skip"

    # Positions stand in for the names, which may be empty or repeated among the unused columns.
    positions = table.positions | {FIRST: 0}
    if table.width > len(table.headings):
        positions[SURPLUS] = len(table.headings)
    names = list(map(str, sorted(set(positions.values()))))
    try:
        parsed = pa.csv.read_csv(
            pa.py_buffer(data),
            pa.csv.ReadOptions(
                column_names=[str(index) for index in range(table.width)],
                use_threads=False,  # only then are the rows numbered
                block_size=len(data) + 1,
            ),
            pa.csv.ParseOptions(
                delimiter=table.delimiter, ignore_empty_lines=False, invalid_row_handler=skip
            ),
            pa.csv.ConvertOptions(
                include_columns=names,
                column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string())),
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid as error:
        raise InputError(f"The rows from line {first_line} on cannot be read: {error}") from None
    line_count = parsed.num_rows + len(skipped)
    lines = np.delete(np.arange(first_line, first_line + line_count), skipped)
    columns = {}
    for name, position in positions.items():
        coded = parsed[str(position)].combine_chunks()
        columns[name] = Column(coded.dictionary, coded.indices.to_numpy())
    return Block(lines, columns, misshapen), line_count


def is_aside(cells: list[str]) -> bool:
    return is_decoration(cells) or is_summary(cells) or cells[0].startswith("#")


def _one_line_a_row(
    data: bytes, table: TableSource, first_line: int, misshapen: list[Problem]
) -> bytes:
    """Joins a row that spans lines, and blanks one whose open quote would swallow the next."""
    array = np.frombuffer(data, np.uint8)
    ends, quotes = np.flatnonzero(array == 10), np.flatnonzero(array == 34)
    counts = np.diff(quotes.searchsorted(ends), prepend=0)
    spaced = f'{table.delimiter} "'.encode()
    if not (counts % 2).any() and spaced not in data:
        return data
    lines = data.decode().split("\n")
    for at in np.flatnonzero(counts).tolist():
        cells, last = _cells(lines[at], table.delimiter), at
        while cells is None and last + 1 < min(len(lines), at + _MOST_LINES_IN_A_CELL):
            last += 1
            if lines[last].count(table.delimiter) >= table.width - 1 > 0:
                break  # a row of its own
            cells = _cells(" ".join(lines[at : last + 1]), table.delimiter)
        if cells is None:
            misshapen.append(Problem("a quote opens here and is never closed", first_line + at))
            lines[at] = ""
        else:
            row = table.delimiter.join('"{}"'.format(cell.replace('"', '""')) for cell in cells)
            lines[at : last + 1] = [row, *[""] * (last - at)]
    return "\n".join(lines).encode()


def _cells(line: str, delimiter: str) -> list[str] | None:
    """None if the line ends inside a quote."""
    reader = csv.reader([line, ""], delimiter=delimiter, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        return None
    return cells if reader.line_num == 1 else None


def _with_own_lines(block: Block) -> Block:
    """For rows that were objects in JSON or YAML."""
    place = block.columns[PLACE]
    texts = place.texts.to_pylist()
    lines = np.array([int(text.rstrip("!")) for text in texts], np.int64)[place.codes]
    good = np.array([not text.endswith("!") for text in texts], bool)[place.codes]
    columns = {
        name: Column(column.texts, column.codes[good])
        for name, column in block.columns.items()
        if name not in (PLACE, FIRST)
    }
    fault = "is not an object in which each key stands once"
    return Block(lines[good], columns, [Problem(fault, line) for line in lines[~good].tolist()])
