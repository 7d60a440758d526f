"""Prometheus metrics.

Link metrics are written as text, which is many times faster than building a client object for
each series. They come from the database, so every process serves the whole fleet's.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import numpy as np
from fastapi import APIRouter
from fastapi.responses import PlainTextResponse, StreamingResponse
from prometheus_client import generate_latest

from monitor.model.ends import Direction
from monitor.model.errors import UnavailableError
from monitor.model.series import Floats
from monitor.model.times import SECOND_MS
from monitor.operations.fleet import Fleet
from monitor.operations.imports import PostedRejections
from monitor.operations.live import count_due
from monitor.operations.misdated import count_misdated_links
from monitor.operations.snapshot import Designs, Snapshot, take_snapshot
from monitor.web.context import ContextDep

router = APIRouter(tags=["metrics"])

_MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})

# Fields of the snapshot and of its designs. The measured ones disappear when they are stale.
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
def metrics(context: ContextDep) -> StreamingResponse:
    lines: list[str] = []
    # The service's own metrics matter most when the database is away.
    with suppress(UnavailableError):
        lines += [*link_metrics(context.fleet), *_backlog(context.fleet)]
    is_up = bool(lines) and not context.write_problem()
    lines += _gauge("database_up", "1 while the database can be read and written.")
    lines.append(f"fadewatch_database_up {is_up:d}\n")
    lines += [
        "# HELP fadewatch_rejected_samples_total Posted samples that were not stored.\n",
        "# TYPE fadewatch_rejected_samples_total counter\n",
        f"fadewatch_rejected_samples_total {context.fleet.kept(PostedRejections).count}\n",
        generate_latest(context.registry).decode(),
    ]
    # Sent in parts: a large fleet's text, joined and encoded, would take a quarter of the memory.
    return StreamingResponse(chain(lines, context.extra_metrics()), media_type=_MEDIA_TYPE)


def _backlog(fleet: Fleet) -> Iterator[str]:
    yield from _gauge("unjudged_links", "Links that are due to be judged.")
    yield f"fadewatch_unjudged_links {count_due(fleet)}\n"
    yield from _gauge("misdated_links", "Links whose newest reading is dated in the future.")
    yield f"fadewatch_misdated_links {count_misdated_links(fleet)}\n"


class _Fixed:
    """The text that changes only with the designs."""

    def __init__(self) -> None:
        self.made: tuple[Designs, list[str], str] | None = None

    def of(self, designs: Designs) -> tuple[list[str], str]:
        if (made := self.made) is None or made[0] is not designs:
            labels = [f"{{{_labels(link.id, d)}}} " for link in designs.links for d in Direction]
            text = "".join(
                _family(name, meaning, labels, getattr(designs.expected, name))
                for name, meaning in _DESIGNED.items()
            )
            made = self.made = designs, labels, text
        return made[1:]


def link_metrics(fleet: Fleet) -> Iterator[str]:
    now = take_snapshot(fleet)
    labels, designed = fleet.kept(_Fixed).of(now.designs)
    yield designed
    for name, meaning in _MEASURED.items():
        yield _family(name, meaning, labels, np.where(now.stale, np.nan, getattr(now, name)))
    meaning = "When the radio last said what it receives."
    yield _family("last_sample_timestamp_seconds", meaning, labels, now.time_ms / SECOND_MS)

    yield "".join(_alerts(now))


def _alerts(now: Snapshot) -> Iterator[str]:
    yield from _gauge("alert_active", "1 for each open alert.")
    by_key = now.designs.inventory.by_key
    for alert in now.alerts:
        if alert.link_key in by_key:
            which = f'kind="{alert.kind}",severity="{alert.severity}"'
            labelled = _labels(by_key[alert.link_key].id, alert.direction)
            yield f"fadewatch_alert_active{{{labelled},{which}}} 1\n"


def _family(name: str, meaning: str, labels: list[str], values: Floats) -> str:
    known = np.flatnonzero(~np.isnan(values))
    # Radios report in steps, so few values are distinct, and each is formatted once.
    distinct, which = np.unique(values[known], return_inverse=True)
    parts = [f"fadewatch_{name}"] * (3 * len(known))
    parts[1::3] = labels if len(known) == len(labels) else [labels[row] for row in known.tolist()]
    parts[2::3] = np.array([f"{value!r}\n" for value in distinct.tolist()], object)[which].tolist()
    return "".join([*_gauge(name, meaning), *parts])


def _gauge(name: str, meaning: str) -> tuple[str, str]:
    return f"# HELP fadewatch_{name} {meaning}\n", f"# TYPE fadewatch_{name} gauge\n"


def _labels(link_id: str, direction: str) -> str:
    return f'link="{link_id.translate(_ESCAPES)}",direction="{direction}"'
