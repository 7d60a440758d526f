import pytest

from monitor.model.errors import InputError, NotFoundError
from monitor.operations.detail import show_link
from monitor.operations.fleet import Fleet
from monitor.operations.links import import_links, retire_link
from monitor.operations.stats import link_stats
from monitor.operations.status import list_links
from tests.support.scenes import add_link, alerts_of, history_csv, hours, import_text, spells


def starts(fleet):
    return [each.valid_from for each in show_link(fleet, "hop").revisions]


def test_one_bad_cell_keeps_the_whole_file_out(fleet):
    with pytest.raises(InputError) as caught:
        import_links(fleet, b"id,frequency_ghz,length_km\ngood,18,5\nbad,x,-2\n", "links.csv")
    places = [(problem.line, problem.column) for problem in caught.value.problems]
    assert places == [(3, "frequency_ghz"), (3, "length_km")]
    assert list_links(fleet).items == []


def test_importing_twice_changes_nothing(fleet):
    assert add_link(fleet).created == 1
    assert add_link(fleet).unchanged == 1
    assert starts(fleet) == [None]


def test_a_changed_figure_starts_a_revision_and_leaves_the_past_alone(fleet):
    add_link(fleet)
    import_text(fleet, history_csv(spells((3, -40))))
    assert add_link(fleet, design_rsl_dbm=-30).revised == 1
    assert len(starts(fleet)) == 2
    assert show_link(fleet, "hop").directions["a_to_b"].design_margin_db == 45
    assert alerts_of(fleet) == []


def test_a_new_name_or_address_is_no_revision(fleet):
    add_link(fleet)
    assert add_link(fleet, name="Hill to town", a_host="127.0.0.1:9").updated == 1
    assert (starts(fleet), show_link(fleet, "hop").name) == ([None], "Hill to town")


def test_the_first_real_design_covers_the_history_of_a_bare_id(fleet):
    import_links(fleet, b"id\nhop\n", "links.csv")
    import_text(fleet, history_csv(spells((3, -48))))
    assert "threshold_dbm" in show_link(fleet, "hop").directions["a_to_b"].unknown["margin_db"]
    assert add_link(fleet).updated == 1
    assert [alert.kind for alert in alerts_of(fleet)] == ["below_design"]


def test_a_correction_withdraws_the_alert_that_the_typo_caused(fleet):
    add_link(fleet, design_rsl_dbm=-30)
    import_text(fleet, history_csv(spells((3, -40))))
    assert len(alerts_of(fleet)) == 1
    add_link(fleet, correct=True)
    assert (alerts_of(fleet), starts(fleet)) == ([], [None])


def test_a_backdated_design_is_held_against_its_part_of_history(fleet):
    add_link(fleet)
    import_text(fleet, history_csv(spells((12, -40))))
    add_link(fleet, design_rsl_dbm=-30, valid_from_ms=hours(6))
    assert starts(fleet) == [None, "2025-03-01T06:00:00Z"]
    (alert,) = alerts_of(fleet)
    assert "2025-03-01T06:00" < alert.raised_at < "2025-03-01T07:00"


def test_the_prediction_weighs_each_design_by_its_time(fleet):
    def predicted(from_h, to_h):
        stats = link_stats(fleet, "hop", hours(from_h), hours(to_h))
        return stats.directions["a_to_b"].exceedance[2].predicted_pct

    add_link(fleet)
    add_link(fleet, frequency_ghz=38, valid_from_ms=hours(3))
    import_text(fleet, history_csv(spells((12, -40))))
    assert predicted(3, 12) > 5 * predicted(0, 3)
    assert predicted(0, 12) == pytest.approx(0.25 * predicted(0, 3) + 0.75 * predicted(3, 12))


def test_a_deleted_link_comes_back_with_its_history(fleet):
    add_link(fleet)
    import_text(fleet, history_csv(spells((3, -48))))
    retire_link(fleet, "hop")
    with pytest.raises(NotFoundError):
        show_link(fleet, "hop")
    assert [alert.cleared_at is not None for alert in alerts_of(fleet)] == [True]
    add_link(fleet)
    assert link_stats(fleet, "hop", None, None).directions["a_to_b"].samples == 180


def test_another_process_sees_a_change(fleet):
    other = Fleet(fleet.database, fleet.settings)
    assert other.inventory().by_id == {}
    add_link(fleet)
    add_link(fleet, id="007")
    assert list(other.inventory().by_id) == ["007", "hop"]


def test_a_link_that_is_short_as_built_gets_remedies(fleet):
    add_link(fleet)
    on_paper = show_link(fleet, "hop").outlook["a_to_b"]
    assert (on_paper.basis, on_paper.remedies) == ("design", [])
    import_text(fleet, history_csv(spells((4, -62))))
    as_built = show_link(fleet, "hop").outlook["a_to_b"]
    assert (as_built.basis, as_built.margin_db) == ("measured", 13)
    assert as_built.availability_pct < 99.99 < on_paper.availability_pct
    assert any(remedy.closes_gap for remedy in as_built.remedies)


def test_a_mode_table_adds_the_power_of_the_most_robust_mode(fleet):
    """The PTP 800 guide's table: a loss of 58 dB leaves 55.8 dB to outage at QPSK."""
    add_link(fleet, threshold_dbm=None, a_tx_dbm=26, modes="cambium-ptp800-13ghz-14mhz")
    import_text(fleet, history_csv(spells((1, -40)), tsl_dbm=18.0))
    status = show_link(fleet, "hop").directions["a_to_b"]
    assert (status.margin_db, status.clear_sky_margin_db) == (55.8, 55.8)
