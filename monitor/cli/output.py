"""Print for people, or as JSON."""

import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rich.console import Console

JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]

# Wide enough that a table sent to a file or a pipe is never folded.
_PIPE_COLUMNS = 200


def print_json(value: object) -> None:
    from pydantic_core import to_json

    sys.stdout.flush()
    sys.stdout.buffer.write(to_json(value, indent=2, inf_nan_mode="null") + b"\n")
    sys.stdout.buffer.flush()


def make_console(*, stderr: bool = False) -> "Console":
    """Markup is off, so that a link's name is always shown as it was typed."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _PIPE_COLUMNS
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def print_table(
    console: "Console", headings: Sequence[str], rows: Iterable[Sequence[str]], numbers: range
) -> None:
    """`numbers` says which columns are aligned to the right."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="right" if index in numbers else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    console.print(table)


def print_notes(prefix: str, notes: Sequence[object], most: int | None = None) -> None:
    """Print to standard error, which keeps `--json` output clean."""
    for note in notes[:most]:
        print(f"{prefix}{note}", file=sys.stderr)
    if most is not None and len(notes) > most:
        print(f"{prefix}… and {len(notes) - most} more", file=sys.stderr)


def figure(value: float | None, spec: str = ".1f") -> str:
    return "–" if value is None else format(value, spec)
