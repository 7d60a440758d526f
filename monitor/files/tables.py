"""Open a table in any format as headings and a stream of delimited text."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, BinaryIO

from monitor.files.formats import Format
from monitor.files.header import ALIGNED, Header, aligned_cells, find_header
from monitor.files.headings import Heading, Vocabulary, one_each
from monitor.files.merged import Merges, merges_in_body
from monitor.files.options import FileOptions
from monitor.files.text import TextReader
from monitor.files.understanding import Understanding
from monitor.model.errors import InputError, Problem

LONGEST_LINE = 1_000_000

_HEAD_LINES = 100
_EMPTY = "The file is empty. It needs a header row that names its columns."


@dataclass(frozen=True, slots=True)
class TableSource:
    headings: list[Heading]
    header_line: int
    first_line: int  # of the body, counted from 1
    delimiter: str
    width: int  # cells in a row
    body: BinaryIO  # UTF-8 with \n line endings. Reading raises InputError on damaged data.
    understanding: Understanding
    warnings: Callable[[], list[Problem]] = list  # complete once the body is read

    @property
    def positions(self) -> dict[str, int]:
        return {each.column: at for at, each in enumerate(self.headings) if each.column}


def open_table(
    stream: BinaryIO, kind: Format, vocabulary: Vocabulary, options: FileOptions
) -> TableSource:
    """Of delimited text, only the start is read."""
    if kind == "xlsx":
        return _from_workbook(stream, vocabulary, options.sheet)
    if kind == "netcdf":
        from monitor.files.opensense import OpenSenseFile

        with closing(OpenSenseFile(stream)) as file:
            return _Text([file.links_as_text()], vocabulary).table(Understanding(kind))
    reader = TextReader(stream, options.encoding)
    text, understanding = _Text(reader, vocabulary), Understanding(kind)

    def warnings() -> list[Problem]:
        understanding.encoding = reader.encoding
        return reader.warnings()

    understanding.separator = text.header.separator if text.header else None
    return text.table(understanding, warnings)


def as_stream(pieces: Iterable[str]) -> BinaryIO:
    return io.BufferedReader(_Utf8Stream(iter(pieces)))


def line_too_long(line: int) -> InputError:
    return InputError(
        f"Line {line} is too long: the most is {LONGEST_LINE:,} characters. Is this a table?"
    )


def _from_workbook(stream: BinaryIO, vocabulary: Vocabulary, sheet: str | None) -> TableSource:
    from monitor.files.workbooks import Workbook

    book = Workbook(stream)
    names = book.visible or book.names
    if sheet is not None:
        names = [name for name in book.names if name.casefold() == sheet.strip().casefold()]
        if not names:
            raise InputError(
                f"There is no sheet {sheet[:40]!r}. There are: {', '.join(book.names)}."
            )
    known: dict[str, int] = {}
    best: tuple[str, _Text] | None = None
    for name in names:
        text = _Text(book.text(name), vocabulary)
        known[name] = text.header.known if text.header else -1
        if best is None or known[name] > known[best[0]]:
            best = name, text
    if best is None:
        raise InputError(_EMPTY)
    warnings = book.warnings + [
        Problem(f"only sheet {best[0]!r} was read; to import {name!r} too, name it with --sheet")
        for name in names
        if name != best[0] and known[name] > 0
    ]
    name, text = best
    # Only the header tells what merged cells hold for, so the sheet is begun again.
    spans, header, units = book.merged_sideways[name], text.header, []
    if header and header.last_line > header.line:
        units = [span for span in spans if span.top == header.last_line - 1]
    if units:
        text = _Text(book.text(name, Merges(units)), vocabulary)
    if text.header and spans:
        body, notes = merges_in_body(spans, text.header.headings, text.header.last_line)
        warnings += notes
        if body.filled or body.banners:
            text = _Text(book.text(name, Merges([*units, *body.filled], body.banners)), vocabulary)
    return text.table(Understanding("xlsx", sheet=name), warnings.copy)


class _Text:
    def __init__(self, text: Iterable[str], vocabulary: Vocabulary) -> None:
        self._pieces, self._head = iter(text), ""
        for piece in self._pieces:
            self._head += piece
            if len(self._head) > LONGEST_LINE or self._head.count("\n") > _HEAD_LINES:
                break
        self._lines = list(islice(io.StringIO(self._head), _HEAD_LINES))
        for number, line in enumerate(self._lines, 1):
            if len(line) > LONGEST_LINE:
                raise line_too_long(number)
        self.header: Header | None = find_header(self._lines, vocabulary)

    def table(
        self, understanding: Understanding, warnings: Callable[[], list[Problem]] = list
    ) -> TableSource:
        if (header := self.header) is None:
            if any(len(line) > csv.field_size_limit() for line in self._lines if line.strip()):
                raise InputError("The file starts with a cell that is too long. Is this a table?")
            raise InputError(_EMPTY)
        headings = one_each(header.headings, header.line)
        understanding.header_line = None if understanding.format == "netcdf" else header.line
        understanding.note(headings)
        rest = self._head[sum(map(len, self._lines[: header.last_line])) :]
        body, delimiter = as_stream(chain([rest], self._pieces)), header.separator
        first_line = header.last_line + 1
        if delimiter == ALIGNED:
            body = as_stream(_with_tabs(body, self._lines[header.line - 1], first_line))
            delimiter = "\t"
        return TableSource(
            headings,
            header.line,
            first_line,
            delimiter,
            header.width,
            body,
            understanding,
            lambda: [*header.warnings, *warnings()],
        )


def lines_of(body: BinaryIO, first_line: int) -> Iterator[str]:
    text = io.TextIOWrapper(body, encoding="utf-8", newline="\n")
    for number, line in enumerate(iter(lambda: text.readline(LONGEST_LINE + 1), ""), first_line):
        if len(line) > LONGEST_LINE:
            raise line_too_long(number)
        yield line


def _with_tabs(body: BinaryIO, header_line: str, first_line: int) -> Iterator[str]:
    for line in lines_of(body, first_line):
        yield "\t".join(aligned_cells(line, header_line)) + "\n"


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
