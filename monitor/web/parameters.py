"""Refuse a write that has a parameter we do not know: `?dry-run=true` must not write."""

import difflib
from collections.abc import Iterator

from fastapi import Request
from fastapi.dependencies.models import Dependant

from monitor.model.errors import InputError


async def check_parameters(request: Request) -> None:
    if request.method in ("GET", "HEAD") or not request.query_params:
        return
    known = sorted(set(_query_names(request.scope["route"].dependant)))
    for name in request.query_params:
        if name not in known:
            near = difflib.get_close_matches(name[:80].lower(), known, n=1)
            hint = f"Did you mean {near[0]}?" if near else f"It takes {', '.join(known) or 'none'}."
            raise InputError(f"This route has no query parameter {name[:80]!r}. {hint}")


def _query_names(dependant: Dependant) -> Iterator[str]:
    yield from (field.alias for field in dependant.query_params)
    for each in dependant.dependencies:
        yield from _query_names(each)
