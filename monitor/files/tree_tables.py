"""A long list of objects in JSON or YAML as a table, without holding all of it."""

import csv
import json
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import BinaryIO

import yaml

from monitor.files.columns import cell_text
from monitor.files.formats import Format
from monitor.files.headings import Heading, Vocabulary, one_each
from monitor.files.options import FileOptions
from monitor.files.tables import LONGEST_LINE, TableSource, as_stream
from monitor.files.text import TextReader
from monitor.files.trees import Branch, Tree, as_typed, bad_json, yaml_events, yaml_node
from monitor.files.understanding import Understanding
from monitor.model.errors import InputError, Problem

# The first cell of each row: the line of its object, and `!` if that has a key twice or is none.
PLACE = "place in the file"

_Item = tuple[int, list[tuple[str, object]] | None]
_MOST_KEYS = 1000
_NEXT = re.compile(r"[^\s,]")


@contextmanager
def open_tree_table(
    stream: BinaryIO,
    kind: Format,
    vocabulary: Vocabulary,
    options: FileOptions,
    list_keys: Collection[str],
) -> Iterator[TableSource]:
    """The last object may bring a new key, so the rows wait in a temporary file."""
    reader = TextReader(stream, options.encoding)
    pieces = map(as_typed, reader)
    items = _json_items(pieces, list_keys) if kind == "json" else _yaml_items(pieces, list_keys)
    headings = [Heading("", PLACE)]
    positions: dict[tuple[str, str | None], int] = {}
    with TemporaryFile("w+", encoding="utf-8", errors="replace", newline="\n") as spool:
        writer = csv.writer(spool, lineterminator="\n")
        for line, pairs in items:
            cells: dict[int, str] = {}
            for key, value in pairs or ():
                heading = vocabulary.read(key)
                at = positions.setdefault((heading.column or key, heading.unit), len(headings))
                if at == len(headings):
                    headings.append(heading)
                cells[at] = _cell_text(value)
            if len(headings) > _MOST_KEYS:
                raise InputError(f"The file has over {_MOST_KEYS} different keys.")
            place = f"{line}" if pairs and len(cells) == len(pairs) else f"{line}!"
            spool.write(f"{len(headings)} ")
            writer.writerow([place, *(cells.get(at, "") for at in range(1, len(headings)))])
        spool.seek(0)
        parts = (row[:-1].split(" ", 1) for row in spool)
        body = as_stream(f"{row}{',' * (len(headings) - int(width))}\n" for width, row in parts)
        headings = one_each(vocabulary.together(headings), None)
        understanding = Understanding(kind, reader.encoding)
        understanding.note(headings[1:])
        yield TableSource(headings, 1, 1, ",", len(headings), body, understanding, reader.warnings)


def _cell_text(value: object) -> str:
    if isinstance(value, str):
        text = value if value.isprintable() else " ".join(value.replace("\0", "").split())
        # Here an apostrophe is part of the text, and must outlast the reading of a table's cell.
        return f"'{text}" if text[:1] == "'" and cell_text(text) != text else text
    if isinstance(value, bool):
        return str(value)
    return "" if value is None else "a list or an object"


def _json_items(pieces: Iterator[str], list_keys: Collection[str]) -> Iterator[_Item]:
    decoder = json.JSONDecoder(
        object_pairs_hook=tuple, parse_int=str, parse_float=str, parse_constant=str
    )
    text = next(pieces, "")
    keys = "|".join(list_keys)
    opening = re.match(rf'(?i)\s*(?:(\{{)[^\[\]]*?"(?:{keys})"\s*:\s*)?\[', text)
    at = opening.end() if opening else 0
    line, counted, ended = 1, 0, False
    while True:
        if len(text) - at < LONGEST_LINE and not ended:
            line += text.count("\n", counted, at)
            piece = next(pieces, None)
            text, at, counted, ended = text[at:] + (piece or ""), 0, 0, piece is None
            continue
        found = _NEXT.search(text, at)
        at = found.start() if found else len(text)
        line, counted = line + text.count("\n", counted, at), at
        if not found and not ended:
            continue
        if not found and opening:
            raise bad_json("the list is never closed; the file may be cut short", line)
        if not found or (opening and found[0] == "]"):
            break
        try:
            value, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            raise bad_json(error.msg, line + text.count("\n", counted, error.pos)) from None
        except RecursionError:
            raise bad_json("it is nested too deeply; write a flat list of objects", line) from None
        if value is not None:
            yield line, list(value) if isinstance(value, tuple) else None
    rest = text[at + 1 :] + next(pieces, "")
    if re.search(r"\[\s*\{" if opening and opening[1] else r"\S", rest):
        raise bad_json("more follows the end of the list; join the lists", line)


def _yaml_items(pieces: Iterable[str], list_keys: Collection[str]) -> Iterator[_Item]:
    anchors: dict[str, Tree] = {}
    with yaml_events(as_stream(pieces)) as events:
        for event in events:
            if isinstance(event, yaml.MappingStartEvent):
                while not isinstance(event := next(events), yaml.MappingEndEvent):
                    key, event = yaml_node(event, events, anchors, 1), next(events)
                    is_list = isinstance(event, yaml.SequenceStartEvent)
                    if is_list and isinstance(key, str) and key.lower() in list_keys:
                        yield from _yaml_list(events, anchors)
                    elif isinstance(yaml_node(event, events, anchors, 1), list):
                        message = f"name this list {next(iter(list_keys))}"
                        problem = Problem(message, column=str(key)[:80])
                        raise InputError("The file holds a list that is not known.", [problem])
            elif isinstance(event, yaml.SequenceStartEvent):
                yield from _yaml_list(events, anchors)


def _yaml_list(events: Iterator[yaml.Event], anchors: dict[str, Tree]) -> Iterator[_Item]:
    while not isinstance(event := next(events), yaml.SequenceEndEvent):
        item = yaml_node(event, events, anchors, 2)
        if isinstance(item, Branch):
            pairs: list[tuple[str, object]] = [e[:2] for e in item.entries if not e.inherited]
            inherited = {e.key: e.value for e in reversed(item.entries) if e.inherited}
            own = dict(pairs)
            yield item.line, pairs + [pair for pair in inherited.items() if pair[0] not in own]
        elif item is not None:
            yield event.start_mark.line + 1 if event.start_mark else 1, None
