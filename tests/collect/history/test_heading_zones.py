from zoneinfo import ZoneInfo

import pytest

from monitor.files.options import FileOptions
from monitor.model.errors import InputError
from tests.support.files import read_history

BERLIN = ZoneInfo("Europe/Berlin")
NOON = "2025-07-10 12:00"


def hour(headings, cells=NOON, units="", **options):
    units = units and f"{units};;;dBm\n"
    records, file = read_history(f"{headings};link;end;RSL\n{units}{cells};7;a;-41\n", **options)
    return records[0][2][11:16], file.warnings


@pytest.mark.parametrize(
    "heading",
    ["Time (UTC/GMT)", "Time (UTC, end of interval)", "GMT_Datetime", "UTC Zeit", "UTC-Zeit"],
)
def test_a_heading_that_names_one_zone(heading):
    file = FileOptions({heading: "time"})
    assert hour(heading, file=file) == ("12:00", [])
    time, (warning,) = hour(heading, file=file, zone=BERLIN)
    assert (time, "--timezone was not used" in warning) == ("12:00", True)


@pytest.mark.parametrize(
    "heading", ["Time (UTC or local)", "Time (GMT Standard Time)", "Time (UTC+01:00) Berlin"]
)
def test_other_words_leave_the_zone_unclear(heading):
    with pytest.raises(InputError, match="zone is not clear"):
        hour(heading, file=FileOptions({heading: "time"}))


def test_a_note_that_times_start_the_interval_is_heeded():
    with pytest.raises(InputError, match="--interval-start"):
        hour("Time (UTC, start of interval)")


def test_a_zone_in_the_row_of_units():
    assert hour("Time", units="hh:mm AM/PM UTC") == ("12:00", [])
    assert hour("Date;Time", "2025-07-10;12:00", "UTC+2;") == ("10:00", [])


@pytest.mark.parametrize(
    ("end", "utc"),
    [
        ("End Time", "07:00"),
        ("End Time (UTC)", "12:00"),
        ("End Time (local)", "10:00"),
        ("End Time Local", "10:00"),
        ("End Time (CEST)", "10:00"),
    ],
)
def test_the_zone_of_the_start_holds_for_an_end_that_says_nothing(end, utc):
    assert hour(f"Start Time (UTC+5);{end}", f"{NOON};{NOON}", zone=BERLIN)[0] == utc
