"""Send an export to a file or to standard output."""

import gzip
import os
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.output import print_json
from monitor.model.errors import InputError

ExportArgument = Annotated[
    Path | None,
    typer.Argument(
        help="Its suffix gives the format; add .gz to compress.", show_default="standard output"
    ),
]


def format_of(path: Path | None, formats: tuple[str, ...], *, as_json: bool) -> str:
    if path is None or str(path) == "-":
        return "json" if as_json else "csv"
    kind = Path(path.name.lower().removesuffix(".gz")).suffix[1:].replace("yml", "yaml")
    if kind not in formats:
        endings = " or ".join(f".{each}" for each in formats)
        raise InputError(f"{path} is the file to write, so its name must end in {endings}.")
    return kind


def deliver(pieces: Iterable[bytes], path: Path | None, *, as_json: bool) -> None:
    if path is None or str(path) == "-":
        sys.stdout.buffer.writelines(pieces)
        sys.stdout.buffer.flush()
        return
    write_file(pieces, path)
    if as_json:
        print_json({"file": str(path)})
    else:
        print(f"Wrote {path}.")


def write_file(pieces: Iterable[bytes], path: Path) -> None:
    """An earlier file stays whole until the new one is."""
    draft = path.parent / f".{path.name}.{os.getpid()}"
    try:
        with ExitStack() as stack:
            stack.callback(draft.unlink, missing_ok=True)
            with draft.open("wb") as file:
                if path.suffix.lower() == ".gz":
                    with gzip.GzipFile(path.stem, "wb", 4, file) as packed:
                        packed.writelines(pieces)
                else:
                    file.writelines(pieces)
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
