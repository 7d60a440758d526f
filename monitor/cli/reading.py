"""The flags that say how to read a file, and what a dry run prints."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from monitor.cli.exporting import write_file
from monitor.cli.output import make_console, print_table

if TYPE_CHECKING:
    from monitor.files.options import NameMapping
    from monitor.files.understanding import Understanding
    from monitor.operations.link_changes import LinkChange

NOTHING_STORED = "This was a dry run: nothing was stored."

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_MOST_SHOWN = 100


def flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Reading the file")


DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Show how the file is read and what would change.")
]
Columns = Annotated[
    list[str] | None,
    flag("--column", "THEIRS=OURS", "Read a heading as our column; THEIRS= drops it. Repeatable."),
]
Mapping = Annotated[Path | None, flag("--mapping", "FILE", "Saved pairs, one a line.")]
SaveMapping = Annotated[Path | None, flag("--save-mapping", "FILE", "Save the pairs given.")]
Sheet = Annotated[str | None, flag("--sheet", "NAME", "The sheet of a workbook.")]
Encoding = Annotated[str | None, flag("--encoding", "NAME", "A code page, such as cp1251.")]
Decimal = Annotated[str | None, flag("--decimal", "point|comma", "Settles numbers like 1,234.")]


def name_mapping(
    path: Path | None, columns: list[str] | None, objects: list[str] | None = None
) -> "NameMapping":
    """The flags win over the file."""
    from monitor.files.options import NameMapping, read_mapping, read_pairs
    from monitor.files.records import read_file

    saved = read_mapping(read_file(path), path.name) if path else NameMapping()
    return NameMapping(
        saved.columns | read_pairs("--column", columns or ()),
        saved.objects | read_pairs("--object", objects or ()),
    )


def save_mapping(path: Path | None, names: "NameMapping") -> None:
    from monitor.files.options import write_mapping

    if path:
        write_file([write_mapping(names).encode()], path)


def print_understanding(file: "Understanding") -> None:
    facts = [
        file.format.upper(),
        file.encoding,
        file.sheet and f"sheet {file.sheet}",
        file.separator and f"separated by {_SEPARATORS.get(file.separator, 'spaces')}",
        file.header_line and f"header on line {file.header_line}",
    ]
    print(f"Read as {', '.join(fact for fact in facts if fact)}.")
    rows = [[each.heading, each.column, each.unit or ""] for each in file.columns]
    print_some(["Heading", "Read as", "Unit in the file"], rows)
    if file.unused:
        print(f"Not used: {', '.join(file.unused[:_MOST_SHOWN])}")


def print_changes(changes: Sequence["LinkChange"]) -> None:
    def values(change: "LinkChange") -> str:
        if change.change == "created":
            return ", ".join(f"{name} {_shown(v.new)}" for name, v in change.values.items())
        pairs = change.values.items()
        return ", ".join(f"{name} {_shown(v.old)} → {_shown(v.new)}" for name, v in pairs)

    rows = [[each.id, each.change, each.valid_from or "", values(each)] for each in changes]
    print_some(["Link", "Would be", "From", "Values"], rows)


def print_some(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    if rows:
        print()
        print_table(make_console(), headings, rows[:_MOST_SHOWN], range(0))
        more = len(rows) - _MOST_SHOWN
        print(f"… and {more:,} more; --json lists all.\n" if more > 0 else "")


def _shown(value: object) -> str:
    return "empty" if value is None else f"{value:.10g}" if type(value) is float else str(value)
