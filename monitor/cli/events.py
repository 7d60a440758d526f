"""`events`."""

from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.output import JsonOption, figure, make_console, print_json, print_table
from monitor.cli.stats import (
    CsvOption,
    FromOption,
    LinkArgument,
    RegionOption,
    ToOption,
    check_one_format,
    print_csv,
)
from monitor.model.ends import Direction
from monitor.model.errors import InputError

if TYPE_CHECKING:
    from monitor.operations.events import EventView
    from monitor.operations.views import Page

_SHOWN = 50


def events(
    ctx: typer.Context,
    link_id: LinkArgument = None,
    *,
    region: RegionOption = None,
    from_: FromOption = None,
    to: ToOption = None,
    direction: Annotated[Direction | None, typer.Option(help="Default: both.")] = None,
    kind: Annotated[str | None, typer.Option(help="rain, multipath or unknown.")] = None,
    min_depth_db: Annotated[float, typer.Option(metavar="DB", help="At least this deep.")] = 0,
    min_length_s: Annotated[float, typer.Option(metavar="S", help="At least this long.")] = 0,
    limit: Annotated[
        int | None,
        typer.Option(
            min=1, max=10**9, metavar="N", help=f"Default: {_SHOWN}; as JSON or CSV, all."
        ),
    ] = None,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
    config: ConfigOption = None,
) -> None:
    """List fade events with their length, depth and likely kind, newest first."""
    from monitor.compare.statistics.events import FadeKind
    from monitor.operations.events import Search, list_events
    from monitor.operations.stats_csv import events_csv
    from monitor.operations.views import read_period

    check_one_format(as_json, as_csv)
    if kind is not None and kind not in list(FadeKind):
        raise InputError(f"{kind[:40]!r} is no kind of fade. Write one of {', '.join(FadeKind)}.")
    from_ms, to_ms = read_period(from_, to)
    search = Search(
        link_id=link_id,
        region=region,
        direction=direction,
        kind=FadeKind(kind) if kind else None,
        from_ms=from_ms,
        to_ms=to_ms,
        min_depth_db=min_depth_db,
        min_length_s=min_length_s,
    )
    with open_fleet(settings_for(ctx, config)) as fleet:
        page = list_events(fleet, search, limit=limit if as_json or as_csv else limit or _SHOWN)
    if as_json:
        print_json(page.items)
    elif as_csv:
        print_csv(events_csv(page.items))
    else:
        _print_page(page)


def _print_page(page: "Page[EventView]") -> None:
    console = make_console()
    if not page.items:
        console.print("No fade events match.")
        return
    headings = ["Start", "Link", "Dir.", "Length", "Depth\ndB", "Kind", "Note"]
    print_table(console, headings, map(_row, page.items), numbers=range(3, 5))
    if page.next:
        console.print("There are older ones: narrow the search, or raise --limit.")


def _row(event: "EventView") -> list[str]:
    from monitor.model.times import SECOND_MS, format_duration

    notes = {
        "no signal": event.no_signal_s,
        "polls lost": event.probable_outage_s,
        "maintenance": event.in_maintenance,
    }
    length = ("" if event.end_seen else "≥ ") + format_duration(event.length_s * SECOND_MS)
    note = ", ".join(text for text, applies in notes.items() if applies)
    return [
        event.start,
        event.link,
        event.direction,
        length,
        figure(event.depth_db),
        event.kind,
        note,
    ]
