import pytest

from monitor.files.numbers import parse_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (" -41.5 ", -41.5),
        ("-41,5", -41.5),
        ("\u221241.5", -41.5),
        ("\u201341,5\u00a0", -41.5),
        ("+.5", 0.5),
        ("1,5E-3", 0.0015),
        ("24.913", 24.913),
        ("(41.5)", -41.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234", 1234),
        ("1'234.5", 1234.5),
    ],
)
def test_spellings(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_0", "1.2.3", "4 5", "0x10", "5 dB"])
def test_what_is_not_a_number(text):
    with pytest.raises(ValueError, match="is not a number"):
        parse_number(text)


def test_a_comma_before_three_digits_needs_the_decimal_mark():
    assert (parse_number("1,234", ","), parse_number("1,234", ".")) == (1.234, 1234)
    assert parse_number("1.234", ",") == 1234
    with pytest.raises(ValueError, match=r"could be 1234 or 1\.234"):
        parse_number("1,234")
