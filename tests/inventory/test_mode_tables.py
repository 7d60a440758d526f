import pytest

from monitor.inventory.mode_file import read_modes
from monitor.inventory.modes import ModeTable, example_mode_tables
from monitor.inventory.prediction import predict_links
from monitor.model.ends import Direction
from monitor.model.errors import InputError
from tests.support.vectors import link

PTP800 = "cambium-ptp800-13ghz-14mhz"
OURS = ModeTable(
    name="ours",
    modes=[
        {
            "modulation": "256QAM",
            "threshold_dbm": -55.12154,
            "max_tx_dbm": 14,
            "capacity_mbps": 200,
        },
        {"modulation": "QPSK", "threshold_dbm": -64.12159, "max_tx_dbm": 20, "capacity_mbps": 50},
    ],
)


def side(tables=None, **changes):
    design = link(**{"threshold_dbm": None} | changes)
    return predict_links([design], tables)[0].directions[Direction.A_TO_B]


@pytest.mark.parametrize("power", [{"a_tx_dbm": 26}, {}])
def test_each_mode_has_its_own_power(power):
    # A loss of 58 dB leaves 55.8 dB to outage at QPSK, and 29.1 dB to the first step down.
    found = side(modes=PTP800, design_rsl_dbm=-32, **power)
    assert (found.design_margin_db, found.modes[0].margin_db) == pytest.approx((55.8, 55.8))
    assert (found.modes[-1].tx_dbm, found.modes[-1].downshift_margin_db) == pytest.approx(
        (18, 29.1)
    )
    assert (found.has_power_reserve, found.power_reserve_db, found.highest_tx_dbm) == (True, 8, 26)


def test_no_mode_exceeds_the_designs_power():
    found = side(modes=PTP800, design_rsl_dbm=-38, a_tx_dbm=20)
    assert [mode.tx_dbm for mode in found.modes] == [20, 20, 20, 20, 18, 18]
    assert found.design_margin_db == pytest.approx(49.8)


def test_a_table_without_powers_declares_no_reserve():
    found = side(modes="racom-ray17-28mhz")
    assert (found.threshold_dbm, found.design_margin_db, found.has_power_reserve) == (
        -90,
        50,
        False,
    )


def test_a_stated_threshold_leaves_out_the_more_robust_modes():
    found = side(modes=PTP800, threshold_dbm=-78.2)
    assert [mode.modulation for mode in found.modes] == ["32QAM", "64QAM", "128QAM"]


def test_availability_of_each_mode_and_mean_capacity():
    # The margins are this path's rain fades at 0.01 and 0.1 %, and it has next to no multipath.
    found = side({"ours": OURS}, modes="ours", dn1=0, sa_m=5000)
    assert [100 - mode.availability_pct for mode in found.modes] == pytest.approx(
        [0.01, 0.1], rel=0.02
    )
    assert found.mean_capacity_mbps == pytest.approx(0.999 * 200 + 0.0009 * 50, abs=0.005)


def test_the_users_table_wins_over_an_example():
    assert side({PTP800: OURS}, modes=PTP800).threshold_dbm == -64.12159


def test_an_unknown_table_is_bad_input():
    with pytest.raises(InputError, match="not known") as raised:
        side(modes="racom-ray17")
    assert "Did you mean racom-ray17-28mhz?" in raised.value.problems[0].message


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("modulation;threshold_dbm\n4QAM;-85,5\nqam 16;-79\n", "ours.csv"),
        ("name,modulation,threshold_dbm,remarks\nours,QPSK,-85.5,x\nours,16QAM,-79,\n", "x.csv"),
        (
            "name: ours\nmodes:\n- {modulation: QPSK, threshold_dbm: -85.5}\n"
            "- {modulation: 16QAM, threshold_dbm: -79}\n",
            "x.yaml",
        ),
    ],
)
def test_every_form_of_file(text, name):
    (table,) = read_modes(text.encode(), name).tables
    assert table.name == "ours"
    assert [(m.modulation, m.threshold_dbm) for m in table.modes] == [
        ("QPSK", -85.5),
        ("16QAM", -79),
    ]


def test_what_is_stored_reads_back():
    for table in example_mode_tables().values():
        assert ModeTable.model_validate_json(table.model_dump_json()) == table
        assert read_modes(table.model_dump_json().encode(), "x.json").tables == [table]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("modulation,threshold_dbm\nQPSK,85\n", "line 2, column threshold_dbm"),
        ("modulation,threshold_dbm\nQPSK,\n", "needs threshold_dbm"),
        ("modulation,threshold_dbm\nQPSK,-85\n4QAM,-83\n", "QPSK twice"),
        ("modulation,threshold_dbm,max_tx_dbm\nQPSK,-85,20\n16QAM,-80,\n", "every mode"),
        ("modulation,treshold_dbm\nQPSK,-85\n", "Did you mean threshold_dbm"),
    ],
)
def test_bad_tables(text, cause):
    with pytest.raises(InputError) as raised:
        read_modes(text.encode(), "x.csv")
    assert cause in str(raised.value.problems[0])


def test_a_guessed_code_page_and_an_unused_column_are_warned_of():
    text = "name,modulation,threshold_dbm,power\nЖидкий,QPSK,-85,20\n"
    unused, guessed = read_modes(text.encode("cp1251"), "x.csv").warnings
    assert (unused.column, "--encoding" in guessed.message) == ("power", True)


def test_a_table_from_a_data_sheet():
    text = "Mode;Rx sensitivity (dBm);TX power (W);Throughput (Gbps)\nQPSK;−85,5;0,1;0,05\n"
    (mode,) = read_modes(text.encode(), "x.csv").tables[0].modes
    assert (mode.threshold_dbm, mode.max_tx_dbm, mode.capacity_mbps) == (-85.5, 20, 50)
