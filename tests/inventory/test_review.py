import pytest

from monitor.inventory.prediction import predict_links
from tests.support.vectors import link, needs_maps, trunk

BUDGET = {"a_tx_dbm": 20, "b_tx_dbm": 20, "a_gain_dbi": 39, "b_gain_dbi": 39}


def findings(design):
    prediction = predict_links([design])[0]
    assert prediction.warnings == [finding.message for finding in prediction.findings]
    return {finding.kind: finding.message for finding in prediction.findings}


@pytest.mark.parametrize(
    "design",
    [
        link(),
        link(bandwidth_mhz=56, a_lat=50, a_lon=8, b_lat=50.09, b_lon=8, **BUDGET),
        link(frequency_ghz=80, length_km=1),
        trunk(bandwidth_mhz=56, dispersive_margin_db=50, space_diversity_m=10),
    ],
)
def test_a_sound_design_draws_no_warning(design):
    assert findings(design) == {}


@pytest.mark.parametrize(
    ("design", "kind", "words"),
    [
        (link(threshold_dbm=-60), "margin_short", "20.0 dB is 4."),
        (link(threshold_dbm=-60), "margin_short", "limited by rain"),
        (trunk(b_threshold_dbm=-60), "margin_short", "From a to b"),
        (trunk(threshold_dbm=-60), "margin_short", "limited by multipath"),
        (link(threshold_dbm=-38), "no_margin", "2.0 dB under"),
        (trunk(dispersive_margin_db=20), "target_out_of_reach", "selective fading"),
        (trunk(bandwidth_mhz=56), "flat_margin_only", "dispersive_margin_db"),
        (link(bandwidth_mhz=56, threshold_dbm=-98), "threshold_implausible", "-96.5 dBm"),
        (link(space_diversity_m=10), "diversity_against_rain", "only against multipath"),
        (trunk(length_km=70), "outside_model_range", "over 60 km"),
        (link(frequency_ghz=120, length_km=1), "outside_model_range", "over 100 GHz"),
        (trunk(dn1=-1037), "outside_model_range", "dn1 is under -860"),
        (link(availability_target_pct=99.9999), "outside_model_range", "under 0.001 %"),
        (link(a_lat=50, a_lon=8, b_lat=50.2, b_lon=8), "length_disagrees", "22.2"),
        (link(a_lat=50, a_lon=8, b_lat=8, b_lon=50.09), "swapped_coordinates", "end b"),
        (link(a_lat=8, a_lon=50, b_lat=8.1395, b_lon=50), "swapped_coordinates", "both ends"),
        (link(length_km=None, a_lat=50, a_lon=8, b_lat=8, b_lon=50), "coordinates", "swapped"),
        (link(a_lat=50), "coordinates", "a_lon"),
        (link(design_rsl_dbm=-35, **BUDGET), "level_disagrees", "-40.1"),
        (link(a_ground_m=50, a_height_m=20), "height_disagrees", "70 m"),
        (link(design_rsl_dbm=-15), "overload", "overload"),
        (link(modes="racom-ray17-28mhz"), "threshold_disagrees", "-75"),
        (link(modes="cambium-ptp800-13ghz-14mhz", a_tx_dbm=30), "power_disagrees", "30 dBm"),
        (link(signature_width_mhz=28), "not_used", "signature_depth_db"),
    ],
)
def test_findings(design, kind, words):
    assert words in findings(design)[kind]


def test_a_link_at_sea_that_would_be_on_land_if_swapped():
    needs_maps()
    swapped = {"a_lat": 9.5, "a_lon": 55.5, "b_lat": 9.55, "b_lon": 55.5, "length_km": None}
    assert "swapped_coordinates" in findings(link(sa_m=None, **swapped))


def test_a_range_that_hardly_matters_is_a_note():
    prediction = predict_links([link(dn1=-123)])[0]
    assert not prediction.warnings
    assert any("dn1 is over -150" in note for note in prediction.assumptions)
