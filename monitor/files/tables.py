"""Find the header and the delimiter of a CSV or TSV file without reading all of it."""

import csv
import io
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, BinaryIO, NamedTuple

from monitor.files.columns import ColumnNames
from monitor.files.text import TextReader
from monitor.model.errors import InputError, Problem

_DELIMITERS = ",;\t|"
_HEAD_CHARACTERS = 1 << 17
_HEAD_LINES = 100


@dataclass(frozen=True, slots=True)
class TableSource:
    columns: list[str]  # lower case and trimmed; a column with no heading is ""
    header_line: int  # counted from 1; the body starts on the next line
    delimiter: str
    body: BinaryIO  # UTF-8 with \n line endings. Reading raises InputError on damaged data.


class _Header(NamedTuple):
    known: int
    line: int
    delimiter: str
    columns: list[str]


def open_table(stream: BinaryIO, *, known_columns: Collection[str]) -> TableSource:
    """The header is the first row that names known columns; title rows above it are skipped.

    If no row does, it is the first row, so that the caller can say which columns it lacks.
    """
    return table_from_text(TextReader(stream), known_columns=known_columns)


def table_from_text(text: Iterable[str], *, known_columns: Collection[str]) -> TableSource:
    pieces = iter(text)
    head = ""
    for piece in pieces:
        head += piece
        if len(head) > _HEAD_CHARACTERS:
            break
    lines = list(islice(io.StringIO(head), _HEAD_LINES))
    if len(head) > _HEAD_CHARACTERS and not lines[-1].endswith("\n"):
        lines.pop()
        if not lines:
            raise InputError("The first line is too long for a header. Is this a CSV file?")
    header = _find_header(lines, ColumnNames(known_columns))
    repeated = [
        Problem("this column appears twice; keep one", header.line, name)
        for name, count in Counter(header.columns).items()
        if count > 1 and name in known_columns
    ]
    if repeated:
        raise InputError("The header names a column more than once.", repeated)
    rest = head[sum(map(len, lines[: header.line])) :]
    body = io.BufferedReader(_Utf8Stream(chain([rest], pieces)))
    return TableSource(header.columns, header.line, header.delimiter, body)


def _find_header(lines: list[str], names: ColumnNames) -> _Header:
    rows = [row for delimiter in _DELIMITERS for row in _rows(lines, delimiter, names)]
    if not rows:
        raise InputError("The file is empty. It needs a header row that names its columns.")
    most = max(row.known for row in rows)
    # A title may hold a word such as "Region", so one match is not enough where a row has more.
    likely = [row for row in rows if row.known * 2 > most] or rows
    return min(likely, key=lambda row: (row.line, -row.known, -len(row.columns)))


def _rows(lines: list[str], delimiter: str, names: ColumnNames) -> Iterator[_Header]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            columns = [names.normalise(cell) for cell in cells]
            if any(columns):
                known = len({name for name in columns if name in names.known})
                yield _Header(known, reader.line_num, delimiter, columns)
    except csv.Error:
        return


class _Utf8Stream(io.RawIOBase):
    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces = pieces
        self._pending = memoryview(b"")
        self._failure: InputError | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._pending:
            # A reader that tries again must not mistake the damage for the end of the file.
            if self._failure:
                raise self._failure
            try:
                self._pending = memoryview(next(self._pieces).encode())
            except StopIteration:
                return 0
            except InputError as error:
                self._failure = error
        count = min(len(buffer), len(self._pending))
        buffer[:count] = self._pending[:count]
        self._pending = self._pending[count:]
        return count
