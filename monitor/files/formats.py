"""Tell a file's format from its content, and from its name where that is not enough."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import BinaryIO, Literal

from monitor.files.text import TextReader, unpacked
from monitor.model.errors import InputError

Format = Literal["csv", "xlsx", "netcdf", "json", "yaml"]

_LARGEST_UNPACKED_BYTES = 2 * 10**9
_SIGNATURES: dict[bytes, Format] = {b"PK\x03\x04": "xlsx", b"\x89HDF": "netcdf"}
_SUFFIXES: dict[str, Format] = {"csv": "csv", "tsv": "csv", "yaml": "yaml", "yml": "yaml"}
_SUFFIXES |= {"json": "json", "jsonl": "json", "ndjson": "json"}
_YAML_START = re.compile(r"(?:[ \t]*(?:#.*|```\w*)?\n)*+ *(?:---\s|%YAML|- |-\n|\w+:[ \n])")


@contextmanager
def opened(stream: BinaryIO, name: str, encoding: str | None) -> Iterator[tuple[Format, BinaryIO]]:
    """The format, and a stream at its start. Text may still be gzip; the other formats are not."""
    stream.seek(0)
    head = next(unpacked(stream))
    stream.seek(0)
    if head[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05"):
        raise InputError("The file is classic NetCDF. Convert it first: nccopy -k nc4 IN OUT")
    kind = _SIGNATURES.get(head[:4]) or _text_format(next(iter(TextReader(stream, encoding))), name)
    stream.seek(0)
    is_packed = stream.read(4) != head[:4]
    stream.seek(0)
    if not is_packed or kind not in _SIGNATURES.values():
        yield kind, stream
        return
    with TemporaryFile() as plain:
        for chunk in unpacked(stream):
            plain.write(chunk)
            if plain.tell() > _LARGEST_UNPACKED_BYTES:
                raise InputError("The file unpacks to over 2 GB. Unpack it first.")
        plain.seek(0)
        yield kind, plain


def _text_format(head: str, name: str) -> Format:
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", head, re.IGNORECASE):
        raise InputError("The file is HTML or XML. Open it in a spreadsheet, and save it as XLSX.")
    by_name = _SUFFIXES.get(name.lower().removesuffix(".gz").rpartition(".")[2])
    if by_name in ("json", "yaml") and head.strip():
        return by_name
    if re.match(r'\s*(?:```\w*\s*)?(?:\[\s*[{\[\]]|\{\s*["}])', head):
        return "json"
    is_yaml = _YAML_START.match(head) and re.search(r"(?m)^ *-\s|^id:", head)
    return by_name or ("yaml" if is_yaml else "csv")
