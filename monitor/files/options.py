"""What a user can say about a file that the file does not say itself."""

import codecs
import csv
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from monitor.files.text import decode_text
from monitor.model.errors import InputError, Problem

_DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_QUOTED = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_PAIR = re.compile(rf"({_QUOTED}) ?[=:] ?(.*)|(.+)=(.*)|(.+):(?: (.*)|$)")
# Headings may start with # too, as in `#1 ATPC` and `#Ref = id`.
_COMMENT = re.compile(r"# .*|#(?!\d)[^=]*")
_SECTION = re.compile(r"\[(columns|objects)\]|(columns|objects):", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class FileOptions:
    columns: Mapping[str, str] = field(default_factory=dict)  # their heading, and our column
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None  # the mark


@dataclass(frozen=True, slots=True)
class NameMapping:
    columns: dict[str, str] = field(default_factory=dict)
    objects: dict[str, str] = field(default_factory=dict)


def file_options(
    columns: Mapping[str, str], sheet: str | None, encoding: str | None, decimal: str | None
) -> FileOptions:
    """From the words that a user typed."""
    if decimal and decimal.lower() not in _DECIMAL_MARKS:
        raise InputError(f"--decimal must be point or comma, not {decimal[:40]!r}.")
    if encoding:
        try:
            b"test".decode(encoding, "ignore")
            encoding = codecs.lookup(encoding).name
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding {encoding[:40]!r} is not known. Examples: cp1250, cp1251, shift_jis."
            ) from None
    return FileOptions(columns, sheet, encoding, _DECIMAL_MARKS.get((decimal or "").lower()))


def read_pairs(flag: str, pairs: Iterable[str]) -> dict[str, str]:
    found = {}
    for pair in pairs:
        theirs, _, ours = pair.rpartition("=")
        if not theirs.strip():
            raise InputError(f"{flag} {pair[:80]!r} must be written as THEIRS=OURS.")
        found[theirs.strip()] = ours.strip()
    return found


def read_mapping(data: bytes, name: str) -> NameMapping:
    """One `theirs = ours` a line. Flat YAML, JSON, TOML and two-column CSV look much the same."""
    mapping = NameMapping()
    section, problems = mapping.columns, []
    for number, line in enumerate(_mapping_lines(decode_text(data), name), 1):
        line = " ".join(line.split())
        if line in ("", "---") or _COMMENT.fullmatch(line):
            continue
        if heading := _SECTION.fullmatch(line):
            section = getattr(mapping, (heading[1] or heading[2]).lower())
        elif len(pair := _pair_in(line)) != 2:
            problems.append(Problem("write it like Dist (mi) = length_km", number))
        elif [word.lower() for word in pair] == ["theirs", "ours"]:
            continue
        elif section.setdefault(pair[0], pair[1]) != pair[1]:
            problems.append(Problem(f"{pair[0][:80]!r} is mapped twice; keep one", number))
    if problems:
        raise InputError(f"{name} cannot be read as a mapping.", problems[:20])
    return mapping


def write_mapping(mapping: NameMapping) -> str:
    lines = []
    for section, pairs in (("columns", mapping.columns), ("objects", mapping.objects)):
        lines += [f"[{section}]"] if pairs else []
        lines += [f"{_quoted(theirs)} = {_quoted(ours)}" for theirs, ours in pairs.items()]
    return "".join(f"{line}\n" for line in lines)


def _mapping_lines(text: str, name: str) -> list[str]:
    if not text.lstrip().startswith("{"):
        return text.split("\n")
    try:
        tree = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}.") from None
    parts = {key: tree.pop(key) for key in ("columns", "objects") if type(tree.get(key)) is dict}
    mapping = NameMapping(tree | parts.get("columns", {}), parts.get("objects", {}))
    return write_mapping(mapping).split("\n")


def _pair_in(line: str) -> list[str]:
    if len(line) > 1000:
        return []
    if found := _PAIR.fullmatch(line):
        words = [word for word in found.groups() if word is not None]
        return [_unquoted(word.strip()) for word in [*words, ""][:2]]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=",;"[";" in line]))]


def _quoted(text: str | None) -> str:
    return json.dumps(text or "", ensure_ascii=False)


def _unquoted(text: str) -> str:
    if not re.fullmatch(_QUOTED, text):
        return text
    return re.sub(r"\\(.)", r"\1", text[1:-1]) if text[0] == '"' else text[1:-1]
