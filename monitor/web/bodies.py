"""Read request bodies, up to a limit."""

import asyncio
import json
from collections.abc import AsyncIterator
from tempfile import TemporaryFile
from typing import IO, Annotated, Any

from fastapi import Depends, HTTPException, Request

from monitor.files.text import decode_text
from monitor.model.errors import InputError

_MOST_BYTES = 32 * 2**20
_MOST_FILE_BYTES = 2**30
_SUFFIXES = {
    "text/csv": ".csv",
    "application/json": ".json",
    "application/yaml": ".yaml",
    "application/x-yaml": ".yaml",
    "text/yaml": ".yaml",
}


def _media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


def file_name(request: Request, stem: str) -> str:
    """A name for the body, whose suffix tells its format where the request says it."""
    return stem + _SUFFIXES.get(_media_type(request), "")


async def _chunks(request: Request, most_bytes: int) -> AsyncIterator[bytes]:
    if _media_type(request).startswith("multipart/"):
        raise HTTPException(415, "Send the file itself as the body, as `curl --data-binary` does.")
    too_large = HTTPException(
        413, f"The body may hold {most_bytes // 2**20} MB. Split it, or use the command line."
    )
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise too_large
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > most_bytes:
            raise too_large
        yield chunk


async def read_body(request: Request) -> bytes:
    return b"".join([chunk async for chunk in _chunks(request, _MOST_BYTES)])


async def _spool_body(request: Request) -> AsyncIterator[IO[bytes]]:
    with TemporaryFile() as file:
        async for chunk in _chunks(request, _MOST_FILE_BYTES):
            await asyncio.to_thread(file.write, chunk)
        file.seek(0)
        yield file


def json_object(body: bytes) -> dict[str, Any]:
    try:
        value = json.loads(decode_text(body))
    except (ValueError, RecursionError) as error:
        raise InputError(f"The body is not valid JSON: {error}.") from None
    if not isinstance(value, dict):
        raise InputError("The body must be one JSON object. To send many, use the import route.")
    return value


def read_spooled(file: IO[bytes]) -> bytes:
    body = file.read(_MOST_BYTES + 1)
    if len(body) > _MOST_BYTES:
        raise HTTPException(413, f"A JSON body may hold {_MOST_BYTES // 2**20} MB. Split it.")
    return body


def takes(*media_types: str) -> dict[str, Any]:
    """Describe, for OpenAPI, a body that the route reads itself."""
    return {"requestBody": {"required": True, "content": {name: {} for name in media_types}}}


def takes_a_file() -> dict[str, Any]:
    return takes("text/csv", "application/yaml", "application/json", "application/octet-stream")


Body = Annotated[bytes, Depends(read_body)]
SpooledBody = Annotated[IO[bytes], Depends(_spool_body)]
