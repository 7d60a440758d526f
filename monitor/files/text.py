"""Bytes to text: gzip, byte-order marks, UTF-16, legacy code pages and line endings."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from monitor.model.errors import InputError, Problem

LEGACY_ENCODING = "cp1252"
LARGEST_DOCUMENT_BYTES = 200_000_000

_CHUNK_BYTES = 1 << 18
_UTF8_AS_LEGACY = re.compile("[A-Za-z]\xc3[\xa0-\xbf]")  # as in KÃ¶ln
_SURROGATE = re.compile("[\ud800-\udfff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = (
    (b"PK\x03\x04", "a workbook or a zip archive"),
    (b"\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook"),
    (b"\x1f\x8b", "compressed twice"),
    (b"\xfd7zXZ", "an xz archive"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"%PDF-", "a PDF document"),
    (b"\x89HDF", "a NetCDF or HDF5 file"),
)


class TextReader:
    """The text of a seekable stream, a piece at a time, with every line ending as \\n."""

    def __init__(self, stream: BinaryIO, encoding: str | None = None) -> None:
        """A byte-order mark wins over `encoding`."""
        self._stream, self._stated = stream, encoding
        self.encoding = encoding or "utf-8"
        # True once the text has turned out not to be Unicode, which makes its letters a guess.
        self.is_legacy = False
        self._guessed_word = ""

    def warnings(self) -> list[Problem]:
        """Of the text read so far."""
        message = (
            f"the file is not UTF-8, so it was read as Windows-1252, giving {self._guessed_word!r}."
            " If that is wrong, save it as UTF-8 or name its code page with --encoding"
        )
        return [Problem(message)] if self.is_legacy else []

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
        for chunk in unpacked(self._stream):
            if decoder is None:
                declared = _declared_encoding(chunk) or self._stated
                self.encoding = declared or "utf-8"
                decoder = codecs.getincrementaldecoder(self.encoding)()
                may_be_legacy = declared is None
            held_back = decoder.getstate()[0]
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeError as error:
                before = (held_back + chunk)[: getattr(error, "start", 0)]
                if not (may_be_legacy and before.isascii()):
                    raise _undecodable() from None
                decoder = codecs.getincrementaldecoder(LEGACY_ENCODING)()
                self.is_legacy, self.encoding = True, LEGACY_ENCODING
                try:
                    text = decoder.decode(held_back + chunk)
                except UnicodeDecodeError:
                    raise _undecodable() from None
                word = re.search(r"[\w ]{0,15}[^\x00-\x7f][^,;|\x00-\x1f]{0,24}", text)
                self._guessed_word = word[0] if word else ""
            if self.is_legacy and _UTF8_AS_LEGACY.search(text):
                raise _undecodable()
            # Codecs such as unicode_escape and UTF-7 let half a character through.
            if self._stated and not text.isascii() and _SURROGATE.search(text):
                raise _undecodable()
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


def unpacked(stream: BinaryIO) -> Iterator[bytes]:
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
            raise InputError(f"The file is {kind}, not text. Save the table as CSV or XLSX.")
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
        "recognised. Save it as UTF-8, or name its encoding with --encoding."
    )
