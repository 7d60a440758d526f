import gzip
import io

import pytest

from monitor.files.headings import Vocabulary
from monitor.files.options import FileOptions
from monitor.files.tables import open_table
from monitor.files.text import decode_text
from monitor.model.errors import InputError

KNOWN = ["time", "link", "rsl_dbm"]
TEXT = "time,link,rsl_dbm\n1,Köln,-40\n"


def table(data):
    return open_table(io.BytesIO(data), "csv", Vocabulary(KNOWN), FileOptions())


def columns(source):
    return [heading.column or heading.text for heading in source.headings]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_way_of_saving_gives_the_same_text(encoding, ending, pack):
    data = pack(TEXT.replace("\n", ending).encode(encoding))
    assert decode_text(data) == TEXT
    source = table(data)
    assert (columns(source), source.header_line) == (KNOWN, 1)
    assert source.body.read() == "1,Köln,-40\n".encode()


@pytest.mark.parametrize("delimiter", ",;\t|")
def test_titles_case_and_space(delimiter):
    header = delimiter.join([" Time ", '"LINK"', "RSL (dBm)", "Their Note"])
    source = table(f"Levels, May\nLink{delimiter}all\n\n{header}\nrest\n".encode())
    assert columns(source) == [*KNOWN, "Their Note"]
    assert (source.delimiter, source.header_line, source.body.read()) == (delimiter, 4, b"rest\n")


def test_a_header_with_no_known_column_is_still_shown():
    assert columns(table(b"\nwhen;where\n1;2\n")) == ["when", "where"]


def test_a_big_file_is_not_read_to_find_its_header():
    rows = b"1,a,-40\n" * 500_000
    stream = io.BytesIO(b"time,link,rsl_dbm\n" + rows)
    source = open_table(stream, "csv", Vocabulary(KNOWN), FileOptions())
    assert stream.tell() < len(rows) / 4
    assert source.body.read() == rows


def test_a_legacy_letter_far_into_the_file():
    data = ("time,link\n" + "1,a\n" * 100_000 + "2,Köln\n").encode("cp1252")
    assert table(data).body.read().endswith("2,Köln\n".encode())


def test_damage_in_the_body_is_an_error_every_time_it_is_read():
    packed = gzip.compress(("time,link\n" + "".join(f"{n},a\n" for n in range(200_000))).encode())
    body = table(packed[:-100]).body
    for _ in range(2):
        with pytest.raises(InputError, match="cut short"):
            body.read()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n\n", "empty"),
        (b"PK\x03\x04rest", "workbook"),
        (b"time,link\n1,a\0\0\0", "zero bytes"),
        (TEXT.encode() + TEXT.encode("cp1252"), "mixes text encodings"),
        (TEXT.encode("cp1252") + TEXT.encode(), "mixes text encodings"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
        (b"\x1f\x8bnot gzip", "damaged"),
        (b"time,link,Link\n", "more than once"),
        pytest.param(b"x" * 3_000_000, "too long", id="one endless line"),
    ],
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        table(data).body.read()
