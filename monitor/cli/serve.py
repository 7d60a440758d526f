"""`serve` and `demo`."""

from enum import StrEnum
from typing import Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.logs import start_logging
from monitor.model.errors import InputError

PortOption = Annotated[
    int | None,
    typer.Option(min=0, max=65535, help="HTTP port; 0 takes a free one.", show_default="8530"),
]


class _Role(StrEnum):
    """The store's roles, which --help must not have to load."""

    COLLECT = "collect"
    COMPARE = "compare"
    WEB = "web"


def serve(
    ctx: typer.Context,
    port: PortOption = None,
    role: Annotated[
        list[_Role] | None,
        typer.Option(help="Do only this part of the work. May be repeated.", show_default="all"),
    ] = None,
    region: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Poll only this region, and keep others from it. May be repeated."
        ),
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Poll the radios, judge the links, and serve the API and the metrics."""
    import asyncio

    from monitor.service import http, run
    from monitor.store.leases import Role

    duties = run.Duties(
        frozenset(map(Role, role or _Role)),
        frozenset(name.strip().casefold() for name in region or ()),
    )
    if duties.regions and Role.COLLECT not in duties.roles:
        raise InputError("--region says which radios to poll. Add --role collect, or leave it out.")
    if "" in duties.regions:
        raise InputError("--region is empty. Give a name from the link file's region column.")
    settings = settings_for(ctx, config)
    mqtt = settings.mqtt if Role.COLLECT in duties.roles else None
    if mqtt is not None and mqtt.obstacle_to_collecting:
        raise InputError(mqtt.obstacle_to_collecting)
    start_logging(settings.log_level)
    address = settings.http if port is None else settings.http.model_copy(update={"port": port})
    with http.listen(address) as listener, open_fleet(settings) as fleet:
        asyncio.run(run.serve(fleet, listener, duties))


def demo(port: PortOption = None) -> None:
    """Run the service on simulated links, with a temporary database."""
    from monitor.demo import run_demo

    start_logging("info")
    run_demo(port)
