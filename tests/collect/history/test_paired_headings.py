import io
import json

import pytest

from monitor.collect.history.reader import HistoryFile
from monitor.inventory.design import LinkDesign
from monitor.model.errors import InputError
from monitor.model.series import Stream
from monitor.model.times import parse_time
from tests.support.files import read_history

T = "2025-03-14T10:15:00Z"
ENDS, DIRECTIONS = ["a", "b"], ["a_to_b", "b_to_a"]


@pytest.mark.parametrize(
    ("headings", "sides"),
    [
        ("hill-town-a-rsl,hill-town-b-rsl", ENDS),
        ("hill-town-A RSL,hill-town-Z RSL", ENDS),
        ("hill-town_1_rsl,hill-town_2_rsl", DIRECTIONS),
        ("hill-town (1),hill-town (2)", DIRECTIONS),
        ("hill-town-A-B,hill-town-B-A", DIRECTIONS),
    ],
)
def test_both_sides_of_a_link_settle_its_headings(headings, sides):
    as_json = json.dumps([dict(zip(["time", *headings.split(",")], [T, -41, -42], strict=True))])
    for text in (f"time,{headings}\n{T},-41,-42", as_json):
        records, file = read_history(text)
        found = [(record[1], record[4]["rsl_dbm"]) for record in records]
        assert (found, file.warnings) == (list(zip(sides, (-41, -42), strict=True)), [])


def test_a_link_with_a_column_of_its_own_leaves_them_in_doubt():
    text = f"time,7,7-1,7-2\n{T},-41,-50,-60"
    records, file = read_history(text, stream=Stream.SAMPLES_A_TO_B)
    assert (len(records), len(file.warnings)) == (1, 2)


@pytest.mark.parametrize("headings", ["7-1,7-2,7-3", "7-a,7-b,7-c", "7-a,7-2,x"])
def test_what_is_no_pair_stays_in_doubt(headings):
    with pytest.raises(InputError):
        read_history(f"time,{headings}\n{T},-41,-50,-60")


@pytest.mark.parametrize("other", [LinkDesign(id="HOP-2"), LinkDesign(id="x", name="Hop 2")])
def test_another_link_of_such_a_name_leaves_them_in_doubt(other):
    data = io.BytesIO(f"time,hop_1_rsl,hop_2_rsl\n{T},-41,-42".encode())
    file = HistoryFile(data, {"hop": 1, other.id: 2}, parse_time("2026-01-01"), designs=[other])
    with pytest.raises(InputError):
        file.check()
