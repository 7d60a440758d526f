"""`serve` and `demo`."""

from typing import Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.logs import start_logging

PortOption = Annotated[
    int | None,
    typer.Option(min=0, max=65535, help="HTTP port; 0 takes a free one.", show_default="8530"),
]


def serve(ctx: typer.Context, port: PortOption = None, config: ConfigOption = None) -> None:
    """Poll the radios, judge the links, and serve the API and the metrics."""
    import asyncio

    from monitor.service import http, run

    settings = settings_for(ctx, config)
    start_logging(settings.log_level)
    address = settings.http if port is None else settings.http.model_copy(update={"port": port})
    with http.listen(address) as listener, open_fleet(settings) as fleet:
        asyncio.run(run.serve(fleet, listener))


def demo(port: PortOption = None) -> None:
    """Run the service on simulated links, with a temporary database."""
    from monitor.demo import run_demo

    start_logging("info")
    run_demo(port)
