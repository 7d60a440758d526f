import pytest

from monitor.model.errors import InputError
from monitor.operations.detail import show_link
from monitor.operations.references import adopt_reference, reset_reference
from tests.support.scenes import add_link, alerts_of, history_csv, hours, import_text, spells


def a_to_b(fleet):
    return show_link(fleet, "hop").directions["a_to_b"]


def open_kinds(fleet):
    return [alert.kind for alert in alerts_of(fleet) if alert.cleared_at is None]


@pytest.fixture
def eroded(fleet):
    add_link(fleet, design_rsl_dbm=None)
    import_text(fleet, history_csv(spells((100, -40), (10, -46))))
    assert (a_to_b(fleet).erosion_db, open_kinds(fleet)) == (6, ["margin_eroded"])
    return fleet


def test_adopting_makes_todays_loss_the_reference_and_a_replay_keeps_it(eroded):
    adopt_reference(eroded, "hop")
    import_text(eroded, history_csv(spells((1, -40)), start_ms=hours(-1)))
    status = a_to_b(eroded)
    assert (status.erosion_db, status.reference.loss_db, open_kinds(eroded)) == (0, 66, [])
    assert status.reference.source == "adopted"


def test_a_reset_leaves_erosion_unknown_until_a_new_reference_is_learnt(eroded):
    reset_reference(eroded, "hop")
    assert (a_to_b(eroded).erosion_db, a_to_b(eroded).reference, open_kinds(eroded)) == (
        None,
        None,
        [],
    )
    with pytest.raises(InputError, match="no clear-sky level yet"):
        adopt_reference(eroded, "hop")
