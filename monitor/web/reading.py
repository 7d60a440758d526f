"""The query parameters that say how to read a file. They mirror the flags of the commands."""

from typing import Annotated

from fastapi import Depends, Query

from monitor.collect.history.options import HistoryOptions, history_options
from monitor.files.options import FileOptions, file_options, read_pairs

DryRun = Annotated[bool, Query(description="Say what would change, and store nothing.")]


def _file_options(
    column: Annotated[list[str] | None, Query(description="THEIRS=OURS")] = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Annotated[str | None, Query(description="point or comma")] = None,
) -> FileOptions:
    return file_options(read_pairs("column", column or ()), sheet or None, encoding, decimal)


FileOptionsDep = Annotated[FileOptions, Depends(_file_options)]


def _history_options(
    file: FileOptionsDep,
    objects: Annotated[
        list[str] | None, Query(alias="object", description="THEIRS=LINK/END")
    ] = None,
    timezone: Annotated[str | None, Query(description="Of times that have no zone.")] = None,
    date_order: Annotated[str | None, Query(description="day-first or month-first")] = None,
    interval_start: Annotated[int | None, Query(ge=0, le=60, description="Minutes.")] = None,
    time: str | None = None,
    link: str | None = None,
    direction: str | None = None,
    end: str | None = None,
    skip_unknown_links: bool = False,
) -> HistoryOptions:
    if timezone and timezone[0] == " ":
        timezone = f"+{timezone[1:]}"  # a plus sign in a query arrives as a space
    return history_options(
        file,
        read_pairs("object", objects or ()),
        timezone=timezone,
        date_order=date_order,
        interval_start_min=interval_start,
        time=time,
        link=link,
        direction=direction,
        end=end,
        skip_unknown_links=skip_unknown_links,
    )


HistoryOptionsDep = Annotated[HistoryOptions, Depends(_history_options)]
