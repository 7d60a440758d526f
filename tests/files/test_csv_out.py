import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from monitor.files.csv_out import as_text, csv_text, from_text


def test_formulas_become_text_and_numbers_stay_numbers():
    text = csv_text([["=1+1", "@x", " +1", "-a", "a,b", "007", -41.5, None, True]])
    expected = ["'=1+1", "'@x", "' +1", "'-a", "a,b", "007", "-41.5", "", "true"]
    assert list(csv.reader(io.StringIO(text))) == [expected]


@given(st.text("'=-a \t"))
def test_text_comes_back(text):
    assert from_text(as_text(text)) == text
    assert not as_text(text).startswith(("=", "-", "\t"))
