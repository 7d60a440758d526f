"""Bytes to text: gzip, byte-order marks, UTF-16, legacy code pages and line endings."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from monitor.model.errors import InputError

LEGACY_ENCODING = "cp1252"
LARGEST_DOCUMENT_BYTES = 200_000_000

_CHUNK_BYTES = 1 << 18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = (
    (b"PK\x03\x04", "a workbook or a zip archive"),
    (b"\xd0\xcf\x11\xe0", "an old Excel workbook"),
    (b"%PDF-", "a PDF document"),
    (b"\x89HDF", "a NetCDF or HDF5 file"),
)


class TextReader:
    """The text of a seekable stream, a piece at a time, with every line ending as \\n."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        # True once the text has turned out not to be Unicode, which makes its letters a guess.
        self.is_legacy = False

    def __iter__(self) -> Iterator[str]:
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        for text in self._decoded():
            if "\0" in text:
                raise InputError(
                    "The file holds zero bytes, so it is damaged or is not text. "
                    "Export it again as CSV in UTF-8."
                )
            # Joined files have marks inside them, and DOS programs end a file with Ctrl-Z.
            yield newlines.decode(text.replace("\ufeff", "").replace("\x1a", ""))
        yield newlines.decode("", final=True)

    def _decoded(self) -> Iterator[str]:
        decoder = None
        may_be_legacy = False
        for chunk in _unpacked(self._stream):
            if decoder is None:
                declared = _declared_encoding(chunk)
                decoder = codecs.getincrementaldecoder(declared or "utf-8")()
                may_be_legacy = declared is None
            held_back = decoder.getstate()[0]
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeDecodeError as error:
                if not (may_be_legacy and error.object[: error.start].isascii()):
                    raise _undecodable() from None
                decoder = codecs.getincrementaldecoder(LEGACY_ENCODING)()
                self.is_legacy = True
                try:
                    text = decoder.decode(held_back + chunk)
                except UnicodeDecodeError:
                    raise _undecodable() from None
            may_be_legacy = may_be_legacy and text.isascii()
            yield text

    def read_all(self) -> str:
        pieces, size = [], 0
        for piece in self:
            pieces.append(piece)
            size += len(piece)
            if size > LARGEST_DOCUMENT_BYTES:
                raise InputError(
                    f"The file holds more than {LARGEST_DOCUMENT_BYTES // 10**6} MB of text. "
                    "Check that it is the right file, or split it."
                )
        return "".join(pieces)


def decode_text(data: bytes) -> str:
    """The text of a whole file, plain or gzip. One that is not Unicode is read as Windows-1252."""
    return TextReader(io.BytesIO(data)).read_all()


def _unpacked(stream: BinaryIO) -> Iterator[bytes]:
    """The file's bytes, ending with an empty chunk."""
    start = stream.tell()
    is_gzip = stream.read(2) == b"\x1f\x8b"
    stream.seek(start)
    source = gzip.GzipFile(fileobj=stream, mode="rb") if is_gzip else stream
    try:
        while chunk := source.read(_CHUNK_BYTES):
            yield chunk
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(
            "The gzip file is damaged or cut short. Copy or compress it again."
        ) from None
    yield b""


def _declared_encoding(head: bytes) -> str | None:
    for signature, kind in _NOT_TEXT:
        if head.startswith(signature):
            raise InputError(f"The file is {kind}, not text. Save the table as CSV.")
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if abs(even - odd) > len(head[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _undecodable() -> InputError:
    return InputError(
        "The file mixes text encodings, is cut short, or uses an encoding that cannot be "
        "recognised. Save it as UTF-8."
    )
