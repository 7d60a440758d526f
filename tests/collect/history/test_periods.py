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


@pytest.mark.parametrize(
    "period",
    [
        "00:15",
        "15 Minute(s)",
        "15 Minuten",
        "15mn",
        "0 days 00:15:00",
        "900000",
        "PM15",
        "air-interface-2-0:GRANULARITY_PERIOD_TYPE_PERIOD-15-MIN",
    ],
)
def test_quarter_hours_of_other_systems(period):
    assert read(period, time="Start Time")[0][0][2] == "2025-03-14T10:15:00Z"


@pytest.mark.parametrize("period", ["24:00", "1 days 00:00:00", "86400000", "PM24H", "1 Day(s)"])
def test_days_of_other_systems(period):
    assert read(period)[1].skipped == 1


def test_minutes_and_seconds_need_the_heading():
    assert read("15:00")[1].rejections.count == 1
    assert read("15:00", "Period (mm:ss)", "Start Time")[0][0][2] == "2025-03-14T10:15:00Z"


def test_the_row_of_units_may_give_the_unit():
    def below(heading, unit, period):
        header = f"Start Time,link,end,{heading},RSL Min\n"
        return read_history(f"{header},,,{unit},dBm\n2025-03-14T10:00Z,7,a,{period},-60\n")

    assert below("Period", "min", 300)[1].skipped == 1
    assert below("Period", "s", 15)[0][0][2] == "2025-03-14T10:00:15Z"
    assert below("Period (min)", "-", 20)[0][0][2] == "2025-03-14T10:20:00Z"
    assert below("Period (s)", "min", 15)[1].rejections.count == 1
