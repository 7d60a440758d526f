import numpy as np
import pytest

from calc import _grids
from monitor.inventory.design import LinkDesign
from monitor.inventory.link_file import read_links
from monitor.inventory.map_files import with_map_files
from monitor.inventory.outage import availability_at_margin_pct, predicted_exceedance
from monitor.inventory.prediction import LinkPrediction, predict_links
from monitor.model.ends import Direction
from monitor.model.errors import InputError
from tests.support import needs
from tests.support.vectors import agree, link, needs_maps, trunk, vectors

pytestmark = pytest.mark.filterwarnings("error")

AB, BA = Direction
PLACE = {"a_lat": 50, "a_lon": 8, "b_lat": 50.09, "b_lon": 8}


def side(design):
    return predict_links([design])[0].directions[AB]


@pytest.fixture
def no_maps(monkeypatch):
    monkeypatch.setattr(_grids, "data_folder", lambda: None)


def test_the_reference_links_from_their_coordinates():
    needs_maps()
    v = vectors("p530_links")
    columns = {"id": "name", "frequency_ghz": "f_ghz", "polarisation": "pol"}
    for end, n in (("a", 1), ("b", 2)):
        columns |= {f"{end}_lat": f"lat{n}_deg", f"{end}_lon": f"lon{n}_deg"}
        columns[f"{end}_antenna_asl_m"] = f"h{n}_m"
    predictions = predict_links(
        [
            LinkDesign(
                design_rsl_dbm=-80 + margin_db,
                threshold_dbm=-80,
                **{ours: v[theirs][row].item() for ours, theirs in columns.items()},
            )
            for row, margin_db in enumerate(v["margin_db"])
        ]
    )
    agree([each.length_km for each in predictions], v["d_km"], 1e-6)
    agree([each.path.vapour_g_m3 for each in predictions], v["rho_g_m3"], 1e-6)
    for name in ("r001_mm_h", "dn1", "sa_m"):
        agree([getattr(each.climate, name) for each in predictions], v[name], 1e-6)
    sides = [each.directions[BA] for each in predictions]
    for ours, theirs, tolerance in (
        ("free_space_loss_db", "fsl_db", 1e-6),
        ("gas_loss_db", "gas_db", 1e-6),
        ("rain_a001_db", "a001_db", 1e-6),
        ("rain_annual_pct", "rain_annual_pct", 1e-6),
        ("multipath_worst_month_pct", "multipath_worst_month_pct", 1e-4),
        ("multipath_annual_pct", "multipath_annual_pct", 1e-4),
    ):
        agree([getattr(each, ours) for each in sides], v[theirs], tolerance)
    assert [each.rain_range for each in sides] == v["rain_range"].tolist()
    # Beyond the rain curve a bound of 4.5e-6 % counts.
    total_pct = v["multipath_annual_pct"] + np.nan_to_num(v["rain_annual_pct"], nan=4.5e-6)
    agree([100 - each.availability_pct for each in sides], total_pct, 1e-3)


def test_a_published_pathloss_budget():
    ends = {f"{end}_{k}": v for end in "ab" for k, v in {"gain_dbi": 34.3, "loss_db": 1.7}.items()}
    design = LinkDesign(
        id="x",
        frequency_ghz=23,
        length_km=1.24,
        a_tx_dbm=13,
        b_tx_dbm=10,
        threshold_dbm=-82.5,
        **ends,
    )
    sides = predict_links([design])[0].directions
    assert (sides[AB].design_rsl_dbm, sides[AB].design_margin_db) == pytest.approx(
        (-43.62, 38.88), abs=0.04
    )
    assert sides[BA].design_margin_db == pytest.approx(35.88, abs=0.04)


def test_each_direction_has_the_senders_frequency_and_the_receivers_level():
    design = link(a_frequency_ghz=19, a_design_rsl_dbm=-44, b_threshold_dbm=-70)
    sides = predict_links([design])[0].directions
    assert [(s.frequency_ghz, s.design_margin_db) for s in sides.values()] == [(19, 30), (18, 31)]


def test_a_link_gets_all_that_its_data_allows():
    bare, live, margin, wet = predict_links(
        [
            LinkDesign(id="bare"),
            LinkDesign(id="live", threshold_dbm=-70, atpc=True, a_tx_dbm=20),
            LinkDesign(id="margin", threshold_dbm=-70, design_rsl_dbm=-40),
            link(dn1=None),
        ]
    )
    unknown = bare.expectation(AB).unknown
    assert unknown.keys() == {
        "design_rsl_dbm",
        "threshold_dbm",
        "design_margin_db",
        "required_margin_db",
    }
    assert "b_tx_dbm" in bare.expectation(BA).unknown["design_rsl_dbm"]
    assert "polarisation" in unknown["required_margin_db"]
    expected = live.expectation(AB)
    assert (expected.threshold_dbm, expected.has_power_reserve, expected.highest_tx_dbm) == (
        -70,
        True,
        20,
    )
    assert margin.expectation(AB).design_margin_db == 30
    assert wet.directions[AB].rain_a001_db == pytest.approx(24.168, abs=1e-3)
    assert wet.directions[AB].availability_pct is None
    assert wet.directions[AB].unknown["availability_pct"].startswith("Needs dn1 (or a_lat")
    assert predicted_exceedance(wet, AB, [10]) is None
    assert availability_at_margin_pct(wet, AB, 30) is None
    assert predict_links([]) == []


def test_a_short_path_needs_no_multipath_climate():
    prediction = predict_links([link(length_km=3, dn1=None, sa_m=None)])[0]
    assert prediction.directions[AB].required_margin_db == pytest.approx(
        0.998 * prediction.directions[AB].rain_a001_db, rel=1e-3
    )
    assert any("Multipath is taken as nil" in note for note in prediction.assumptions)


def test_without_the_maps(no_maps):
    stated, placed = predict_links([link(**PLACE), link(r001_mm_h=None, dn1=None, **PLACE)])
    assert stated.directions[AB].required_margin_db is not None
    assert any("standard atmosphere" in note for note in stated.assumptions)
    assert placed.directions[AB].design_margin_db == 35
    assert 'pip install "itur==0.4.0"' in placed.directions[AB].unknown["required_margin_db"]
    assert 'pip install "itur==0.4.0"' in placed.warnings[0]


@pytest.mark.parametrize(
    "name",
    ["germany_2016_month", "germany_2017_polls", "germany_2018", "italy_2022", "sweden_2015"],
)
def test_real_inventories_get_a_required_margin_on_stated_assumptions(name):
    needs_maps()
    links = read_links(needs.shared(f"link-data/{name}/inventory.csv").read_bytes(), "a.csv")
    assert not links.warnings
    for design, prediction in zip(links.designs, predict_links(links.designs), strict=True):
        assert prediction.length_km == design.length_km
        assert design.r001_mm_h in (None, prediction.climate.r001_mm_h)
        assert 0 < prediction.directions[BA].required_margin_db < 80
        assert any("a_antenna_asl_m" in note for note in prediction.assumptions)


def test_allowances_add_to_the_required_margin_and_not_to_the_fading():
    plain, allowing = predict_links([link(), link(ageing_db=1, interference_db=2)])
    required_db = allowing.directions[AB].required_margin_db
    assert required_db == pytest.approx(plain.directions[AB].required_margin_db + 3)
    assert availability_at_margin_pct(allowing, AB, required_db) == pytest.approx(99.99, abs=1e-9)
    assert predicted_exceedance(allowing, AB, [5, 20]) == predicted_exceedance(plain, AB, [5, 20])


def test_a_stored_prediction_answers_without_the_maps(no_maps):
    stored = predict_links([link(dn1=0, sa_m=5000)])[0].model_dump_json()
    # The rain law's values for this path at 0.1 and 0.01 %.
    found = predicted_exceedance(
        LinkPrediction.model_validate_json(stored), AB, [9.12154, 24.12159, 90]
    )
    assert [each.annual_pct for each in found[:2]] == pytest.approx([0.1, 0.01], rel=0.02)
    assert [each.rain_range for each in found] == ["in", "in", "beyond_curve"]


def test_the_net_margin_sets_multipath_and_not_rain():
    flat, net = (
        side(trunk(design_rsl_dbm=-30)),
        side(trunk(design_rsl_dbm=-30, dispersive_margin_db=35)),
    )
    assert net.net_margin_db == pytest.approx(34.586, abs=1e-3)
    assert net.multipath_worst_month_pct == pytest.approx(21.92 * 10**-3.4586, rel=1e-3)
    assert (flat.limited_by, net.limited_by) == ("multipath", "selective_fading")
    assert side(link(dispersive_margin_db=25)).rain_annual_pct == side(link()).rain_annual_pct


def test_signature_and_space_diversity_against_a_worked_example():
    # The example has p0 = 20 % on 40 km at 6.2 GHz, so dn1 is set to give that.
    path = {"frequency_ghz": 6.2, "design_rsl_dbm": -37, "sa_m": 50}
    p0_pct = side(trunk(**path)).fade_model.p0_pct
    path["dn1"] = -400 - np.log10(20 / p0_pct) / 0.0027
    path |= {"signature_width_mhz": 28, "signature_depth_db": 20}
    assert side(trunk(**path)).multipath_worst_month_pct == pytest.approx(3.169786e-3 + 3.043650e-3)
    with_two = side(trunk(**path, space_diversity_m=10))
    assert with_two.diversity_improvement == pytest.approx(379.73594)
    assert with_two.multipath_worst_month_pct == pytest.approx(2.641372e-5)


@pytest.mark.parametrize("kind", [{"space_diversity_m": 10}, {"frequency_diversity_ghz": 0.3}])
def test_diversity_helps_against_multipath_and_never_against_rain(kind):
    alone, paired = side(link()), side(link(**kind))
    assert paired.multipath_annual_pct < alone.multipath_annual_pct / 5
    assert paired.rain_annual_pct == alone.rain_annual_pct


def test_cross_polar_outage():
    needs_maps()
    place = {"a_lat": 50, "a_lon": 8, "r001_mm_h": None, "dn1": None, "sa_m": None}
    dual = side(link(**place, design_rsl_dbm=-30, antenna_xpd_db=30, required_ci_db=25))
    assert dual.fade_model.cross_polar_rain_annual_pct == pytest.approx(0.0077, abs=5e-5)
    assert 100 - dual.availability_pct == pytest.approx(
        0.0077 + dual.multipath_annual_pct, abs=5e-5
    )
    assert dual.limited_by == "cross_polar"


NEWER = {"frequency_ghz": 8, "length_km": 30, "a_antenna_asl_m": 120, "b_antenna_asl_m": 80}


def test_the_newer_editions():
    newer = NEWER | {"logk": -5.24, "dn75": 11.6, "terrain_mean_m": 30, "design_rsl_dbm": -45}
    v18, v19 = predict_links([link(method="18", **newer), link(method="ITU-R P.530-19", **newer)])
    assert (v18.method, v19.method) == ("P.530-18", "P.530-19")
    for each in (v18, v19):
        assert each.directions[AB].multipath_worst_month_pct == pytest.approx(0.00428036)
    assert v19.directions[AB].multipath_annual_pct == pytest.approx(
        (0.00428036 / 2.85) ** (1 / 0.87)
    )
    long = {"length_km": 60, "frequency_ghz": 11}
    assert [side(link(method=m, **long)).rain_a001_db for m in (17, 19)] == pytest.approx(
        [25.9, 44.1], abs=0.05
    )
    assert "logk" in side(link(method=19)).unknown["required_margin_db"]


def test_logk_and_dn75_from_the_users_files(tmp_path):
    for name, value in (("LogK.csv", "-5.24"), ("dn75.CSV", "11.6")):
        (tmp_path / name).write_text((",".join([value] * 1441) + "\n") * 721)
    designs = [link(method=18, a_lat=50, a_lon=8, terrain_mean_m=30, **NEWER), link(**PLACE)]
    filled = with_map_files(designs, tmp_path)
    assert side(filled[0]).fade_model.p0_pct == pytest.approx(4.280361)
    assert filled[1] == designs[1]
    (tmp_path / "LogK.csv").write_text("1,2\n")
    with pytest.raises(InputError, match="721 rows"):
        with_map_files(designs, tmp_path)


def test_vigants_barnett():
    american = side(trunk(method="Vigants-Barnett", climate_factor=2, season_factor=0.5, dn1=None))
    month_pct = 100 * 6e-7 * 2 * 6 * 40**3 * 10**-3.5
    assert american.multipath_worst_month_pct == pytest.approx(month_pct)
    assert american.multipath_annual_pct == pytest.approx(month_pct / 2)


def test_threshold_from_noise_and_gain_from_dishes():
    radio = {
        "bandwidth_mhz": 10,
        "noise_figure_db": 4,
        "required_snr_db": 20,
        "threshold_dbm": None,
    }
    found = side(link(frequency_ghz=10, a_tx_dbm=20, a_dish_m=1, **radio))
    assert (found.threshold_dbm, found.carrier_to_noise_db) == pytest.approx((-80, 60), abs=0.05)
    assert found.eirp_dbm == pytest.approx(57.8, abs=0.05)


def test_the_power_that_atpc_holds_back_is_part_of_the_margin():
    found = side(link(atpc=True, atpc_target_dbm=-52, atpc_range_db=10))
    assert (found.power_reserve_db, found.design_margin_db) == (10, 35)
