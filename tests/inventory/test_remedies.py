import pytest

from monitor.inventory.design import LinkDesign
from monitor.inventory.prediction import predict_links
from monitor.inventory.remedies import remedies_for
from monitor.model.ends import Direction
from tests.support.vectors import link, trunk

AB = Direction.A_TO_B


def ends(**columns):
    return {f"{end}_{name}": value for end in "ab" for name, value in columns.items()}


SHORT = {"design_rsl_dbm": None, "threshold_dbm": -66} | ends(tx_dbm=18, dish_m=0.6, loss_db=2)


def remedies(design, **options):
    found = remedies_for(design, predict_links([design])[0], AB, **options)
    return {remedy.kind: remedy for remedy in found}


def side(design):
    return predict_links([design])[0].directions[AB]


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("more_power", ends(tx_dbm=21)),
        ("robust_mode", {"threshold_dbm": -69}),
        ("narrower_channel", {"threshold_dbm": -69.0103}),
        ("less_feeder_loss", ends(loss_db=0.5)),
        ("larger_dishes", ends(dish_m=0.9)),
        ("vertical_polarisation", {"polarisation": "V"}),
        ("lower_band", {"frequency_ghz": 13}),
        ("diversity", {"space_diversity_m": 10}),
    ],
)
def test_a_remedy_promises_what_the_changed_design_is_predicted_to_give(kind, change):
    before, after = side(link(**SHORT)), side(link(**SHORT | change))
    remedy = remedies(link(**SHORT))[kind]
    assert 100 - remedy.availability_pct == pytest.approx(100 - after.availability_pct, rel=1e-5)
    spare_db = [each.design_margin_db - each.required_margin_db for each in (before, after)]
    assert remedy.gain_db == pytest.approx(spare_db[1] - spare_db[0], abs=1e-4)
    assert remedy.closes_gap == (spare_db[1] >= 0)


def test_a_relay_has_the_outage_of_two_hops():
    half = side(link(**SHORT, length_km=5, b_antenna_asl_m=110))
    relay = remedies(link(**SHORT))["relay"]
    assert 100 - relay.availability_pct == pytest.approx(
        2 * (100 - half.availability_pct), rel=1e-3
    )
    assert relay.margin_db == pytest.approx(half.design_margin_db, abs=0.01)


def test_diversity_closes_a_multipath_gap_and_not_a_rain_gap():
    assert remedies(trunk(threshold_dbm=-65))["diversity"].closes_gap
    against_rain = remedies(link(**SHORT))["diversity"]
    assert not against_rain.closes_gap
    assert against_rain.gain_db < 0.5


def test_a_link_that_is_not_known_to_be_short_has_none():
    assert remedies(link()) == {}
    assert remedies(link(**SHORT), margin_db=40) == {}
    assert remedies(LinkDesign(id="bare"), margin_db=1) == {}


def test_as_built():
    found = remedies(link(polarisation="V"), margin_db=12)
    assert (found["restore_design"].gain_db, found["restore_design"].closes_gap) == (23, True)
    assert found["more_power"].margin_db == 15
    assert not {"vertical_polarisation", "less_feeder_loss"} & found.keys()


def test_the_mode_table_bounds_power_and_modes():
    table = {"modes": "cambium-ptp800-13ghz-14mhz", "design_rsl_dbm": -66}
    at_its_limits = remedies(link(**table, threshold_dbm=None, a_tx_dbm=26))
    assert at_its_limits
    assert not {"more_power", "robust_mode"} & at_its_limits.keys()
    held_back = remedies(link(**table, threshold_dbm=-78.2, a_tx_dbm=21))
    assert (held_back["more_power"].gain_db, held_back["robust_mode"].gain_db) == pytest.approx(
        (2, 9.6)
    )


def test_where_no_flat_margin_is_enough():
    found = remedies(trunk(dispersive_margin_db=25))
    assert not found["larger_dishes"].closes_gap
    assert found["relay"].closes_gap
    assert found["relay"].gain_db > 0


WIDE = {"bandwidth_mhz": 56, "signature_width_mhz": 56, "signature_depth_db": 15}
LONG = {"length_km": 45, "dn1": -400, "design_rsl_dbm": -30, "threshold_dbm": -75}


@pytest.mark.parametrize(
    ("modem", "halved"),
    [
        (WIDE, {"signature_width_mhz": 28}),
        ({"dispersive_margin_db": 25}, {"dispersive_margin_db": 28.0103}),
    ],
)
def test_half_the_channel_has_half_the_selective_fading(modem, halved):
    wide = LONG | modem | {"availability_target_pct": 99.9999}
    after = side(trunk(**wide | halved | {"threshold_dbm": -78.0103}))
    remedy = remedies(trunk(**wide))["narrower_channel"]
    assert 100 - remedy.availability_pct == pytest.approx(100 - after.availability_pct, rel=1e-4)


def test_where_the_target_is_out_of_reach_the_gain_is_at_the_present_availability():
    design = trunk(**LONG | WIDE, availability_target_pct=99.9999)
    before, remedy = side(design), remedies(design)["diversity"]
    assert before.required_margin_db is None
    assert "present availability" in remedy.gain_note
    spent = {"space_diversity_m": 10, "threshold_dbm": -75 + remedy.gain_db}
    after = side(trunk(**LONG | WIDE | spent))
    assert 100 - after.availability_pct == pytest.approx(100 - before.availability_pct, rel=1e-4)


def test_a_gain_that_cannot_be_had_has_a_reason():
    remedy = remedies(trunk(dispersive_margin_db=25), margin_db=-1)["diversity"]
    assert remedy.gain_db is None
    assert "no flat margin" in remedy.gain_note
