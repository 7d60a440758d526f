import pytest

from monitor.collect.history import blocks, spool
from monitor.files.options import FileOptions
from monitor.model.errors import InputError
from monitor.model.readings import State
from monitor.model.series import Stream
from tests.support.files import read_history, said, workbook

T = "2025-03-14T10:15:00Z"
HERE, THERE = {"rsl_dbm": -41, "tsl_dbm": 18}, {"rsl_dbm": -42, "tsl_dbm": 17}
INTERVAL = {"rsl_min_dbm": -55.5, "rsl_max_dbm": -41, "tsl_max_dbm": 18}


def expected(sides):
    return [("hill-town", s, T, State.LEVEL, v) for s, v in zip(sides, (HERE, THERE), strict=True)]


@pytest.mark.parametrize(
    "text",
    [
        f"time,link,end,rsl,tsl\n{T},hill-town,A,-41,18\n{T},hill-town,Z,-42,17",
        f"time,link,end,rsl,tsl\n{T},Main hop,Hill,-41,18\n{T},Main hop,Town,-42,17",
        f"time,link,end,rsl,tsl\n{T},hill-town,1,-41,18\n{T},hill-town,2,-42,17",
        f"time,link,rsl,tsl\n{T},hill-town/a,-41,18\n{T},hill-town:b,-42,17",
        f"time,link,a_rsl_dbm,a_tsl_dbm,rsl_dbm_b,tsl_dbm_b\n{T},hill-town,-41,18,-42,17",
        "Timestamp,Link Name,Site A Current RSL,Site A Tx Power,Site Z Current RSL,Site Z Tx Power"
        f"\n{T},hill-town,-41,18,-42,17",
        "time,hill-town a RSL,hill-town/a/tsl_dbm,RSL B (dBm) hill-town,hill-town.b.tsl,7 a RSL"
        f"\n{T},-41,18,-42,17,",
    ],
)
def test_rows_by_end_are_readings(text):
    records, file = read_history(text)
    assert (records, file.warnings) == (expected("ab"), [])


@pytest.mark.parametrize(
    "text",
    [
        f"time,link,rsl_a_to_b,tsl_a_to_b,RSL B->A (dBm),TSL B->A\n{T},hill-town,-41,18,-42,17",
        f"time,hill-town/1,hill-town/1/tsl,hill-town b_to_a,hill-town:2:tsl\n{T},-41,18,-42,17",
        "time,link,direction,metric,value\n"
        f"{T},hill-town,1,rsl,-41\n{T},hill-town,2,rsl,-42\n"
        f"{T},hill-town,1,tsl,18\n{T},hill-town,2,tsl,17\n",
    ],
)
def test_rows_by_direction_are_samples(text):
    records, file = read_history(text)
    assert (records, file.warnings) == (expected(["a_to_b", "b_to_a"]), [])


def test_any_heading_can_be_mapped_and_a_lacking_column_given():
    columns = {"Wann": "time", "Pegel": "rsl_dbm", "Sender": "tsl_dbm", "Notiz": ""}
    records, file = read_history(
        f"Wann;Pegel;Sender;Notiz\n{T};-41;18;x",
        file=FileOptions(columns),
        link="hill-town",
        stream=Stream.READINGS_AT_A,
    )
    assert (records, file.warnings) == (expected("ab")[:1], [])


def test_a_link_that_lists_its_ends_the_other_way_round():
    text = "Link Name,RSL A,TSL A,RSL Z,TSL Z\nTown-Hill,-42,17,-41,18"
    records, _ = read_history(text, time=T, objects={"Town-Hill": "hill-town/b"})
    assert records == expected("ab")


def test_a_bad_cell_of_a_wide_row_costs_only_its_own_record():
    records, file = read_history(f"time,hill-town a RSL,7 a RSL\n{T},-41,low")
    assert [record[0] for record in records] == ["hill-town"]
    assert [(p.line, p.column) for p in file.rejections.first] == [(2, "7 a RSL")]


def test_a_row_without_a_side_is_never_guessed():
    records, file = read_history(f"time,link,rsl_dbm\n{T},hill-town,-41")
    assert records == []
    assert "--direction" in file.rejections.first[0].message


def huawei(events, value="Performance Value"):
    header = ["Monitored Object", "Performance Event", "Monitor Period", "End Time", value]
    rows = [
        ["Town-3-ISU2-1(RTN-1)-RTNRF:1", event, period, f"03/14/2025 {time}", number]
        for event, number, period in events
        for time in ("10:15:00", "10:30:00")
    ]
    return [["History Performance Data"], ["Save Time: 03/15/2025"], *[[]] * 5, header, *rows]


@pytest.mark.parametrize("as_workbook", [False, True])
def test_huawei_events_meet_however_far_apart_they_stand(as_workbook, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 100)
    monkeypatch.setattr(spool, "BATCH_ROWS", 2)
    rows = huawei(
        [
            ("RSL_MIN(dbm)", -70, "24-Hour"),
            ("RSL_MAX(dbm)", -41, "15-Minute"),
            ("RSL_AVG(dbm)", -43, "15-Minute"),
            ("BDTEMPMAX(C)", 40, "15-Minute"),
            ("TSL_MAX(dbm)", 18, "15-Minute"),
            ("RSL_MIN(dbm)", -55.5, "15-Minute"),
        ]
    )
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    records, file = read_history(workbook({"Sheet1": rows}) if as_workbook else text)
    assert records == [
        ("hill-town", "b", time, State.INTERVAL, INTERVAL) for time in (T, "2025-03-14T10:30:00Z")
    ]
    assert (file.skipped, file.rejections.count, file.understanding.header_line) == (4, 0, 8)
    assert file.understanding.unused == ["BDTEMPMAX(C)"]


def test_averages_alone_are_levels_with_a_warning():
    events = [("RSL_AVG(dbm)", -41, "15-Minute"), ("TSL_AVG(dbm)", 18, "15-Minute")]
    records, file = read_history(workbook({"Sheet1": huawei(events, "Value CUR")}))
    assert records[0] == ("hill-town", "b", T, State.LEVEL, HERE)
    assert any("hide short fades" in warning for warning in file.warnings)


@pytest.mark.parametrize("units", [("dBm", "dB"), ("dB", "dBm")])
def test_an_aviat_radio_report(units):
    text = (
        "Radio report\n\nInterface,Timestamp,RSL Min ({0}),RSL Max ({0}),Tx Power Max ({0}),"
        "SNR Min ({1}),XPD Min ({1})\n"
    ).format(*units) + f"192.0.2.1 Radio1,{T},-55.5,-41,18,30,25\n192.0.2.10 Radio1,{T},-1,-1,1,,"
    records, file = read_history(text)
    assert records == [("7", "b", T, State.INTERVAL, INTERVAL)]
    assert file.understanding.objects == {"192.0.2.1 Radio1": "7/b"}
    assert file.rejections.count == 1


@pytest.mark.parametrize("name", ["Town Radio1", "Hill 2", "Hill-Lake", "hill-town-2"])
def test_a_name_that_could_be_another_radio_is_not_matched(name):
    assert read_history(f"time,Interface,RSL\n{T},{name},-41")[0] == []


def test_two_radios_never_share_an_end():
    text = f"time,Interface,RSL\n{T},Hill Radio1,-41\n{T},Hill Radio2,-50"
    with pytest.raises(InputError, match="--object"):
        read_history(text)
    records, _ = read_history(text, objects={"Hill Radio2": "hill-town/a"})
    assert [record[4] for record in records] == [{"rsl_dbm": -50}]


def test_times_at_the_start_of_an_interval():
    text = "Start Time,link,direction,RSL Min\n2025-03-14T10:00Z,7,1,-50"
    with pytest.raises(InputError) as raised:
        read_history(text)
    assert "--interval-start" in said(raised.value)
    assert read_history(text, interval_start_min=15)[0][0][2] == T


def test_the_states_of_intervals():
    cells = ["-103,-45", "-103,-102", "-99.9,-99.9", ",", "-40,-50"]
    text = "time,link,direction,rsl_min_dbm,rsl_max_dbm\n" + "".join(
        f"{T},7,1,{c}\n" for c in cells
    )
    records, file = read_history(text)
    states = [State.INTERVAL, State.NO_SIGNAL, State.PLACEHOLDER, State.EMPTY]
    assert [record[3] for record in records] == states
    assert "above the maximum" in file.rejections.first[0].message


@pytest.mark.parametrize("current", ["-40.5", "LOS", "-99.9", ""])
@pytest.mark.parametrize("extremes", ["-75,-40", "-103,-40", "-103,-102", "-75,", "LOS,"])
@pytest.mark.parametrize("names", ["RSL Min,RSL Max,RSL Cur", "rsl_min_dbm,rsl_max_dbm,rsl_dbm"])
def test_a_current_level_does_not_hide_the_extremes(names, extremes, current):
    text = f"time,link,direction,{names}\n{T},7,1,{extremes},"
    records, file = read_history(text + current)
    assert records == read_history(text)[0]
    assert any("current level" in each for each in file.warnings) == (current == "-40.5")


def test_a_current_event_does_not_hide_the_extremes():
    values = {"RSL_CUR(dbm)": -42, "RSL_MIN(dbm)": -55.5, "RSL_MAX(dbm)": -41, "TSL_MAX(dbm)": 18}
    rows = huawei([(event, value, "15-Minute") for event, value in values.items()])
    records, _ = read_history(workbook({"Sheet1": rows}))
    assert records[0] == ("hill-town", "b", T, State.INTERVAL, INTERVAL)


@pytest.mark.parametrize("cells", ["level,-75,-40", ",,", ",99,99"])
def test_a_level_stays_if_its_state_says_so_or_it_has_no_extremes(cells):
    header = "time,link,end,state,rsl_min_dbm,rsl_max_dbm,rsl_dbm"
    [record], file = read_history(f"{header}\n{T},7,a,{cells},-41")
    assert (record[3], record[4]["rsl_dbm"], file.warnings) == (State.LEVEL, -41, [])


@pytest.mark.parametrize(
    "other", ["7-2", "7_2", "7 2 RSL", "7.1", "7 (2)", "2-7", "7-b", "7-A RSL"]
)
def test_a_heading_that_could_be_another_link_is_not_used(other):
    text = f"time,7,{other}\n{T},-41,-60"
    records, file = read_history(text, stream=Stream.SAMPLES_A_TO_B)
    assert records == [("7", "a_to_b", T, State.LEVEL, {"rsl_dbm": -41})]
    [warning] = file.warnings
    assert "may be another link" in warning
    theirs, ours = warning.split("'")[-2].split("=")
    records, _ = read_history(f"time,{other}\n{T},-60", file=FileOptions({theirs: ours}))
    assert [(record[0], record[4]) for record in records] == [("7", {"rsl_dbm": -60})]


def test_a_heading_never_overrules_the_side_that_was_given():
    with pytest.raises(InputError, match=r"'7_b' names another side than --direction"):
        read_history(f"time,7,7_b\n{T},-41,-60", stream=Stream.SAMPLES_A_TO_B)
