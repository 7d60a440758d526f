"""Read a small file of any format as rows of named cells."""

import csv
import io
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from monitor.files.asides import is_decoration, is_summary
from monitor.files.columns import cell_text, clean
from monitor.files.formats import opened
from monitor.files.header import surplus_cells
from monitor.files.headings import Heading, Vocabulary
from monitor.files.options import FileOptions
from monitor.files.tables import TableSource, lines_of, open_table
from monitor.files.text import LARGEST_DOCUMENT_BYTES, TextReader
from monitor.files.trees import Branch, Tree, parse_json, parse_yaml
from monitor.files.understanding import Understanding
from monitor.model.errors import InputError, Problem

MOST_ROWS = 1_000_000

_END_OF_FILE = "\0"  # cannot occur in decoded text


@dataclass(frozen=True, slots=True)
class Record:
    line: int
    cells: dict[str, Tree]  # known columns that are not empty
    headings: Mapping[str, Heading]
    cell_lines: dict[str, int] = field(default_factory=dict)

    def line_of(self, column: str | None) -> int:
        return self.cell_lines.get(column or "", self.line)

    def problem(self, message: str, column: str | None) -> Problem:
        heading = self.headings.get(column or "")
        return Problem(message, self.line_of(column), heading.label if heading else column)


@dataclass(slots=True)
class Records:
    understanding: Understanding
    decimal: str | None = None  # the mark, if the user named it
    rows: list[Record] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    @property
    def columns(self) -> set[str]:
        return {each.column for each in self.understanding.columns}

    def lacking(self, what: str, fix: str) -> InputError:
        """For a header that lacks a required column."""
        shown = self.understanding
        found = [each.heading for each in shown.columns] + shown.unused
        message = f"{fix}; found {', '.join(text[:30] for text in found[:12])}"
        problems = [Problem(message, shown.header_line), *self.warnings[:20]]
        return InputError(f"The header lacks {what}.", problems)


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(LARGEST_DOCUMENT_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > LARGEST_DOCUMENT_BYTES:
        raise InputError(f"{path} is over {LARGEST_DOCUMENT_BYTES // 10**6} MB. Split it.")
    return data


def read_records(
    data: bytes,
    name: str,
    vocabulary: Vocabulary,
    options: FileOptions,
    *,
    list_keys: Collection[str],
    export_column: str | None = None,
) -> Records:
    """YAML and JSON hold a list of objects, bare or under one of `list_keys`, or a single object.

    A table that has `export_column` is our own export, in which no row is a footer.
    """
    with opened(io.BytesIO(data), name, options.encoding) as (kind, stream):
        if kind in ("json", "yaml"):
            reader = TextReader(stream, options.encoding)
            tree = (parse_json if kind == "json" else parse_yaml)(reader.read_all())
            records = Records(Understanding(kind, reader.encoding), options.decimal)
            records.rows = rows_from_tree(tree, vocabulary, records, list_keys)
            records.warnings += reader.warnings()
        else:
            table = open_table(stream, kind, vocabulary, options)
            records = Records(table.understanding, options.decimal)
            _add_table(table, vocabulary, records, export_column in table.positions)
            records.warnings += table.warnings()
    return records


def rows_from_tree(
    tree: Tree, vocabulary: Vocabulary, records: Records, list_keys: Collection[str] = ()
) -> list[Record]:
    """What is wrong or unused is added to `records`."""
    rows = []
    seen: dict[Heading, int] = {}
    for number, item in enumerate(_items(tree, list_keys, seen), 1):
        if not isinstance(item, Branch):
            records.problems.append(Problem(f"item {number} is not an object with named fields"))
            continue
        headings: dict[str, Heading] = {}
        row = Record(item.line, {}, headings)
        entries = [(vocabulary.read(entry.key), entry) for entry in item.entries]
        entries.sort(key=lambda pair: (pair[1].inherited, -pair[0].match))
        for heading, (_, value, line, inherited) in entries:
            if heading.column in headings and heading.match < headings[heading.column].match:
                heading = replace(heading, column=None)
            seen.setdefault(heading, line)
            if (column := heading.column) and column not in headings:
                headings[column], row.cell_lines[column] = heading, line
                value = clean(value) if isinstance(value, str) else value
                if isinstance(value, list | Branch) and column not in vocabulary.nested:
                    value = []  # it will be refused, and aliases can make it vast
                if value not in (None, ""):
                    row.cells[column] = value
            elif column and not inherited:
                records.problems.append(Problem("this key appears twice; keep one", line, column))
        rows.append(row)
    shown = records.understanding
    noted = {*shown.unused, *(each.heading for each in shown.columns)}
    for heading, line in seen.items():
        if heading.text not in noted:
            shown.note([heading])
            records.warnings += vocabulary.unused(heading, line)
    return rows


def _items(tree: Tree, list_keys: Collection[str], seen: dict[Heading, int]) -> list[Tree]:
    if isinstance(tree, Branch):
        lists = [entry for entry in tree.entries if clean(entry.key).lower() in list_keys]
        if len(lists) > 1:
            problem = Problem("a second list starts here; join the two", lists[1].line)
            raise InputError(f"The file has {lists[1].key} twice.", [problem])
        if lists:
            # The API's own lists come with a cursor, which is no mistake.
            others = [e for e in tree.entries if e is not lists[0] and e.key != "next"]
            seen.update((Heading(entry.key), entry.line) for entry in others)
            tree = lists[0].value
    if isinstance(tree, list):
        return [item for item in tree if item is not None]
    return [] if tree is None else [tree]


def _add_table(table: TableSource, vocabulary: Vocabulary, records: Records, exact: bool) -> None:
    for heading in table.headings:
        records.warnings += vocabulary.unused(heading, table.header_line)
    by_column = {heading.column: heading for heading in table.headings if heading.column}
    positions, header = table.positions, [heading.text.lower() for heading in table.headings]
    width = max((at for at, text in enumerate(header, 1) if text), default=0)
    rows = []
    for line, cells in _table_rows(table, records):
        if not exact and (is_decoration(cells) or _is_comment(cells, width)):
            continue
        texts = [cell.lower() for cell in cells[:width]]
        if any(cells) and (exact or texts != header[:width]):  # joined files repeat the header
            rows.append((line, cells))
        if len(rows) > MOST_ROWS:
            raise InputError(f"The file has over {MOST_ROWS:,} rows. Is it the right one?")
    while not exact and len(rows) > 1 and _is_footer(rows[-1][1], rows[0][1], width):
        line, cells = rows.pop()
        text = next(filter(None, cells))[:40]
        records.warnings.append(Problem(f"{text!r} looks like a footer, so it is skipped", line))
    # Where most rows are too long, the header's reader has judged that already.
    may_warn = table.delimiter == "," and table.width <= len(header)
    for line, cells in rows:
        count = f"the row has {len(cells)} cells and the header {width}"
        if any(cells[width:]):
            fix = f"put quotes round a cell that holds {table.delimiter!r}"
            records.problems.append(Problem(f"{count}; {fix}", line))
            continue
        if may_warn and len(cells) > len(header):
            records.warnings.append(surplus_cells(len(cells), len(header), line))
            may_warn = False
        if len(cells) < width:
            records.warnings.append(Problem(f"{count}; the last ones are taken as empty", line))
        filled = ((column, cells[at]) for column, at in positions.items() if at < len(cells))
        records.rows.append(Record(line, {k: v for k, v in filled if v}, by_column))


def _is_comment(cells: list[str], width: int) -> bool:
    """`#12` may be an id."""
    is_alone = cells[0].startswith("# ") and not any(cells[1:])
    return is_alone or (cells[0].startswith("#") and len(cells) < width)


def _is_footer(cells: list[str], first_row: list[str], width: int) -> bool:
    """A total, or a lone sentence under rows that have more cells and shorter names."""
    filled = [cell for cell in cells if cell]
    is_alone = len(filled) == 1 and width > 1 and sum(map(bool, first_row)) > 1
    is_sentence = filled[0].count(" ") > max(1, first_row[0].count(" ") + 1)
    return is_summary(cells) or (is_alone and is_sentence)


def _table_rows(table: TableSource, records: Records) -> Iterator[tuple[int, list[str]]]:
    lines = chain(lines_of(table.body, table.first_line), [_END_OF_FILE])
    reader = csv.reader(lines, delimiter=table.delimiter, skipinitialspace=True)
    line = table.first_line
    try:
        for cells in reader:
            if cells == [_END_OF_FILE]:
                return
            if cells and _END_OF_FILE in cells[-1]:
                break
            following = table.first_line + reader.line_num
            if following > line + 1:
                message = f"a quoted cell runs on to line {following - 1}, so this is one row"
                records.warnings.append(Problem(message, line))
            yield line, list(map(cell_text, cells))
            line = following
    except csv.Error:
        records.problems.append(Problem("a cell is over 128 kB, or a quote is never closed", line))
        return
    records.problems.append(Problem("a quote opens here and is never closed", line))
