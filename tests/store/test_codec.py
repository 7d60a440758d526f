import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.model.errors import InputError
from monitor.model.series import Series
from monitor.store.codec import decode_series, encode_series, to_stored_precision

ROWS = st.lists(
    st.tuples(
        st.integers(0, 2**47), st.integers(0, 255), st.floats(), st.none() | st.text(max_size=5)
    ),
    min_size=1,
    max_size=40,
)


@given(ROWS)
def test_a_chunk_gives_back_exactly_what_went_in(rows):
    time_ms, state, numbers, texts = zip(*rows, strict=True)
    stored = to_stored_precision(np.array(numbers))
    columns = {"rsl_dbm": stored, "detail": np.array(texts, object)}
    back = decode_series(encode_series(Series(np.array(time_ms), np.array(state), columns)))
    assert back.time_ms.tolist() == list(time_ms)
    assert back.state.tolist() == list(state)
    assert back.column("detail").tolist() == list(texts)
    np.testing.assert_array_equal(back.column("rsl_dbm"), stored)


def test_a_chunk_written_by_hand_from_the_documented_format_is_read():
    header = (
        b'[{"rsl_dbm":null,"modulation":["QPSK",null]},'
        b"[[3,1000,60000,1],[3,0,0,0],[3,1,1,1],[2,-41500,100,2],[3,0,1,1]]]\n"
    )
    body = bytes([1, 2]) + bytes([255, 1]) + (-200).to_bytes(2, "little", signed=True) + b"\0\1"
    series = decode_series(b"\x01" + zlib.compress(header + body))
    assert series.time_ms.tolist() == [1000, 61_000, 181_000]
    assert [series.number("rsl_dbm", row) for row in range(3)] == [-41.5, None, -61.5]
    assert series.column("modulation").tolist() == ["QPSK", "QPSK", None]


def test_a_later_format_is_refused():
    with pytest.raises(InputError, match="newer Fadewatch"):
        decode_series(b"\x02")
