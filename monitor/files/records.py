"""Read a small file of any format as rows of named cells."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from monitor.files.columns import ColumnNames, clean
from monitor.files.tables import TableSource, table_from_text
from monitor.files.text import LARGEST_DOCUMENT_BYTES, TextReader
from monitor.files.trees import Branch, Tree, parse_json, parse_yaml
from monitor.model.errors import InputError, Problem

_SUFFIX = re.compile(r"\.(csv|tsv|json|yaml|yml)(?:\.gz)?$")
_YAML_START = re.compile(r"(?:[ \t]*(?:#.*)?\n)*+ *(?:---|%YAML|- |-\n|\w+:[ \n])")
_END_OF_FILE = "\0"  # cannot occur in decoded text


@dataclass(frozen=True, slots=True)
class Record:
    line: int
    cells: dict[str, Tree]  # known columns that are not empty
    cell_lines: dict[str, int] = field(default_factory=dict)

    def line_of(self, column: str | None) -> int:
        return self.cell_lines.get(column or "", self.line)


@dataclass(slots=True)
class Records:
    rows: list[Record] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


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
    *,
    known_columns: Collection[str],
    required: Collection[str],
    list_keys: Collection[str],
) -> Records:
    """Read CSV, TSV, YAML or JSON, by the name's suffix or else by the look of the text.

    YAML and JSON hold a list of objects, bare or under one of `list_keys`, or a single object.
    """
    reader = TextReader(io.BytesIO(data))
    text = reader.read_all()
    names = ColumnNames(known_columns)
    kind = _format_of(name, text)
    if kind in ("csv", "tsv"):
        records = _from_table(table_from_text([text], known_columns=known_columns), names, required)
    else:
        tree = parse_json(text) if kind == "json" and text.strip() else parse_yaml(text)
        records = records_from_tree(tree, names, list_keys)
    if reader.is_legacy:
        line, sample = next(row for row in enumerate(text.split("\n"), 1) if not row[1].isascii())
        word = next(word for word in re.split(r"[,;\t|]", sample) if not word.isascii())
        message = f"the file is not UTF-8, so it was read as Windows-1252, giving {word[:40]!r}."
        records.warnings.append(Problem(f"{message} If that is wrong, save it as UTF-8", line))
    return records


def records_from_tree(tree: Tree, names: ColumnNames, list_keys: Collection[str] = ()) -> Records:
    records = Records()
    unused: dict[str, int] = {}
    for number, item in enumerate(_items(tree, list_keys, unused), 1):
        if not isinstance(item, Branch):
            records.problems.append(Problem(f"item {number} is not an object with named fields"))
            continue
        row = Record(item.line, {})
        for key, value, line, inherited in sorted(item.entries, key=lambda entry: entry.inherited):
            column = names.normalise(key)
            if column not in names.known:
                unused.setdefault(column, line)
            elif column not in row.cell_lines:
                row.cell_lines[column] = line
                value = clean(value) if isinstance(value, str) else value
                if value not in (None, ""):
                    row.cells[column] = value
            elif not inherited:
                records.problems.append(Problem("this key appears twice; keep one", line, column))
        records.rows.append(row)
    records.warnings += [_unused(column, line, names) for column, line in unused.items()]
    return records


def _items(tree: Tree, list_keys: Collection[str], unused: dict[str, int]) -> list[Tree]:
    if isinstance(tree, Branch):
        lists = [entry for entry in tree.entries if clean(entry.key).lower() in list_keys]
        if len(lists) > 1:
            problem = Problem("a second list starts here; join the two", lists[1].line)
            raise InputError(f"The file has {lists[1].key} twice.", [problem])
        if lists:
            # The API's own lists come with a cursor, which is no mistake.
            others = [e for e in tree.entries if e is not lists[0] and e.key != "next"]
            unused.update((entry.key, entry.line) for entry in others)
            tree = lists[0].value
    if isinstance(tree, list):
        return [item for item in tree if item is not None]
    return [] if tree is None else [tree]


def _format_of(name: str, text: str) -> str:
    if suffix := _SUFFIX.search(name.lower()):
        return suffix[1]
    if re.match(r'\s*(?:\[\s*[{\]]|\{\s*["}])', text):
        return "json"
    return "yaml" if _YAML_START.match(text) and re.search(r"(?m)^ *-\s|^id:", text) else "csv"


def _from_table(table: TableSource, names: ColumnNames, required: Collection[str]) -> Records:
    columns = table.columns
    if missing := [name for name in required if name not in columns]:
        found = ", ".join(name[:30] for name in columns[:12] if name)
        problem = Problem(f"add a column named {missing[0]}; found {found}", table.header_line)
        raise InputError(f"The header lacks {' and '.join(missing)}.", [problem])
    records = Records()
    for name in dict.fromkeys(columns):
        if name and name not in names.known:
            records.warnings.append(_unused(name, table.header_line, names))
    width = max(index for index, name in enumerate(columns, 1) if name)
    for line, cells in _table_rows(table, records):
        if not any(cells) or (cells[0].startswith("#") and len(cells) < width):
            continue
        if names.normalise(cells[0]) == columns[0] and list(map(names.normalise, cells)) == columns:
            continue  # the header again, where files were joined
        count = f"the row has {len(cells)} cells and the header {width}"
        if any(cells[width:]):
            fix = f"put quotes round a cell that holds {table.delimiter!r}"
            records.problems.append(Problem(f"{count}; {fix}", line))
            continue
        if len(cells) < width:
            records.warnings.append(Problem(f"{count}; the last ones are taken as empty", line))
        pairs = zip(columns, cells, strict=False)
        records.rows.append(Record(line, {k: v for k, v in pairs if v and k in names.known}))
    return records


def _table_rows(table: TableSource, records: Records) -> Iterator[tuple[int, list[str]]]:
    lines = chain(io.TextIOWrapper(table.body, encoding="utf-8", newline="\n"), [_END_OF_FILE])
    reader = csv.reader(lines, delimiter=table.delimiter, skipinitialspace=True)
    line = table.header_line + 1
    try:
        for cells in reader:
            if cells == [_END_OF_FILE]:
                return
            if cells and _END_OF_FILE in cells[-1]:
                break
            following = table.header_line + reader.line_num + 1
            if following > line + 1:
                message = f"a quoted cell runs on to line {following - 1}, so this is one row"
                records.warnings.append(Problem(message, line))
            yield line, [clean(cell) for cell in cells]
            line = following
    except csv.Error:
        pass  # a cell of over 128 kB, which has the same cause
    records.problems.append(Problem("a quote opens here and is never closed", line))


def _unused(column: str, line: int, names: ColumnNames) -> Problem:
    return Problem(f"this column is not used.{names.hint(column)}", line, column[:80])
