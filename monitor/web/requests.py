"""Small JSON bodies and numbered things, for the routes of the people on duty."""

from typing import Annotated, Any

from fastapi import Path

from monitor.operations.requests import LARGEST_ID, AnyRequest, Request, read_request
from monitor.web.bodies import json_object

Number = Annotated[int, Path(ge=0, le=LARGEST_ID)]


def request_in(body: bytes, kind: type[AnyRequest]) -> AnyRequest:
    return read_request(kind, json_object(body) if body.strip() else {})


def takes_a(kind: type[Request], *, required: bool = True) -> dict[str, Any]:
    """Describe the body for OpenAPI. The enums in it are among the answers' schemas."""
    schema = kind.model_json_schema(ref_template="#/components/schemas/{model}")
    schema.pop("$defs", None)
    content = {"application/json": {"schema": schema}}
    return {"requestBody": {"required": required, "content": content}}
