"""`database`."""

from typing import Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.output import JsonOption, print_json

app = typer.Typer(no_args_is_help=True, help="Arrange the database.")


@app.command()
def shard(
    ctx: typer.Context,
    urls: Annotated[
        list[str], typer.Argument(metavar="URL...", help="An empty PostgreSQL database a shard.")
    ],
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Partition the history by link, and move it to other PostgreSQL servers."""
    from monitor.store import partitions

    with open_fleet(settings_for(ctx, config)) as fleet:
        chunks = partitions.shard(fleet.database, urls)
    if as_json:
        print_json([{"shard": name, "chunks": count} for name, count in chunks.items()])
    else:
        for name, count in chunks.items():
            print(f"{name} holds {count:,} chunks of history.")
