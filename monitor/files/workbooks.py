"""The sheets of an XLSX workbook, as comma-separated text with one line a row."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import islice
from typing import BinaryIO

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from monitor.files.merged import Merges, Span
from monitor.model.errors import InputError, Problem

LARGEST_UNPACKED_BYTES = 300_000_000
MOST_CELLS = 10_000_000

_FILLED_CELL = re.compile(rb"""r=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*+(?<!/)>""")
_FAULTY_CELL = re.compile(rb"<v>#(?!N/A)[A-Z/0]+[!?]</v>|</f>(?:<v ?/>|<v></v>)?</c>")
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_SPLIT_IT = "Save the sheet as CSV, which may be of any size."


class Workbook:
    def __init__(self, stream: BinaryIO) -> None:
        self.warnings: list[Problem] = []
        self.merged_sideways: dict[str, list[Span]] = {}  # of the sheets read so far
        try:
            self._inspect(stream)
            stream.seek(0)
            self._book = CalamineWorkbook.from_filelike(stream)
        except (CalamineError, *_ZIP_FAULTS):
            raise _damaged() from None
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def text(self, name: str, merges: Merges | None = None) -> Iterator[str]:
        """A cell that is merged downwards holds for each row, and the others as `merges` say."""
        fill, banners = merges or Merges()
        try:
            sheet = self._book.get_sheet_by_name(name)
        except CalamineError:
            raise _damaged() from None
        if sheet.start is None or sheet.end is None:
            return
        first = sheet.start[1]
        spans = [
            Span(top, bottom, left - first, min(right - first, sheet.width - 1))
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
            if 0 <= left - first < sheet.width
        ]
        self.merged_sideways[name] = [span for span in spans if span.left < span.right]
        merged: dict[int, list[Span]] = {}
        for span in (*(span for span in spans if span.left == span.right), *fill):
            merged.setdefault(span.top, []).append(span)
        skipped = {
            row for span in banners for row in range(span.top, min(span.bottom, sheet.end[0]) + 1)
        }
        rows = enumerate(sheet.iter_rows())
        held: dict[int, tuple[int, str]] = {}
        while batch := list(islice(rows, 500)):
            out = io.StringIO()
            writer = csv.writer(out, lineterminator="\n")
            for number, row in batch:
                cells = [_cell_text(value) for value in row]
                for span in merged.get(number, ()):
                    columns = range(span.left, span.right + 1)
                    held |= dict.fromkeys(columns, (span.bottom, cells[span.left]))
                for column, (bottom, text) in held.items():
                    cells[column] = text if number <= bottom else cells[column]
                writer.writerow([""] * len(cells) if number in skipped else cells)
            yield out.getvalue()

    def _inspect(self, stream: BinaryIO) -> None:
        """The reader holds a whole sheet, gaps included, so its size is checked first."""
        with zipfile.ZipFile(stream) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(
                    "The file is a zip archive, but no XLSX workbook. Unpack it, or save the "
                    "table as XLSX or CSV."
                )
            if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED_BYTES:
                raise InputError(
                    f"The workbook unpacks to over {LARGEST_UNPACKED_BYTES // 10**6} MB. "
                    + _SPLIT_IT
                )
            for part in archive.infolist():
                with archive.open(part) as content:
                    self._inspect_part(iter(lambda: content.read(1 << 20), b""), part.filename)

    def _inspect_part(self, chunks: Iterator[bytes], name: str) -> None:
        rows = columns = 0
        overlap = b""
        for chunk in chunks:  # read to the end in any case, which checks the stated size
            if not name.startswith("xl/") or name.endswith(("Strings.xml", "calcChain.xml")):
                continue
            chunk, overlap = overlap + chunk, chunk[-200:]
            if cells := _FILLED_CELL.findall(chunk):
                letters, numbers = map(set, zip(*cells, strict=True))
                rows = max(rows, *map(int, numbers))
                columns = max(columns, *map(_column_number, letters))
            if rows * columns > MOST_CELLS:
                raise InputError(
                    f"A sheet spans {rows:,} rows and {columns:,} columns, and the most is "
                    f"{MOST_CELLS:,} cells. Delete stray cells. {_SPLIT_IT}"
                )
            if not self.warnings and _FAULTY_CELL.search(chunk):
                message = "a formula has no result, or an error such as #REF!; it is read as empty"
                self.warnings.append(Problem(message))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _cell_text(value: object) -> str:
    if isinstance(value, str):
        return value if value.isprintable() else " ".join(value.replace("\0", "").split())
    if isinstance(value, float):
        # A sheet has only floats, so the id 7 comes as 7.0.
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e19 else f"{value:.15g}"
    if isinstance(value, datetime) and value.year < 9999:
        # It is kept as a fraction of a day, and sums of those drift by a millisecond or two.
        second = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        return (second if abs(second - value) < timedelta(milliseconds=5) else value).isoformat()
    return value.isoformat() if isinstance(value, date) else str(value)


def _damaged() -> InputError:
    return InputError("The workbook is damaged or cut short. Save it again, as XLSX or CSV.")
