from zoneinfo import ZoneInfo

import pytest

from monitor.cli.import_progress import ImportProgress
from monitor.collect.history.options import HistoryOptions
from monitor.operations import imports, links


@pytest.mark.parametrize("day", ["2024-10-20", "2024-10-27"])  # the second repeats an hour
def test_the_storing_bar_ends_full_when_several_rows_make_a_record(fleet, tmp_path, capsys, day):
    links.import_links(fleet, b"id\nhop", "f")
    path = tmp_path / "events.csv"
    path.write_text(
        "time,link,end,event,value\n"
        + "".join(
            f"{day} {time},hop,a,{event},-40\n"
            for time in ("01:00", "02:00", "02:30", "02:00", "03:00")
            for event in ("RSL_MIN", "RSL_MAX")
        )
    )
    options = HistoryOptions(zone=ZoneInfo("Europe/Berlin"))
    with path.open("rb") as stream, ImportProgress(stream) as progress:
        imports.import_history(fleet, stream, progress, options=options)
    checking, storing = capsys.readouterr().err.splitlines()[:2]
    assert "10 rows" in checking
    assert "100% 10 rows" in storing
