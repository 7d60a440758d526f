"""InfluxDB line protocol, which is what Telegraf publishes unless told otherwise."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from monitor.collect.fields import Reason, RejectedError, shown

# Possessive quantifiers keep the work linear in the length of a line that does not match.
_NAME = r"(?:[^\\,= \r\n]|\\[^\r\n])++"
_TAG_VALUE = r"(?:[^\\, \r\n]|\\[^\r\n])++"
_VALUE = r'"(?:[^\\"]|\\[\s\S])*+"|[^", \r\n]++'
_TAG = re.compile(rf",({_NAME})=({_TAG_VALUE})")
_FIELD = re.compile(rf"({_NAME})=({_VALUE}),?")
_LINE = re.compile(
    rf"{_TAG_VALUE}(?P<tags>(?:,{_NAME}={_TAG_VALUE})*+) ++"
    rf"(?P<fields>{_NAME}=(?:{_VALUE})(?:,{_NAME}=(?:{_VALUE}))*+)"
    r"(?: ++(?P<time>-?[0-9]{1,20}))?[ \t]*+(?=[\r\n]|\Z)"
)
_BLANKS_AND_COMMENTS = re.compile(r"(?:\s++|#[^\r\n]*+)*+")
_REST_OF_LINE = re.compile(r"[^\r\n]++")
_INTEGER = re.compile(r"[+-]?[0-9]{1,20}[iu]")
_ESCAPE_IN_NAME = re.compile(r"\\([,= \\])")
_ESCAPE_IN_TEXT = re.compile(r'\\(["\\])')


@dataclass(frozen=True, slots=True)
class Metric:
    tags: dict[str, object]
    fields: dict[str, object]
    time: object


def parse_lines(text: str) -> Iterator[Metric | RejectedError]:
    """A bad line costs only that line."""
    position = 0
    while True:
        if skipped := _BLANKS_AND_COMMENTS.match(text, position):
            position = skipped.end()
        if line := _LINE.match(text, position):
            yield Metric(
                tags={_name(key): _name(value) for key, value in _TAG.findall(line["tags"])},
                fields={_name(key): _value(value) for key, value in _FIELD.findall(line["fields"])},
                time=int(line["time"]) if line["time"] else None,
            )
        elif line := _REST_OF_LINE.match(text, position):
            yield RejectedError(
                Reason.MALFORMED,
                f"{shown(line[0])} is neither line protocol nor JSON; "
                'set data_format to "influx" or "json" in Telegraf',
            )
        else:
            return
        position = line.end()


def _name(text: str) -> str:
    return _ESCAPE_IN_NAME.sub(r"\1", text) if "\\" in text else text


def _value(text: str) -> object:
    if text[0] == '"':
        return _ESCAPE_IN_TEXT.sub(r"\1", text[1:-1])
    if _INTEGER.fullmatch(text):
        return int(text[:-1])
    if text.lower() in ("t", "true", "f", "false"):
        return text[0] in "tT"
    # Left as text: it is read as a number only if it is a field that we want.
    return text
