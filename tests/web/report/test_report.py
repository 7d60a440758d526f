import re
from html.parser import HTMLParser

import numpy as np
import pytest

from monitor.operations.verify import Terms, verify_link
from monitor.web.report.page import render_report, sheet_of
from monitor.web.report.plot import plot_of
from tests.support.acceptance_scenes import both_ways_csv, judged, sent
from tests.support.scenes import add_link, hours, import_text, spells

NAME = "Hill <b>& Dale</b> – Zürich"


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text.append(data.strip())


@pytest.mark.parametrize("is_roll_out", [False, True])
def test_it_stands_alone_and_names_stay_text(fleet, is_roll_out):
    add_link(fleet, name=NAME, a_name=NAME, region=NAME, threshold_dbm=-65)
    import_text(fleet, both_ways_csv(spells((6, -58))))
    sheet = sheet_of(verify_link(fleet, "hop", Terms()))
    html = render_report([sheet], is_roll_out=is_roll_out, region=NAME)
    page = Parsed(html)
    assert NAME in page.text
    assert "<b>& Dale" not in html
    assert "svg" in page.tags
    assert not page.tags & {"script", "img", "iframe"}
    assert all(address.startswith(("#", "data:")) for address in page.addresses)
    assert not re.search(r"url\(|@import|\bnan\b|\bNone\b", html)
    assert {"fail", "Antenna on a side lobe", "−58.0\N{NO-BREAK SPACE}dBm"} <= set(page.text)


@pytest.mark.parametrize("length_h", [0, 1 / 60])
def test_it_needs_no_design_and_hardly_any_levels(fleet, length_h):
    add_link(fleet, design_rsl_dbm=None, threshold_dbm=None, frequency_ghz=None)
    if length_h:
        import_text(fleet, both_ways_csv(spells((length_h, -40))))
    html = render_report([sheet_of(verify_link(fleet, "hop", Terms()))])
    assert "inconclusive" in Parsed(html).text
    assert html.count("<svg") == (2 if length_h else 0)


def test_a_plot_keeps_a_short_fade_and_leaves_a_gap_open():
    rsl_dbm = spells((10, -40), (2, np.nan), (12, -40))
    rsl_dbm[100] = -70
    plot = plot_of(judged(sent(rsl_dbm)).sides[0], hours(0), hours(24), 3)
    y_of = {label: y for y, label in plot.level_ticks}
    heights = {float(y) for y in re.findall(r"[ML][\d.]+ ([\d.]+)", plot.level_path)}
    assert heights == {y_of["−40"], y_of["−70"]}
    assert plot.design_y == y_of["−40"]
    assert plot.level_path.count("M") == len(plot.unfaded) == 2
