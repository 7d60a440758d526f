import contextlib
import gzip
import io
import itertools
import json

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from monitor.collect.history import blocks
from monitor.collect.history.reader import HistoryFile
from monitor.model.errors import InputError
from monitor.model.readings import State
from monitor.model.series import Stream
from tests.support.scenes import START_MS, hours

HEADER = "time,link,direction,rsl_dbm,tsl_dbm\n"
CLEAN = HEADER + "2025-03-01T00:00:00Z,007,1,-41.5,18\n2025-03-01T01:00:00Z,Köln,b_to_a,-52,\n"
OBJECTS = [
    {"time": START_MS // 1000, "link": "007", "direction": 1, "rsl_dbm": -41.5, "tsl_dbm": 18},
    {"link": "Köln", "time": "2025-03-01T01:00:00Z", "direction": "b_to_a", "rsl_dbm": -52},
]
ROWS = [
    (1, Stream.SAMPLES_A_TO_B, START_MS, State.LEVEL, -41.5, 18),
    (2, Stream.SAMPLES_B_TO_A, hours(1), State.LEVEL, -52, None),
]


def read(data):
    data = data.encode() if isinstance(data, str) else data
    history = HistoryFile(io.BytesIO(data), {"007": 1, "Köln": 2}, hours(100))
    rows = [
        (*key, own.time_ms[n], own.state[n], own.number("rsl_dbm", n), own.number("tsl_dbm", n))
        for batch in history
        for key, own in batch.items()
        for n in range(len(own))
    ]
    return rows, history


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n,,,,\n  \n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",-", ",−"),
        CLEAN.replace("T01:00:00Z", " 02:00:00+01:00"),
        CLEAN.replace(HEADER, "Export of 1 March\n\n" + HEADER.upper()),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace(".5,18", ".5 dBm,18dBm"),
        CLEAN.replace("tsl_dbm", "Tx Power (dBW)").replace(",18", ",-12"),
        CLEAN.replace(",1,", ",1.0,").replace("b_to_a", "B->A").replace("Köln", "KÖLN"),
        CLEAN.replace(",007", ', "007"').replace(",-52", ',"-52,000"'),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("\n", ",\n").replace("tsl_dbm,", "tsl_dbm"),
        CLEAN.replace("tsl_dbm", "tsl_dbm,"),
        CLEAN.replace(HEADER, HEADER + "UTC,,,dBm,dBm\n"),
        CLEAN + HEADER + "Total,,,-93.5,18\n(2 rows)\n# the end\n",
        CLEAN.replace(HEADER, HEADER + ",,,-,-\n"),
        f"```csv\n{CLEAN}```\n",
        "".join(f"| {row.replace(',', ' | ')} |\n" for row in CLEAN.split()).replace(
            "|\n", "|\n|---|---|---|---|---|\n", 1
        ),
        "".join("".join(f"{c:24}" for c in row.split(",")) + "\n" for row in CLEAN.split()),
        json.dumps(OBJECTS, indent=1),
        json.dumps({"items": OBJECTS[::-1], "next": None}),
        "\n".join(map(json.dumps, OBJECTS)).encode("utf-16"),
        yaml.safe_dump(OBJECTS),
        yaml.safe_dump({"samples": OBJECTS}),
    ],
    ids=itertools.count(),
)
@pytest.mark.parametrize("block_bytes", [50, 2**20])
def test_the_way_a_file_was_saved_makes_no_difference(data, block_bytes, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", block_bytes)
    rows, history = read(data)
    assert (rows, history.rejections.count, history.warnings) == (ROWS, 0, [])


def test_placeholders_become_states_and_never_levels():
    rows, _ = read(HEADER + "2025-03-01,007,1,-99.9,255\n2025-03-02,007,1,,-99\n")
    assert [row[3:] for row in rows] == [(State.PLACEHOLDER, None, None), (State.EMPTY, None, None)]


@pytest.mark.parametrize("block_bytes", [70, 2**20])
def test_each_bad_row_is_named_by_line_while_the_rest_loads(block_bytes, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", block_bytes)
    bad = [
        "yesterday,007,1,-40,1",
        "",
        "2025-03-01T00:01:00Z,7,1,-40,1",
        "2025-03-01T00:02:00Z,007,1",
        "2025-03-01T00:03:00Z,007,up,low,1",
        "2025-03-01T00:04:00Z,007,1,41.5,1",
        "1970-01-01T00:00:00Z,007,1,-40,1",
        "2026-03-01T00:00:00Z,007,1,-40,1",
        "2025-03-01T00:05:00Z,007,1,-40,high",
    ]
    rows, history = read(CLEAN + "\n".join(bad))
    assert (rows, history.rejections.count) == (ROWS, 8)
    assert [(problem.line, problem.column) for problem in history.rejections.first] == [
        (4, "time"),
        (6, "link"),
        (7, None),
        (8, "direction"),
        (9, "rsl_dbm"),
        (10, "time"),
        (11, "time"),
        (12, "tsl_dbm"),
    ]


@pytest.mark.parametrize("heading", ["SNR Min (dBm)", "Site A Tx Freq (MHz)"])
def test_another_quantity_is_not_suggested(heading):
    _, history = read(CLEAN.replace("tsl_dbm", heading))
    assert history.warnings == [f"column {heading}: this column is not used."]


def test_times_without_a_zone_and_unused_columns_are_warned_of():
    rows, history = read(CLEAN.replace("Z,", ",").replace("tsl_dbm", "tls_dbm"))
    assert [row[2] for row in rows] == [START_MS, hours(1)]
    assert history.warnings == [
        "column tls_dbm: this column is not used. Did you mean tsl_dbm?",
        "Times without a zone were taken as UTC. If they are local, pass --timezone.",
    ]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (CLEAN.replace("rsl_dbm", "level"), "needs the columns"),
        (CLEAN.replace("tsl_dbm", "rsl_dbm"), "more than once"),
        (CLEAN + "time,link,direction,tsl_dbm,rsl_dbm\n", "Line 4 starts another table"),
        (CLEAN + "x" * 1_100_000, "Line 4 is too long"),
        ('[{"time": "2025-03-01", "link": "007"},', "not valid JSON"),
        ('[{"time":' + "[" * 100_000, "not valid JSON"),
        ("- " * 30 + "time: x", "nested too deeply"),
        ("<html><table>", "HTML"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "gzip"),
    ],
    ids=range(9),
)
def test_a_file_that_cannot_be_read_says_why(data, expected):
    with pytest.raises(InputError, match=expected):
        read(data)


def test_an_open_quote_costs_one_row_and_a_note_may_span_lines():
    row = "2025-03-01T00:0{}:00Z,007,1,-40,1,{}\n".format
    notes = ['"open', '"two\nlines"', '5" dish']
    text = HEADER.replace("\n", ",note\n") + "".join(map(row, range(3), notes)) + row("x", "")
    rows, history = read(text)
    assert [own[2] - START_MS for own in rows] == [60_000, 120_000]
    assert [problem.line for problem in history.rejections.first] == [2, 6]


def test_a_bad_object_is_named_by_its_line():
    text = json.dumps(OBJECTS)[:-1] + ',\n7,\n{"link": "007", "link": "007"},\n{"time": "x"}]'
    rows, history = read(text)
    assert (rows, [problem.line for problem in history.rejections.first]) == (ROWS, [2, 3, 4])


def test_a_guessed_code_page_is_warned_of():
    rows, history = read(CLEAN.encode("cp1252"))
    assert rows == ROWS
    assert "Windows-1252, giving 'Köln'" in history.warnings[0]


@given(
    st.sampled_from([CLEAN, json.dumps(OBJECTS), yaml.safe_dump(OBJECTS)]),
    st.integers(0, 150),
    st.integers(0, 5),
    st.binary(max_size=4),
)
def test_a_damaged_file_is_read_or_refused(text, start, cut, junk):
    data = text.encode()
    with contextlib.suppress(InputError):
        assert len(read(data[:start] + junk + data[start + cut :])[0]) <= len(ROWS)
