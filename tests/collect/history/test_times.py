from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from monitor.collect.history import blocks
from monitor.collect.history.options import read_zone
from monitor.model.errors import InputError
from tests.support.files import read_history, workbook

BERLIN = ZoneInfo("Europe/Berlin")


def read(texts, heading="time", **options):
    text = f"{heading};link;direction;rsl_dbm\n" + "".join(f"{t};7;1;-40\n" for t in texts)
    records, file = read_history(text, **options)
    return [record[2] for record in records], file


@pytest.mark.parametrize(
    "text",
    [
        "2025-03-14T13:30:00Z",
        "2025-03-14 14:30+01:00",
        "2025-03-14 08:30:00 -0500",
        "2025-03-14 13:30:00 UTC",
        "2025/3/14 13:30",
        "20250314T133000Z",
        "20250314133000",
        "1741959000",
        "1741959000.0",
        "1741959000000",
        "1741959000000000000",
        "45730.5625",
        "45730,562499",
        "14.03.2025 13:30",
        "14/03/2025, 13:30:00",
        "3/14/2025 1:30:00 PM",
        "3/14/25 13:30",
        "14-Mar-25 13:30",
        "March 14, 2025 1:30 pm",
        "Fri, 14 Mar 2025 13:30:00 GMT",
    ],
)
def test_spellings(text):
    assert read([text])[0] == ["2025-03-14T13:30:00Z"]


@pytest.mark.parametrize(
    "text", ["2025-02-30 10:00", "2025-03-14 25:00", "1.74196E+09", "13:30", "7"]
)
def test_what_is_no_time_is_rejected(text):
    times, file = read([text])
    assert (times, file.rejections.first[0].column) == ([], "time")


def test_midnight_and_noon():
    times, _ = read(["2025-03-14 12:00 AM", "2025-03-14 12:00 PM", "2025-03-14 24:00:00"])
    assert times == ["2025-03-14T00:00:00Z", "2025-03-14T12:00:00Z", "2025-03-15T00:00:00Z"]


def test_date_and_time_in_two_columns_and_cells_of_a_workbook():
    moment = datetime(2025, 3, 4, 13, 30)  # noqa: DTZ001
    rows = [["Date", "Time", "link", "dir", "RSL"], [moment.date(), moment.time(), 7, 1, -40]]
    joined = [["Time", "link", "dir", "RSL"], [moment, 7, 1, -40]]
    for data in (workbook({"S": rows}), workbook({"S": joined})):
        assert read_history(data)[0][0][:3] == ("7", "a_to_b", "2025-03-04T13:30:00Z")


@pytest.mark.parametrize("text", ["01/03/2025 10:00", "01.03.2025", "25/03/14 10:00"])
def test_an_order_that_the_file_does_not_show_is_refused(text):
    with pytest.raises(InputError, match=r"could be .* --date-order day-first"):
        read([text])


def test_the_flag_or_any_later_date_settles_the_order(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 40)
    assert read(["01/03/2025"], date_order="mdy")[0] == ["2025-01-03T00:00:00Z"]
    times, file = read(["01/03/2025", "02/03/2025", "03/03/2025", "13/03/2025"])
    assert (times[0], file.understanding.date_order) == ("2025-03-01T00:00:00Z", "day-first")
    with pytest.raises(InputError, match="different orders"):
        read(["13/03/2025", "03/13/2025"])


def test_local_times_follow_summer_time():
    times, file = read(["2025-01-10 12:00", "2025-07-10 12:00", "2025-07-11T12:00Z"], zone=BERLIN)
    assert times == ["2025-01-10T11:00:00Z", "2025-07-10T10:00:00Z", "2025-07-11T12:00:00Z"]
    assert file.warnings == []


def test_a_heading_may_name_the_zone():
    times, file = read(["2025-01-10 12:00"], heading="Time (UTC+02:00)")
    assert (times, file.warnings) == (["2025-01-10T10:00:00Z"], [])


@pytest.mark.parametrize("block_bytes", [100, 2**20])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("step_min", [15, 60])
def test_the_repeated_hour_is_told_by_the_order_of_rows(step_min, order, block_bytes, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", block_bytes)
    start = datetime(2025, 10, 25, 21, tzinfo=UTC)
    moments = [start + timedelta(minutes=n) for n in range(0, 480, step_min)][::order]
    rows = [f"{m.astimezone(BERLIN):%F %R},7,1,{-40 - n}\n" for n, m in enumerate(moments)]
    records, file = read_history("time,link,direction,rsl_dbm\n" + "".join(rows), zone=BERLIN)
    assert {r[2]: r[4]["rsl_dbm"] for r in records} == {
        f"{moment:%FT%TZ}": -40 - n for n, moment in enumerate(moments)
    }
    assert file.rejections.count == 0


def test_local_times_that_cannot_be_placed_are_rejected():
    texts = ["2025-03-30 02:30", "2025-10-26 02:30", "2025-10-26 02:45 CET", "2025-10-26 02:45 DST"]
    times, file = read(texts, zone=BERLIN)
    assert sorted(times) == ["2025-10-26T00:45:00Z", "2025-10-26T01:45:00Z"]
    gap, twice = file.rejections.first
    assert (gap.line, twice.line) == (2, 3)
    assert "does not exist" in gap.message
    assert "came twice" in twice.message


def test_a_mistyped_zone_gets_a_suggestion():
    assert read_zone("europe/berlin") == BERLIN
    with pytest.raises(InputError, match="Did you mean Europe/Berlin"):
        read_zone("Berlin")


@pytest.mark.parametrize(
    ("heading", "utc"),
    [
        ("Time (UTC−05:00)", "17:00"),
        ("Time (UTC + 2)", "10:00"),
        ("Time (GMT+5.5)", "06:30"),
        ("Time (+02:00)", "10:00"),
        ("Time (Etc/GMT+5)", "17:00"),
        ("Time (America/Argentina/Buenos_Aires)", "15:00"),
        ("Time [yyyy-mm-dd hh:mm, UTC]", "12:00"),
        ("Time (UTC) (ms)", "12:00"),
        ("Time (Brazil/East)", "15:00"),
        ("time_utc", "12:00"),
    ],
)
def test_the_zone_of_a_heading_is_read_whole(heading, utc):
    times, file = read(["2025-07-10 12:00"], heading=heading)
    assert (times, file.warnings) == ([f"2025-07-10T{utc}:00Z"], [])


@pytest.mark.parametrize(
    "zone",
    ["GMT/BST", "BST/GMT", "UTC+5.3", "UTC+25", "UTC+1 DST", "UTC+1/+2", "not UTC", "Europe/Berln"],
)
def test_an_unclear_zone_in_a_heading_needs_the_flag(zone):
    heading = f"Time ({zone})"
    with pytest.raises(InputError, match=r"zone is not clear.*--timezone"):
        read(["2025-07-10 12:00"], heading=heading)
    assert read(["2025-07-10 12:00"], heading=heading, zone=BERLIN)[0] == ["2025-07-10T10:00:00Z"]
    assert read(["2025-07-10 12:00Z"], heading=heading)[0] == ["2025-07-10T12:00:00Z"]


def test_a_heading_that_overrides_the_flag_is_warned_of():
    times, file = read(["2025-07-10 12:00"], heading="Time (UTC+1)", zone=BERLIN)
    assert times == ["2025-07-10T11:00:00Z"]
    assert "--timezone was not used" in file.warnings[0]


@pytest.mark.parametrize("rest", [",,", "nowhere,1,-40", "7,1,low"])
def test_a_rejected_row_does_not_settle_the_order(rest):
    text = "time,link,direction,rsl_dbm\n01/02/2025 10:00,7,1,-40\n02/02/2025 10:00,7,1,-40\n"
    with pytest.raises(InputError, match=r"01/02/2025 could be .* --date-order day-first"):
        read_history(f"{text}03/22/2025 10:00,{rest}\n")
    assert len(read_history(f"{text}03/22/2025 10:00,{rest}\n", date_order="mdy")[0]) == 2
