import pytest

from tests.support.files import read_history


def read(period, heading="Granularity", time="End Time"):
    text = f"{time};link;end;{heading};RSL Min\n2025-03-14T10:00Z;7;a;{period};-60\n"
    return read_history(text)


@pytest.mark.parametrize(
    "period", ["86400", "1440", "Daily", "24-Hour", "P1D", "1 month", "P1M", "1,5 h", "24:00:00"]
)
def test_a_long_period_is_skipped(period):
    records, file = read(period)
    assert (records, file.skipped, file.rejections.count) == ([], 1, 0)


@pytest.mark.parametrize(
    "period",
    ["15-Minute", "PT15M", "900", "15", "0.25 h", "00:15:00", "900000 ms", "TYPE_PERIOD-15-MIN"],
)
def test_spellings_of_a_quarter_hour(period):
    assert read(period, time="Start Time")[0][0][2] == "2025-03-14T10:15:00Z"


@pytest.mark.parametrize("period", ["täglich", "24", "1", "1h30m", "15 mo"])
def test_a_period_that_is_not_understood_is_rejected(period):
    records, file = read(period)
    assert records == []
    assert "is no period" in file.rejections.first[0].message


def test_the_heading_may_give_the_unit():
    assert read("24", "Period (h)")[1].skipped == 1
    assert read("60", "Period (s)", "Start Time")[0][0][2] == "2025-03-14T10:01:00Z"


@pytest.mark.parametrize("period", ["", "60"])
def test_a_length_that_is_not_known_matters_only_after_a_start_time(period):
    assert len(read(period)[0]) == 1
    assert read(period, time="Start Time")[1].rejections.count == 1
