import pytest

from monitor.inventory import wording


@pytest.mark.parametrize(
    ("pct", "text"),
    [(99.99, "99.990 %"), (99.98999, "99.989 %"), (0, "0.00 %"), (100, "> 99.99999 %")],
)
def test_a_miss_never_reads_as_the_target(pct, text):
    assert wording.availability(pct) == text


def test_rain_outside_the_models_range_shows_only_the_limit():
    cases = [
        (0.0123, "in"),
        (0.0002, "below"),
        (None, "beyond_curve"),
        (3, "above"),
        (0, "no_rain"),
    ]
    texts = ["0.0123 %", "< 0.001 %", "< 0.001 %", "> 1 %", "0 %"]
    assert [wording.rain_outage(*case) for case in cases] == texts
