"""Prometheus metrics.

Link metrics are written as text, which is many times faster than building a client object for
each series. They come from the database, so every process serves the whole fleet's.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest

from monitor.model.errors import UnavailableError
from monitor.model.times import SECOND_MS, parse_time
from monitor.operations.status import LinkStatus, list_links
from monitor.web.context import ContextDep

router = APIRouter(tags=["metrics"])

_MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})

# Fields of a direction's status. The measured ones disappear when they are stale.
_MEASURED = {
    "rsl_dbm": "Received signal level.",
    "tsl_dbm": "Transmit level at the far end.",
    "snr_db": "Signal-to-noise ratio.",
    "margin_db": "Fade margin now.",
    "clear_sky_margin_db": "Fade margin in clear sky, estimated through weather.",
    "erosion_db": "Clear-sky loss now, less its reference.",
}
_DESIGNED = {
    "design_rsl_dbm": "Received signal level that the design predicts.",
    "design_margin_db": "Fade margin that the design predicts.",
    "required_margin_db": "Fade margin that the availability target needs.",
}


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(context: ContextDep) -> PlainTextResponse:
    lines: list[str] = []
    # The service's own metrics matter most when the database is away.
    with suppress(UnavailableError):
        lines += _link_lines(list_links(context.fleet).items)
    is_up = bool(lines) and not context.write_problem()
    lines += _gauge("database_up", "1 while the database can be read and written.")
    lines.append(f"fadewatch_database_up {is_up:d}\n")
    body = "".join(lines).encode() + generate_latest(context.registry)
    return PlainTextResponse(body, media_type=_MEDIA_TYPE)


def _link_lines(links: Sequence[LinkStatus]) -> Iterator[str]:
    directions = [
        (_labels(link.id, direction), status)
        for link in links
        for direction, status in link.directions.items()
    ]
    current = [(labels, status) for labels, status in directions if not status.stale]
    for fields, shown in ((_MEASURED, current), (_DESIGNED, directions)):
        for name, meaning in fields.items():
            yield from _gauge(name, meaning)
            for labels, status in shown:
                if (value := getattr(status, name)) is not None:
                    yield f"fadewatch_{name}{{{labels}}} {value!r}\n"

    yield from _gauge("last_sample_timestamp_seconds", "When the radio last said what it receives.")
    for labels, status in directions:
        if status.time is not None:
            time_s = parse_time(status.time) / SECOND_MS
            yield f"fadewatch_last_sample_timestamp_seconds{{{labels}}} {time_s!r}\n"

    yield from _gauge("alert_active", "1 for each open alert.")
    for link in links:
        for alert in link.alerts:
            which = f'kind="{alert.kind}",severity="{alert.severity}"'
            yield f"fadewatch_alert_active{{{_labels(link.id, alert.direction)},{which}}} 1\n"


def _gauge(name: str, meaning: str) -> tuple[str, str]:
    return f"# HELP fadewatch_{name} {meaning}\n", f"# TYPE fadewatch_{name} gauge\n"


def _labels(link_id: str, direction: str) -> str:
    return f'link="{link_id.translate(_ESCAPES)}",direction="{direction}"'
