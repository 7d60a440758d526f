"""`stats`."""

import sys
from collections.abc import Iterable
from typing import Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.output import JsonOption, make_console, print_json
from monitor.model.errors import InputError

LinkArgument = Annotated[str | None, typer.Argument(metavar="[ID]", help="Default: all.")]
RegionOption = Annotated[str | None, typer.Option(metavar="NAME", help="Only this region's links.")]
FromOption = Annotated[str | None, typer.Option("--from", metavar="TIME", help="Inclusive.")]
ToOption = Annotated[str | None, typer.Option(metavar="TIME", help="Exclusive.")]
CsvOption = Annotated[bool, typer.Option("--csv", help="Print only CSV on standard output.")]


def stats(
    ctx: typer.Context,
    link_id: LinkArgument = None,
    *,
    region: RegionOption = None,
    pooled: Annotated[bool, typer.Option("--pooled", help="Take the links together.")] = False,
    from_: FromOption = None,
    to: ToOption = None,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
    config: ConfigOption = None,
) -> None:
    """Show fading, availability and capacity, beside the ITU-R P.530 prediction."""
    from monitor.cli import stats_text
    from monitor.operations.stats import link_stats
    from monitor.operations.stats_csv import pooled_csv, stats_csv
    from monitor.operations.stats_fleet import each_stats, pooled_stats
    from monitor.operations.views import read_period

    check_one_format(as_json, as_csv)
    if link_id is not None and (pooled or region is not None):
        raise InputError("--region and --pooled are for many links. Leave them or the id out.")
    period = read_period(from_, to)
    with open_fleet(settings_for(ctx, config)) as fleet:
        if pooled:
            together = pooled_stats(fleet, region, *period)
            if as_json:
                print_json(together)
            elif as_csv:
                print_csv(pooled_csv(together))
            else:
                stats_text.print_pooled(make_console(), together)
            return
        one = None if link_id is None else link_stats(fleet, link_id, *period)
        found = [one] if one else each_stats(fleet, region, *period)
        if as_json:
            print_json(one or list(found))
        elif as_csv:
            print_csv(stats_csv(found))
        elif one:
            stats_text.print_link(make_console(), one)
        else:
            stats_text.print_overview(make_console(), list(found))


def check_one_format(as_json: bool, as_csv: bool) -> None:
    if as_json and as_csv:
        raise InputError("Give --json or --csv, not both.")


def print_csv(parts: Iterable[str]) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.writelines(part.encode() for part in parts)
    sys.stdout.buffer.flush()
