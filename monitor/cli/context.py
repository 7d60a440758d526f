"""What most commands start with: the settings, the database, or a file."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

import typer

from monitor.model.errors import InputError

if TYPE_CHECKING:
    from monitor.operations.fleet import Fleet
    from monitor.settings.load import Settings

ConfigOption = Annotated[
    Path | None,
    typer.Option(
        "--config", metavar="FILE", help="Settings file.", show_default="fadewatch.toml, if any"
    ),
]


def settings_for(ctx: typer.Context, config: Path | None) -> "Settings":
    """`--config` may stand before the command or after it."""
    from monitor.settings.load import load_settings

    return load_settings(config or ctx.obj)


@contextmanager
def open_fleet(settings: "Settings") -> Iterator["Fleet"]:
    from monitor.operations.fleet import Fleet
    from monitor.store.database import open_database

    with closing(open_database(settings.database_url.get_secret_value())) as database:
        yield Fleet(database, settings)


def open_file(path: Path) -> BinaryIO:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
