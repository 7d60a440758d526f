import pytest

from monitor.inventory.design import LinkDesign
from monitor.inventory.link_file import read_links
from tests.support.files import read_history, workbook


def sheet(rows, merges):
    def edit(sheet):
        for cells, value in merges.items():
            sheet.merge_range(cells, value)

    return workbook({"S": rows}, edit)


@pytest.mark.parametrize(
    ("name", "unit", "cell", "column", "value"),
    [
        ("Longitude", "°W", 3, "lon", -3),
        ("TX power", "W", 1, "tx_dbm", 30),
        ("Antenna height", "ft", 100, "height_m", 30.48),
    ],
)
def test_a_unit_merged_across_both_ends_holds_for_both(name, unit, cell, column, value):
    rows = [["id", f"{name} S1", f"{name} S2"], [], ["x", cell, cell]]
    links = read_links(sheet(rows, {"B2:C2": unit}), "f")
    assert links.designs == [LinkDesign(id="x", **{f"a_{column}": value, f"b_{column}": value})]
    assert links.warnings == []


def test_a_merged_value_under_a_merged_unit():
    rows = [["id", "TX power S1", "TX power S2"], [], ["x"]]
    links = read_links(sheet(rows, {"B2:C2": "W", "B3:C3": 1}), "f")
    assert (links.designs, links.warnings) == ([LinkDesign(id="x", a_tx_dbm=30, b_tx_dbm=30)], [])


@pytest.mark.parametrize("header", [["id", "length_km", ""], ["", "id", "length_km"]])
def test_a_banner_across_the_table_is_no_link(header):
    x, y = ([{"id": name, "length_km": 5}.get(each, "") for each in header] for name in "xy")
    links = read_links(sheet([header, [], x, [], y], {"A2:C2": "North", "A4:C4": "South"}), "f")
    assert [design.id for design in links.designs] == ["x", "y"]
    (note,) = links.warnings
    assert (note.line, "merged across the table" in note.message) == (2, True)


def test_a_banner_in_history_is_no_bad_row():
    rows = [["time", "link", "end", "RSL"], [], ["2025-03-14T10:00Z", 7, "a", -41]]
    records, file = read_history(sheet(rows, {"A2:D2": "March"}))
    assert (len(records), file.rejections.count, len(file.warnings)) == (1, 0, 1)


@pytest.mark.parametrize(("length", "unit"), [("Path length", "km"), ("length_km", "")])
def test_headings_merged_down_over_the_row_of_units(length, unit):
    rows = [["", length], ["", unit], ["x", 5, 18, 50]]
    merges = {"A1:A2": "Link ID", "C1:C2": "Frequency (GHz)", "D1:D2": "Latitude S1"}
    links = read_links(sheet(rows, merges), "f")
    assert links.designs == [LinkDesign(id="x", length_km=5, frequency_ghz=18, a_lat=50)]
    assert links.warnings == []
