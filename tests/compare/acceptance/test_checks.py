"""The checks beside the level. The plan is 20 dBm sent and −40 dBm received."""

import numpy as np
import pytest

from monitor.model.readings import State
from tests.support.acceptance_scenes import check_of, judged, kinds_of, sent, steady
from tests.support.scenes import spells

RAY = {"modes": "racom-ray17-28mhz", "threshold_dbm": None}
PTP = {"modes": "cambium-ptp800-13ghz-14mhz", "threshold_dbm": None, "a_tx_dbm": 26, "b_tx_dbm": 26}
PAIR = {"a_frequency_ghz": 18.195, "b_frequency_ghz": 19.205}


@pytest.mark.parametrize(
    ("tsl_dbm", "changes", "status"),
    [
        (18, {}, "pass"),
        (17, {}, "marginal"),
        (14, {}, "fail"),
        (14, {"atpc": True}, "pass"),
        (8, {"atpc": True, "atpc_range_db": 6}, "fail"),
        (24, {"atpc": True}, "fail"),
        (18, PTP, "pass"),  # its fastest mode sends 18 dBm
        (12, PTP, "fail"),
        (14, {"a_tx_dbm": None}, "skipped"),
    ],
)
def test_power(tsl_dbm, changes, status):
    found = judged(sent(steady(tsl_dbm - 60), tsl_dbm), **changes)
    assert check_of(found, "tx_power").status == status


def test_low_power_is_not_blamed_on_the_antennas():
    found = judged(sent(steady(-46), 14))
    assert (found.verdict, kinds_of(found)) == ("fail", ["tx_power"])


def test_undeclared_power_control_shows_in_fades_but_a_changed_setting_does_not():
    tsl_dbm = spells((10, 12), (1, 20), (13, 12))
    controlled = sent(steady(-48), tsl_dbm)
    assert judged(controlled).verdict == "pass"
    assert judged(sent(steady(-48), 12), earlier=controlled).verdict == "pass"
    assert judged(sent(steady(-60) + tsl_dbm, tsl_dbm)).verdict == "fail"
    assert "power_control" in kinds_of(judged(controlled, a_tx_dbm=None, b_tx_dbm=None))


@pytest.mark.parametrize(
    ("a_mhz", "b_mhz", "plan", "status"),
    [
        (18195, 19205, PAIR, "pass"),
        (19205, 18195, PAIR, "pass"),
        (19205, 19205, PAIR, "fail"),
        (18202, 19205, PAIR, "fail"),
        (18195, 19205, {"a_frequency_ghz": 18.2}, "pass"),
        (18195, 19205, {}, "skipped"),
        (23000, 22000, {}, "fail"),
    ],
)
def test_frequency(a_mhz, b_mhz, plan, status):
    found = judged(*(sent(steady(-40), tx_frequency_mhz=mhz) for mhz in (a_mhz, b_mhz)), **plan)
    assert check_of(found, "frequency").status == status
    assert ("frequency" in kinds_of(found)) == (status == "fail")


@pytest.mark.parametrize(("back_dbm", "status"), [(-43, "pass"), (-46, "marginal"), (-50, "fail")])
def test_balance(back_dbm, status):
    found = judged(spells((24, -40)), spells((24, back_dbm)))
    assert check_of(found, "direction_balance").status == status
    causes = [(cause.kind, cause.direction) for cause in found.causes]
    assert causes == ([] if status == "pass" else [("one_way_loss", "b_to_a")])


def test_a_planned_difference_is_no_imbalance():
    found = judged(steady(-40), sent(steady(-50), 10), b_tx_dbm=10, a_design_rsl_dbm=-50)
    assert found.verdict == "pass"
    assert check_of(found, "direction_balance").measured == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize(("weak_dbm", "status"), [(-42, "pass"), (-46, "marginal"), (-52, "fail")])
def test_chains(weak_dbm, status):
    found = judged(sent(steady(-40), rsl_chain0_dbm=-40.0, rsl_chain1_dbm=float(weak_dbm)))
    assert (found.verdict, check_of(found, "chain_balance").measured) == (status, -40 - weak_dbm)
    assert "Chain 1" in check_of(found, "chain_balance").detail


def modes(*parts):
    return np.concatenate([np.full(60 * length_h, name, object) for length_h, name in parts])


@pytest.mark.parametrize(
    ("seen", "status", "kinds"),
    [
        (modes((24, "256QAM")), "pass", []),
        (modes((24, "256QAM-strong")), "pass", []),
        (modes((24, "1024QAM")), "pass", []),
        (modes((18, "256QAM"), (6, "64QAM")), "marginal", ["interference"]),
        (modes((24, "64QAM")), "fail", ["modulation_limit", "interference"]),
        (modes((24, "MCS9")), "skipped", []),
    ],
)
def test_modulation(seen, status, kinds):
    found = judged(sent(steady(-40), modulation=seen), **RAY)
    assert (check_of(found, "modulation").status, kinds_of(found)) == (status, kinds)


def test_modulation_may_fall_in_a_fade_or_by_design():
    seen = modes((10, "256QAM"), (4, "QPSK"), (10, "256QAM"))
    found = judged(sent(spells((10, -40), (4, -85), (10, -40)), modulation=seen), **RAY)
    assert found.verdict == "pass"
    weak = judged(sent(steady(-72), modulation=modes((24, "64QAM"))), design_rsl_dbm=-72, **RAY)
    assert (check_of(weak, "modulation").status, check_of(weak, "modulation").expected) == (
        "pass",
        "64QAM",
    )


def test_margin():
    required_db = check_of(judged(steady(-40)), "margin").expected
    for spare_db, status in ((0.5, "pass"), (-0.5, "marginal"), (-3, "fail")):
        found = judged(steady(-40), threshold_dbm=-40 - required_db - spare_db)
        assert found.verdict == status
        assert kinds_of(found) == ([] if status == "pass" else ["design_short"])


def test_sway():
    found = judged(steady(-40) + 2 * np.resize([-1, 0, 1, 0, 0], 1440))
    assert (found.verdict, kinds_of(found)) == ("marginal", ["sway_or_multipath"])


def test_a_dip_every_afternoon():
    day = spells((12, -40), (3, -45), (9, -40))
    assert judged(day).verdict == "pass"
    found = judged(np.tile(day, 3))
    assert (found.verdict, kinds_of(found)) == ("marginal", ["daily_dip"])


@pytest.mark.parametrize(
    ("around_dbm", "lost", "verdict"),
    [
        (-40, slice(630, 633), "marginal"),
        (-70, slice(630, 633), "pass"),
        (-40, slice(1400, None), "inconclusive"),
    ],
)
def test_loss_of_signal_counts_unless_a_fade_explains_it(around_dbm, lost, verdict):
    rsl_dbm = spells((10, -40), (1, around_dbm), (13, -40))
    rsl_dbm[lost] = np.nan
    samples = sent(rsl_dbm)
    samples.state[lost] = State.NO_SIGNAL
    assert judged(samples).verdict == verdict
