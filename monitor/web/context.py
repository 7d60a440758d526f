"""What the routes need from the service that runs them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Query, Request
from prometheus_client import CollectorRegistry

from monitor.compare.silence import Listening
from monitor.operations.fleet import Fleet


@dataclass(frozen=True, slots=True)
class Context:
    fleet: Fleet
    registry: CollectorRegistry
    listening: Callable[[], Listening]
    write_problem: Callable[[], str | None]  # why readings cannot be stored just now
    notice: str | None = None  # shown on every page
    extra_metrics: Callable[[], Iterable[str]] = list  # text for the end of /metrics
    warnings: Callable[[], list[str]] = list  # for /readyz: what is amiss, though it is ready


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


async def _fleet(request: Request) -> Fleet:
    return (await _context(request)).fleet


ContextDep = Annotated[Context, Depends(_context)]
FleetDep = Annotated[Fleet, Depends(_fleet)]

DEFAULT_PAGE_SIZE = 1000
Limit = Annotated[int, Query(ge=1, le=10_000, description="The most items in a page.")]
Cursor = Annotated[str | None, Query(description="The `next` of the page before.")]
From = Annotated[str | None, Query(alias="from", description="ISO 8601, inclusive.")]
To = Annotated[str | None, Query(alias="to", description="ISO 8601, exclusive.")]
