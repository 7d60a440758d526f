"""What people send to acknowledge, silence or announce something, whether by API or command."""

import re
from collections.abc import Mapping
from typing import Annotated, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from monitor.model.errors import InputError, Problem
from monitor.model.times import LATEST_MS, SECOND_MS
from monitor.operations.views import Page, read_cursor, read_time, write_cursor

LARGEST_ID = 2**63 - 1


def _storable(text: str) -> str:
    if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]", text):
        raise ValueError("remove the control characters")
    return text


Name = Annotated[str, Field(max_length=200), AfterValidator(_storable)]
Note = Annotated[str, Field(max_length=2000), AfterValidator(_storable)]
Duration = Annotated[float, Field(ge=1, le=10 * 366 * 86_400, strict=True)]


class Request(BaseModel):
    # A misspelt `link` must not widen a silence to the whole fleet.
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


AnyRequest = TypeVar("AnyRequest", bound=Request)
Item = TypeVar("Item")


def read_request(kind: type[AnyRequest], fields: Mapping[str, object]) -> AnyRequest:
    try:
        return kind.model_validate(fields)
    except ValidationError as error:
        keys = ", ".join(field.alias or name for name, field in kind.model_fields.items())
        problems = [
            Problem(
                f"there is no such key; the keys are {keys}"
                if fault["type"] == "extra_forbidden"
                else fault["msg"].removeprefix("Value error, "),
                column="".join(map(str, fault["loc"][:1]))[:200] or None,
            )
            for fault in error.errors()[:20]
        ]
        raise InputError("The request cannot be used.", problems) from None


def read_end(name: str, text: str | None, duration_s: float | None, from_ms: int) -> int:
    """The end of a period, from either its time or the period's length."""
    end_ms = read_time(name, text)
    if end_ms is not None and duration_s is None:
        return end_ms
    if end_ms is None and duration_s is not None:
        return min(from_ms + round(duration_s * SECOND_MS), LATEST_MS)
    raise InputError(f"Say when it ends: give either `{name}` or a duration, and not both.")


def newest_first(by_id: Mapping[int, Item], cursor: str | None, limit: int | None) -> Page[Item]:
    before_id = read_cursor(cursor)[1] if cursor else LARGEST_ID
    ids = sorted((id_ for id_ in by_id if id_ < before_id), reverse=True)
    shown = ids[:limit]
    following = write_cursor(0, shown[-1]) if len(shown) < len(ids) else None
    return Page(items=[by_id[id_] for id_ in shown], next=following)
