"""YAML and JSON as plain trees whose values are still text and whose keys know their line.

Values stay text so that `007` and `1.10` survive, and `no` does not turn into false.
"""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple, TypeAlias

import yaml

from monitor.model.errors import InputError, Problem

DEEPEST_NESTING = 20

Tree: TypeAlias = "str | bool | list[Tree] | Branch | None"

_JSON_TOKEN = re.compile(r'"(?:[^"\\\n]|\\.)*+"(?P<key>\s*:)?|[{}\[\]\n]')
_NOT_SPACE = re.compile(r"\S")
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_YAML_NULLS = ("", "~", "null", "Null", "NULL")
_MOST_KEYS = 1000


class Entry(NamedTuple):
    key: str
    value: Tree
    line: int
    inherited: bool = False  # through a YAML merge key, so the object's own entry wins


@dataclass(frozen=True, slots=True)
class Branch:
    line: int
    entries: list[Entry]


def parse_json(text: str) -> Tree:
    """One value, or several after each other, as in JSON Lines."""
    text = as_typed(text)
    places = iter(_json_places(text))

    def branch(pairs: list[tuple[str, Tree]]) -> Branch:
        line, *key_lines = next(places)
        return Branch(line, [Entry(*pair, at) for pair, at in zip(pairs, key_lines, strict=True)])

    decoder = json.JSONDecoder(
        object_pairs_hook=branch, parse_int=str, parse_float=str, parse_constant=str
    )
    values: list[Tree] = []
    at = 0
    try:
        while start := _NOT_SPACE.search(text, at):
            value, at = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise bad_json(f"{error.msg} (character {error.colno})", error.lineno) from None
    return values[0] if len(values) == 1 else values


def bad_json(message: str, line: int) -> InputError:
    return InputError("The file is not valid JSON.", [Problem(message, line)])


def as_typed(text: str) -> str:
    """Without what copying from a web page adds: Markdown fences and no-break spaces."""
    text = _FENCE.sub("", text) if "```" in text else text
    return text.replace("\xa0", " ")


def parse_yaml(text: str) -> Tree:
    with yaml_events(as_typed(text)) as events:
        documents = [
            yaml_node(next(events), events, {}, 0)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    documents = [document for document in documents if document is not None]
    return documents[0] if len(documents) == 1 else documents


@contextmanager
def yaml_events(source: str | BinaryIO) -> Iterator[Iterator[yaml.Event]]:
    try:
        yield yaml.parse(source, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or str(error).splitlines()[0]
        problem = Problem(
            f"{cause}; indent with spaces, and quote text that holds a colon",
            mark.line + 1 if mark else None,
        )
        raise InputError("The file is not valid YAML.", [problem]) from None


def _json_places(text: str) -> list[list[int]]:
    """For each object, in the order in which they close: its line, then those of its keys."""
    closed: list[list[int]] = []
    unclosed: list[list[int]] = []
    line = 1
    for token in _JSON_TOKEN.finditer(text):
        if token[0] in "{[":
            unclosed.append([line])
            _check_depth(len(unclosed), line)
        elif unclosed and token[0] == "}":
            closed.append(unclosed.pop())
        elif unclosed and token[0] == "]":
            unclosed.pop()
        elif unclosed and token["key"]:
            unclosed[-1].append(line)
        line += token[0].count("\n")
    return closed


def yaml_node(
    event: yaml.Event, events: Iterator[yaml.Event], anchors: dict[str, Tree], depth: int
) -> Tree:
    line = _line_of(event)
    _check_depth(depth, line)
    anchor = getattr(event, "anchor", None)
    node: Tree
    if isinstance(event, yaml.AliasEvent):
        if anchor not in anchors:
            raise _bad_yaml(f"*{anchor} names no anchor; quote text that starts with *", line)
        return anchors[anchor]
    if isinstance(event, yaml.ScalarEvent):
        node = None if not event.style and event.value in _YAML_NULLS else event.value
    elif isinstance(event, yaml.SequenceStartEvent):
        node = []
        while not isinstance(event := next(events), yaml.SequenceEndEvent):
            node.append(yaml_node(event, events, anchors, depth + 1))
    else:
        node = Branch(line, [])
        while not isinstance(event := next(events), yaml.MappingEndEvent):
            key = yaml_node(event, events, anchors, depth + 1)
            value = yaml_node(next(events), events, anchors, depth + 1)
            _add_entry(node, key, value, _line_of(event))
    if anchor:
        anchors[anchor] = node
    return node


def _add_entry(branch: Branch, key: Tree, value: Tree, line: int) -> None:
    if not isinstance(key, str):
        raise _bad_yaml("a key must be plain text", line)
    if key != "<<":
        branch.entries.append(Entry(key, value, line))
        return
    for source in value if isinstance(value, list) else [value]:
        if not isinstance(source, Branch) or len(branch.entries) > _MOST_KEYS:
            raise _bad_yaml(f"<< must merge objects, with up to {_MOST_KEYS} keys in all", line)
        own_first = sorted(source.entries, key=lambda entry: entry.inherited)
        branch.entries.extend(entry._replace(inherited=True) for entry in own_first)


def _line_of(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


def _check_depth(depth: int, line: int) -> None:
    if depth > DEEPEST_NESTING:
        problem = Problem(f"more than {DEEPEST_NESTING} levels; write a flat list of objects", line)
        raise InputError("The file is nested too deeply.", [problem])


def _bad_yaml(message: str, line: int) -> InputError:
    return InputError("The file is not valid YAML.", [Problem(message, line)])
