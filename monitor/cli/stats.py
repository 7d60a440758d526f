"""`stats`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.output import JsonOption, figure, make_console, print_json, print_table

if TYPE_CHECKING:
    from rich.console import Console

    from monitor.operations.stats import DirectionStats, Exceedance, LinkStats

_BASIS = {
    "loss": "Depth is taken from loss, TSL − RSL.",
    "level": "There is no TSL, so depth is taken from the level; power control would hide part.",
    "mixed": "Depth is taken from loss, and from the level where a sample has no TSL.",
}
_EXTRAPOLATED = "* The rain part lies outside its model's range of 0.001 to 1 %."
_OVERVIEW_DEPTHS_DB = (10, 20)


def stats(
    ctx: typer.Context,
    link_id: Annotated[str | None, typer.Argument(metavar="[ID]", help="Default: all.")] = None,
    from_: Annotated[str | None, typer.Option("--from", metavar="TIME", help="Inclusive.")] = None,
    to: Annotated[str | None, typer.Option(metavar="TIME", help="Exclusive.")] = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Show how often each fade depth was reached, beside the ITU-R P.530 prediction."""
    from monitor.operations.stats import link_stats
    from monitor.operations.views import read_period

    period = read_period(from_, to)
    with open_fleet(settings_for(ctx, config)) as fleet:
        ids = fleet.inventory().by_id if link_id is None else [link_id]
        found = [link_stats(fleet, id_, *period) for id_ in ids]
    if as_json:
        print_json(found if link_id is None else found[0])
    elif link_id is None:
        _print_overview(make_console(), found)
    else:
        _print_link(make_console(), found[0])


def _print_overview(console: "Console", links: Sequence["LinkStats"]) -> None:
    headings = ["Link", "Dir.", "Samples", "Cover", "Lowest\ndBm"]
    for depth_db in _OVERVIEW_DEPTHS_DB:
        headings += [f"≥{depth_db} dB\n% time", "Model\n% year"]
    rows = []
    for link in links:
        for direction, own in link.directions.items():
            row = [link.id, direction, f"{own.samples:,}", f"{own.coverage:.1%}"]
            row.append(figure(own.rsl_min_dbm))
            for point in own.exceedance:
                row += _percentages(point) if point.depth_db in _OVERVIEW_DEPTHS_DB else []
            rows.append(row)
    print_table(console, headings, rows, numbers=range(2, len(headings)))
    console.print(f"{_footnote(links)}`fadewatch stats ID` gives all depths, and explains each –.")


def _print_link(console: "Console", link: "LinkStats") -> None:
    period = f", {link.from_time} to {link.to_time}" if link.from_time and link.to_time else ""
    console.print(f"{link.id}{period}, against {link.method}", style="bold")
    for direction, own in link.directions.items():
        console.print(f"\n{direction}", style="bold")
        _print_direction(console, own)
    console.print(_footnote([link]), end="")


def _footnote(links: Sequence["LinkStats"]) -> str:
    points = (p for link in links for own in link.directions.values() for p in own.exceedance)
    return f"{_EXTRAPOLATED}\n" if any(map(_is_extrapolated, points)) else ""


def _is_extrapolated(point: "Exceedance") -> bool:
    return point.rain_range not in (None, "in", "no_rain")


def _print_direction(console: "Console", own: "DirectionStats") -> None:
    console.print(
        f"{own.samples:,} levels cover {own.coverage:.1%} of the period. Lowest level "
        f"{figure(own.rsl_min_dbm)} dBm, deepest fade {figure(own.deepest_fade_db)} dB."
    )
    if own.no_signal_s:
        console.print(f"No signal for {own.no_signal_s:,.0f} s, which no depth below includes.")
    if own.basis:
        console.print(_BASIS[own.basis])
    rows = [[f"{point.depth_db:g}", *_percentages(point)] for point in own.exceedance]
    headings = ["Depth, dB", "Measured, % of time", "Predicted, % of a year"]
    print_table(console, headings, rows, numbers=range(3))
    console.print(f"Verdict: {own.verdict}. {own.verdict_reason}")


def _percentages(point: "Exceedance") -> list[str]:
    mark = "*" if _is_extrapolated(point) else " "
    return [figure(point.measured_pct, ".3g"), figure(point.predicted_pct, ".3g") + mark]
