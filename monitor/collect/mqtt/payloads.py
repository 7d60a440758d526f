"""The syntax of payloads: text, JSON, and Telegraf's two forms."""

import json
from collections.abc import Iterator

from monitor.collect.fields import Reason, RejectedError, shown
from monitor.collect.mqtt.line_protocol import Metric, parse_lines

MISSING = object()


def text_of(payload: bytes) -> str:
    try:
        text = payload.decode(json.detect_encoding(payload))
    except UnicodeDecodeError:
        raise RejectedError(Reason.MALFORMED, "the payload is not text; send UTF-8") from None
    # Firmware written in C often sends a string's terminator too.
    return text.rstrip("\0").strip()


def json_of(text: str) -> object:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        fault = f"{error.msg} at character {error.pos + 1}"
    except (ValueError, RecursionError):
        fault = "it is nested too deeply, or a number is too long"
    raise RejectedError(Reason.MALFORMED, f"{shown(text)} is not JSON ({fault}); fix the sender")


def json_objects(document: object) -> Iterator[dict[str, object] | RejectedError]:
    for item in document if isinstance(document, list) else (document,):
        if isinstance(item, dict):
            yield item
        else:
            yield RejectedError(
                Reason.MALFORMED,
                f'{shown(item)} is not a JSON object; send one such as {{"rsl_dbm": -41.5}}',
            )


def at_path(document: object, path: str) -> object:
    """The value at a path such as `carriers.0.rsl`, or MISSING. A key may itself hold dots."""
    while True:
        if isinstance(document, dict) and path in document:
            return document[path]
        step, dot, path = path.partition(".")
        if isinstance(document, dict) and step in document:
            document = document[step]
        elif isinstance(document, list) and step.isdecimal() and int(step) < len(document):
            document = document[int(step)]
        else:
            return MISSING
        if not dot:
            return document


def telegraf_metrics(text: str) -> Iterator[Metric | RejectedError]:
    if not text.startswith(("{", "[")):
        yield from parse_lines(text)
        return
    document = json_of(text)
    if isinstance(document, dict) and "metrics" in document:
        document = document["metrics"]
    for item in json_objects(document):
        yield item if isinstance(item, RejectedError) else _json_metric(item)


def _json_metric(item: dict[str, object]) -> Metric | RejectedError:
    tags, fields = item.get("tags") or {}, item.get("fields")
    if isinstance(tags, dict) and isinstance(fields, dict):
        return Metric(tags, fields, item.get("timestamp"))
    return RejectedError(
        Reason.MALFORMED,
        'a Telegraf metric holds the objects tags and fields; for other JSON use format = "json"',
    )
